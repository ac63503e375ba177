"""Training the refined model.

corpus → counts → guesses → emissions → borrowed words, copied states → the model
                → n-grams → smoothed transitions ────────────────────↗
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from corpora import Corpus
from corpora.caching import cached_property
from tagger.base.arrays import Array, FloatArray, offsets
from tagger.base.hashing import combine, intern
from tagger.models.metadata import About
from tagger.models.refined.backoff import BackoffTransitions
from tagger.models.refined.higher.ngrams import NGramTransitions
from tagger.models.refined.lexicon import Lexicon
from tagger.models.refined.model import RefinedModel
from tagger.models.refined.packed_bigram import BigramTransitions
from tagger.models.refined.smoothing import Views
from tagger.models.refined.spelling_model import SpellingModel
from tagger.training.counts import OWN_COUNT, Counts, count, ngrams
from tagger.training.output_tags import printed, tags_that_matter
from tagger.training.refined import budget, guesser, pruning
from tagger.training.refined.borrowing import Borrowed, Lender, borrow
from tagger.training.refined.emissions import Rows, estimate_emissions
from tagger.training.refined.kneser_ney import higher_order, smooth
from tagger.training.refined.pack_bigram import flatten
from tagger.training.refined.strays import without_strays
from tagger.training.refined.unseen_tags import Pairs, fit_singles, unseen_pairs
from tagger.training.spelling_model import SpellingDraft

STEPS = 3  # the counts, the guesses and the model
SPELLING_ROOM = 2  # times the share of a size budget that the spelling model would take by itself


def train_refined(
    corpus: Corpus,
    about: About,
    progress: Callable[[int, int], None] | None = None,
    max_bytes: int | None = None,
    weights: Array | None = None,
    spelling: bool = True,
) -> RefinedModel:
    """`weights` says how many times each sentence counts. Only scoring needs `spelling`.

    With `max_bytes`, the model is pruned until its file fits, and `about.settings` records how.
    Without, it is pruned as those settings say, so that another corpus can be treated alike.
    """
    report = progress or (lambda done, total: None)
    report(0, STEPS)
    own_count = max(about.settings.get("own_count", OWN_COUNT), about.min_count)
    corpus = without_strays(corpus, about)
    counts = count(corpus, own_count, weights)
    report(1, STEPS)
    guesses = _guess(counts, spelling)
    report(2, STEPS)

    def draft(count_needed: int) -> Draft:
        recounted = counts if count_needed == own_count else count(corpus, count_needed, weights)
        limit = max_bytes or about.settings.get("max_size")
        return Draft(about, recounted, guesses, weights, count_needed, limit)

    if max_bytes is None:
        model = draft(own_count).model(about.settings.get("least_worth", 0.0))
    else:
        model = budget.fit(draft, own_count, max_bytes)
    report(STEPS, STEPS)
    return model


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
        counts: Counts,
        guesses: Guesses,
        weights: Array | None,
        own_count: int,
        max_bytes: int | None,
    ) -> None:
        self.about, self.counts, self.guesses = about, counts, guesses
        self.own_count, self.max_bytes = own_count, max_bytes
        self.views = views_of(counts)
        self.grams, self.seen = ngrams(counts.token_states, counts.bounds, about.order, weights)
        self.word_worths = pruning.word_worths(counts, guesses.seen_q)
        words = counts.vocabulary.words
        self.tagsets = printed(
            about.scheme,
            [counts.tags[tag] for tag in counts.state_tags[1:].tolist()],
            [words[owner] if owner >= 0 else None for owner in counts.state_owners[1:].tolist()],
        )

    def entries(self) -> list[tuple[FloatArray, int]]:
        """For each kind of entry that can be dropped, their worths and the bytes of one."""
        words = [(self.word_worths, pruning.WORD_BYTES)]
        if self.about.order > 2:
            return words
        return [*words, (self._events.worths, pruning.EVENT_BYTES)]

    def model(self, least_worth: float) -> RefinedModel:
        """Without the entries that are worth less than this."""
        about, limit = self.about, None
        if least_worth or self.own_count > max(OWN_COUNT, about.min_count):
            limit = self.max_bytes
            pruned = {"max_size": limit, "own_count": self.own_count, "least_worth": least_worth}
            about = replace(about, settings=about.settings | pruned)
        with ThreadPoolExecutor(1) as helper:
            if about.order == 2:
                helper.submit(lambda: self._smoothed)  # beside the lexicon, which does not need it
            lexicon, borrowed = self._lexicon(self.word_worths >= least_worth)
        return RefinedModel(
            about,
            borrowed.tagsets,
            lexicon,
            self._transitions(least_worth, borrowed.originals),
            np.append(self.counts.state_owners, borrowed.owners),
            len(self.counts.state_owners),
            self._spelling(limit, lexicon),
        )

    def _spelling(self, limit: int | None, lexicon: Lexicon) -> SpellingModel | None:
        if not self.guesses.spelling:
            return None
        if limit and self.own_count > self.counts.word_counts[0]:
            limit = 1  # with no own states left, a budget's last resort is the least spelling model
        return self.guesses.spelling(limit and SPELLING_ROOM * limit).model(self.counts, lexicon)

    def _lexicon(self, kept: Array) -> tuple[Lexicon, Borrowed]:
        about, counts, guesses = self.about, self.counts, self.guesses
        words, scored = np.flatnonzero(kept), kept & (counts.word_counts >= about.min_count)
        own, unknown = estimate_emissions(
            counts, guesses.unseen, kept, scored, tags_that_matter(self.tagsets, about)
        )
        open_sizes = guesser.guesser_states(counts, guesses.described)
        borrowed = borrow(Lender(about, counts, self.tagsets, words, own, *open_sizes))
        rows = Rows(*map(np.concatenate, zip(own, borrowed.rows, unknown, strict=True)))
        starts = offsets(rows.sizes)
        lexicon = Lexicon(
            guesser=guesser.make_guesser(
                counts, guesses.described, guesses.weights, words, borrowed.words
            ),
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
        self, least_worth: float, originals: Array
    ) -> BigramTransitions | NGramTransitions:
        """`originals` are the states that the copied ones behave as."""
        states = np.append(self.views.states, originals)
        views = Views(states, self.views.forms[states], self.views.tags[states])
        if self.about.order > 2:
            return higher_order(views, self.grams, self.seen)
        levels = [self._smoothed.tag_levels, self._smoothed.state_levels]
        if least_worth:
            levels = self._events.pruned(least_worth)
        return flatten(BackoffTransitions(views, *levels), *self.grams)

    @cached_property
    def _smoothed(self) -> BackoffTransitions:
        return smooth(self.views, self.grams, self.seen)

    @cached_property
    def _events(self) -> pruning.Events:
        return pruning.Events(self._smoothed, self.grams, self.seen)


def views_of(counts: Counts) -> Views:
    owners = counts.state_owners
    lower = np.where(owners >= 0, counts.lower_ids[np.maximum(owners, 0)], -1)
    forms, _ = intern(combine(counts.state_tags.astype(np.int64) << 32, lower))
    return Views(np.arange(len(owners), dtype=np.int32), forms, counts.state_tags)
