"""Training the refined model.

corpus → counts → guesses → emissions → borrowed words, copied states → the model
                → n-grams → smoothed transitions ────────────────────↗
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple, Protocol

import numpy as np

from corpora import Corpus
from corpora.caching import cached_property
from tagger.base.arrays import Array, FloatArray, offsets
from tagger.base.hashing import combine, intern
from tagger.models.file import stored_size
from tagger.models.metadata import About
from tagger.models.refined.higher.compressed import CompressedTransitions
from tagger.models.refined.higher.packing import pack
from tagger.models.refined.higher.trie import HigherOrder, codes_of
from tagger.models.refined.lexicon import Lexicon
from tagger.models.refined.model import RefinedModel
from tagger.models.refined.packed_bigram import BigramTransitions
from tagger.models.refined.smoothing import Smoother, sharded
from tagger.models.refined.spelling_model import SpellingModel
from tagger.models.refined.tables import Views
from tagger.training.counts import OWN_COUNT, Counts, Tally, counts_of, ngrams, tally
from tagger.training.output_tags import printed, tags_that_matter
from tagger.training.refined import budget, guesser, pruning
from tagger.training.refined.borrowing import Borrowed, Lender, borrow
from tagger.training.refined.emissions import Rows, estimate_emissions
from tagger.training.refined.kneser_ney import recipes_for
from tagger.training.refined.pack_bigram import flatten
from tagger.training.refined.strays import without_strays
from tagger.training.refined.unseen_tags import Pairs, fit_singles, unseen_pairs
from tagger.training.spelling_model import SpellingDraft

STEPS = 3  # the counts, the guesses and the model
SPELLING_ROOM = 2  # times the share of a size budget that the spelling model would take by itself
COMPRESSED_STEP = 4  # between the codes that compressed transitions use: each is 41% above the last


class Text(Protocol):
    """Tagged text, which need not be in memory."""

    tally: Tally

    def events(self, counts: Counts, views: Views, order: int) -> pruning.Events:
        """The events of its n-grams, when its tokens are in these states."""


class _Corpus:
    def __init__(self, corpus: Corpus, weights: Array | None) -> None:
        self.tally, self.token_pairs = tally(corpus, weights)
        self.bounds, self.weights = corpus.bounds, weights

    def events(self, counts: Counts, views: Views, order: int) -> pruning.Events:
        grams = ngrams(counts.tally_states[self.token_pairs], self.bounds, order, self.weights)
        smoother = Smoother(views, recipes_for(order), partial(sharded, views, grams))
        return pruning.Events(smoother, order)


def train_refined(
    corpus: Corpus,
    about: About,
    progress: Callable[[int, int], None] | None = None,
    max_bytes: int | None = None,
    weights: Array | None = None,
    spelling: bool = True,
) -> RefinedModel:
    """`weights` says how many times each sentence counts. The rest is as for `estimate`."""
    text = _Corpus(without_strays(corpus, about), weights)
    return estimate(text, about, progress, max_bytes, spelling)


def estimate(
    text: Text,
    about: About,
    progress: Callable[[int, int], None] | None = None,
    max_bytes: int | None = None,
    spelling: bool = True,
) -> RefinedModel:
    """The refined model of a text. Only scoring needs `spelling`.

    With `max_bytes`, the model is pruned until its file fits, and `about.settings` records how.
    Without, it is pruned as those settings say, so that another corpus can be treated alike.
    """
    report = progress or (lambda done, total: None)
    report(0, STEPS)
    own_count = _own_count(about)
    counts = counts_of(text.tally, own_count)
    report(1, STEPS)
    guesses = _guess(counts, spelling)
    report(2, STEPS)

    def draft(count_needed: int) -> Draft:
        recounted = counts if count_needed == own_count else counts_of(text.tally, count_needed)
        limit = max_bytes or about.settings.get("max_size")
        return Draft(about, text, recounted, guesses, limit)

    if max_bytes is None:
        model = draft(own_count).model(about.settings.get("least_worth", 0.0))
    else:
        model = budget.fit(draft, own_count, max_bytes)
    report(STEPS, STEPS)
    return model


def _own_count(about: About) -> int:
    return max(about.settings.get("own_count", OWN_COUNT), about.min_count)


class Guesses(NamedTuple):
    """What is learnt of words and their tags, whichever words have states of their own."""

    described: guesser.Descriptions
    weights: Array
    unseen: Pairs
    seen_q: FloatArray
    spelling: Callable[[int | None], SpellingDraft] | None  # from the limit on the file's size


def _guess(counts: Counts, spelt: bool) -> Guesses:
    spelling = cache(partial(SpellingDraft, counts.vocabulary)) if spelt else None
    described = guesser.describe(counts)
    with ThreadPoolExecutor(1) as helper:
        singles = helper.submit(fit_singles, counts, described)
        weights = guesser.fit_weights(counts, described)
        if spelling:
            helper.submit(spelling, None)
        unseen, seen_q = unseen_pairs(counts, described, weights, singles.result())
    return Guesses(described, weights, unseen, seen_q, spelling)


class Draft:
    """The estimates for one set of states, from which a model is made with any pruning."""

    def __init__(
        self,
        about: About,
        text: Text,
        counts: Counts,
        guesses: Guesses,
        max_bytes: int | None,
    ) -> None:
        self.about, self.counts, self.guesses = about, counts, guesses
        self.max_bytes = max_bytes
        self.views = views_of(counts)
        self.events = text.events(counts, self.views, about.order)
        self.word_worths = pruning.word_worths(counts, guesses.seen_q)
        words = counts.vocabulary.words
        self.tagsets = printed(
            about.scheme,
            [counts.tags[tag] for tag in counts.state_tags[1:].tolist()],
            [words[owner] if owner >= 0 else None for owner in counts.state_owners[1:].tolist()],
        )

    @cached_property
    def weight_worths(self) -> Array:
        return pruning.weight_worths(self.guesses.described.uses, self.guesses.weights)

    def savings(self, thresholds: FloatArray) -> Array:
        """About how many bytes the entries take that are worth less than each threshold."""
        words = np.sort(self.word_worths[~self.counts.stand_ins]).searchsorted(thresholds)
        weights = np.sort(self.weight_worths[self.guesses.weights != 0]).searchsorted(thresholds)
        events = self.events.count_below(thresholds)
        return pruning.WORD_BYTES * words + weights + self.events.size * events

    def model(self, least_worth: float) -> RefinedModel:
        """Without the entries that are worth less than this."""
        about, limit = self.about, None
        pruned = {
            "max_size": self.max_bytes,
            "own_count": self.counts.own_count,
            "least_worth": least_worth,
        }
        if self.max_bytes and (least_worth or self.counts.own_count > _own_count(about)):
            about, limit = replace(about, settings=about.settings | pruned), self.max_bytes
        lexicon, borrowed = self._lexicon(least_worth)
        states = np.append(self.views.states, borrowed.originals)
        views = Views(states, self.views.forms[states], self.views.tags[states])
        model = RefinedModel(
            about,
            borrowed.tagsets,
            lexicon,
            self._transitions(views, least_worth, compressed=limit is not None),
            np.append(self.counts.state_owners, borrowed.owners),
            len(self.counts.state_owners),
            self._spelling(limit, lexicon),
        )
        if about.order > 2 and self.max_bytes and not limit and stored_size(model) > self.max_bytes:
            return replace(
                model,
                about=replace(about, settings=about.settings | pruned),
                transitions=self._transitions(views, least_worth, compressed=True),
            )
        return model

    def _spelling(self, limit: int | None, lexicon: Lexicon) -> SpellingModel | None:
        if not self.guesses.spelling:
            return None
        if limit and self.counts.own_count > self.counts.word_counts[0]:
            limit = 1  # with no own states left, a budget's last resort is the least spelling model
        return self.guesses.spelling(limit and SPELLING_ROOM * limit).model(self.counts, lexicon)

    def _lexicon(self, least_worth: float) -> tuple[Lexicon, Borrowed]:
        about, counts, guesses = self.about, self.counts, self.guesses
        kept, weights = self.word_worths >= least_worth, guesses.weights
        if least_worth:
            weights = weights * (self.weight_worths >= least_worth)
        words, scored = np.flatnonzero(kept), kept & (counts.word_counts >= about.min_count)
        own, unknown = estimate_emissions(
            counts, guesses.unseen, kept, scored, tags_that_matter(self.tagsets, about)
        )
        open_sizes = guesser.guesser_states(counts, guesses.described)
        borrowed = borrow(Lender(about, counts, self.tagsets, words, own, *open_sizes))
        rows = Rows(*map(np.concatenate, zip(own, borrowed.rows, unknown, strict=True)))
        starts = offsets(rows.sizes)
        lexicon = Lexicon(
            guesser=guesser.make_guesser(counts, guesses.described, weights, words, borrowed.words),
            counts=np.pad(counts.word_counts[words], (0, len(borrowed.words))),
            scored=np.append(scored[words], borrowed.scored),
            starts=starts,
            short_ends=starts[:-1] + rows.short_sizes,
            states=rows.states,
            log_emissions=np.log(rows.emissions).astype(np.float32),
            clitics=list(about.conventions["clitics"]),
            detours=borrowed.detours,
        )
        return lexicon, borrowed

    def _transitions(
        self, views: Views, least_worth: float, compressed: bool
    ) -> BigramTransitions | HigherOrder:
        """`views` has the copied states too."""
        if (order := self.about.order) == 2:
            return flatten(views, self.events.tables(least_worth))
        if compressed:
            tables = self.events.tables(least_worth, partial(codes_of, step=COMPRESSED_STEP))
            return CompressedTransitions.of(views, order, tables)
        return pack(views, order, self.events.tables(least_worth, codes_of))


def views_of(counts: Counts) -> Views:
    owners = counts.state_owners
    lower = np.where(owners >= 0, counts.lower_ids[np.maximum(owners, 0)], -1)
    forms, _ = intern(combine(counts.state_tags.astype(np.int64) << 32, lower))
    return Views(np.arange(len(owners), dtype=np.int32), forms, counts.state_tags)
