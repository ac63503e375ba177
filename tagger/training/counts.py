"""A corpus counted: its words, its (word, tag) pairs, and the refined states that they make."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from corpora import Corpus
from corpora.caching import cached_property
from tagger.base.arrays import Array, FloatArray, IntArray, offsets
from tagger.base.hashing import combine, intern
from tagger.base.tokens import keys_of, split, tidy
from tagger.models.refined.guesser import capitalised
from tagger.models.refined.model import CAPITAL, SMALL
from tagger.models.refined.smoothing import NGrams
from tagger.models.vocabulary import Vocabulary

OWN_COUNT = 10  # a word seen this often has states of its own: sharper contexts, a larger model
FEWEST_RARE = 20  # words that count as rare however common they are, so that some states are open
OPEN_CLASS_RATE = 0.15  # a tag is closed if it takes new words at under this share of the mean rate


class Tally(NamedTuple):
    """How often a text has each (word, tag) pair. Every word is in one."""

    words: list[str]
    tags: list[str]
    pair_words: Array  # (pairs,)
    pair_tags: Array
    pair_counts: Array
    pair_weights: FloatArray  # the same, with each token counted as often as its sentence weighs
    first_counts: Array  # (tags,) how many sentences begin with each
    # (words,) bool: a sample of the rare words that there was no room for. Their weights stand for
    # all of those. They teach what an unknown word is like, and stay out of the lexicon.
    stand_ins: Array


@dataclass(frozen=True)
class Counts:
    """Words and tags are numbered commonest first. Tag 0 and state 0 are the boundary."""

    own_count: int  # a word that was seen so often has states of its own
    vocabulary: Vocabulary
    tags: list[str]
    word_counts: IntArray  # (words,)
    capitals: Array  # (words,) bool
    lower_ids: IntArray  # (words,) the same for words that differ only in case
    pair_bounds: IntArray  # (words + 1,) each word's pairs, commonest first
    pair_words: IntArray  # (pairs,)
    pair_tags: IntArray
    pair_counts: IntArray
    pair_weights: FloatArray  # the same, with each token counted as often as its sentence weighs
    pair_states: IntArray
    state_tags: IntArray  # (states,) the open ones first
    state_owners: IntArray
    tally_states: IntArray  # (pairs,) the state of each pair, in the order of the `Tally`
    first_counts: Array  # (tags,) how many sentences begin with each
    stand_ins: Array  # (words,) bool, as in the `Tally`

    def rare(self, most: int) -> Array:
        """Whether each word was seen at most so often and is in open states, or is very rare."""
        return _rare(self.word_counts, min(most, self.own_count - 1))

    @cached_property
    def open_states(self) -> IntArray:
        """Each tag's open state for a small letter, and for a capital: (2, tags).

        A tag that has only one of them has it twice, and one that has neither has 0.
        """
        states = np.flatnonzero(self.state_owners < 0)
        table = np.zeros((2, len(self.tags)), np.int32)
        table[(self.state_owners[states] == CAPITAL).astype(int), self.state_tags[states]] = states
        return np.where(table > 0, table, table[::-1])

    @cached_property
    def lettered(self) -> Array:
        """Whether each word begins with a letter."""
        return np.array([word[0].isalpha() for word in self.vocabulary.words])

    @cached_property
    def open_class(self) -> Array:
        """Whether each tag takes new words, as nouns do and prepositions do not: (tags,).

        The words seen once, in any casing, show how often it does. Marks and numbers are left out.
        """
        seen_once = np.bincount(self.lower_ids, self.word_counts)[self.lower_ids] == 1
        new = np.bincount(self.pair_tags, (seen_once & self.lettered)[self.pair_words])
        tokens = np.bincount(self.pair_tags, self.pair_counts)
        return new * tokens.sum() >= OPEN_CLASS_RATE * new.sum() * tokens

    @cached_property
    def open_class_words(self) -> Array:
        """Whether each word's commonest tag is of an open class."""
        return self.open_class[self.pair_tags[self.pair_bounds[:-1]]]


def ranks(counts: Array) -> tuple[Array, IntArray]:
    """The order that puts the largest count first, and the place of each count in it."""
    order = np.argsort(-counts, kind="stable")
    places = np.empty(len(order), np.int32)
    places[order] = np.arange(len(order))
    return order, places


def number_pairs(corpus: Corpus) -> tuple[IntArray, IntArray]:
    """The number of each token's (word, tag) pair, and each pair's first token."""
    return intern(combine(corpus.word_ids.astype(np.int64) << 16, corpus.tag_ids))


def tally(corpus: Corpus, weights: Array | None = None) -> tuple[Tally, IntArray]:
    """A corpus's tally, and the pair of each token. `weights` has one for each sentence."""
    token_pairs, firsts = number_pairs(corpus)
    token_weights = _repeated(weights, np.diff(corpus.bounds))
    return Tally(
        corpus.words,
        corpus.fine_tags,
        corpus.word_ids[firsts],
        corpus.tag_ids[firsts],
        np.bincount(token_pairs),
        np.bincount(token_pairs, token_weights).astype(np.float64),
        np.bincount(corpus.tag_ids[corpus.bounds[:-1]], minlength=len(corpus.fine_tags)),
        np.zeros(len(corpus.words), bool),
    ), token_pairs


def counts_of(seen: Tally, own_count: int) -> Counts:
    """A word seen `own_count` times gets states of its own."""
    pair_counts, pair_weights = _capped(seen.pair_counts), seen.pair_weights
    word_counts = _capped(np.bincount(seen.pair_words, pair_counts))
    word_order, word_ranks = ranks(word_counts)
    tag_order, tag_ranks = ranks(np.bincount(seen.pair_tags, pair_counts))
    word_counts = word_counts[word_order]
    vocabulary = Vocabulary.of([seen.words[word] for word in word_order.tolist()])
    capitals = capitalised(vocabulary.joined)

    words, tags = word_ranks[seen.pair_words], tag_ranks[seen.pair_tags] + 1
    pair_order = np.lexsort((-pair_weights, words))
    words, tags, pair_counts = words[pair_order], tags[pair_order], pair_counts[pair_order]

    # The pairs of common words come first, and each is a state. The rest share (tag, case).
    own = int((~_rare(word_counts, own_count - 1))[words].sum())
    kinds, open_states = np.unique(2 * tags[own:] + capitals[words[own:]], return_inverse=True)
    pair_states = 1 + np.concatenate([len(kinds) + np.arange(own), open_states], dtype=np.int32)
    return Counts(
        own_count=own_count,
        vocabulary=vocabulary,
        tags=["", *(seen.tags[tag] for tag in tag_order.tolist())],
        word_counts=word_counts,
        capitals=capitals,
        lower_ids=intern(keys_of(split(tidy(vocabulary.joined).lower())))[0],
        pair_bounds=offsets(np.bincount(words)),
        pair_words=words,
        pair_tags=tags,
        pair_counts=pair_counts,
        pair_weights=pair_weights[pair_order],
        pair_states=pair_states,
        state_tags=np.concatenate([[0], kinds // 2, tags[:own]], dtype=np.int32),
        state_owners=np.concatenate(
            [[SMALL], np.where(kinds % 2, CAPITAL, SMALL), words[:own]], dtype=np.int32
        ),
        tally_states=pair_states[np.argsort(pair_order)],
        first_counts=np.append(0, seen.first_counts[tag_order[: tags.max()]]),
        stand_ins=seen.stand_ins[word_order],
    )


def ngrams(states: IntArray, bounds: IntArray, order: int, weights: Array | None = None) -> NGrams:
    """The distinct n-grams of states, with each sentence padded by 0 and ended by it."""
    columns = windows(np.insert(states, np.repeat(bounds, order - 1), 0), order)
    if order > 2:  # between two sentences, only the first 0 is predicted
        predicted = np.flatnonzero(columns[-1] | columns[-2])
        columns = [column[predicted] for column in columns]
    return distinct(columns, _repeated(weights, np.diff(bounds) + 1))


def windows(stream: IntArray, order: int) -> list[IntArray]:
    """Every run of so many states in a stream: a column for each position."""
    return [stream[i : len(stream) - order + 1 + i] for i in range(order)]


def distinct(columns: list[IntArray], weights: Array | None = None) -> NGrams:
    """Each n-gram once, with how often it occurs or with the sum of its weights."""
    keys = columns[0].astype(np.int64) << 32
    for column in columns[1:]:
        keys = combine(keys, column)
    ids, firsts = intern(keys)
    counts = np.bincount(ids, weights).astype(np.int64, copy=False)
    return NGrams([column[firsts] for column in columns], counts)


def _capped(counts: Array) -> IntArray:
    """Counts as int32. They only decide what is rare, so it does no harm to cap the largest."""
    return np.minimum(counts, 2**31 - 1).astype(np.int32)


def _repeated(weights: Array | None, lengths: Array) -> Array | None:
    return None if weights is None else weights.repeat(lengths)


def _rare(word_counts: IntArray, most: int) -> Array:
    return word_counts <= max(most, word_counts[-FEWEST_RARE:][0])
