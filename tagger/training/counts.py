"""A corpus counted: its words, its (word, tag) pairs, and the refined states that they make."""

from dataclasses import dataclass

import numpy as np

from corpora import Corpus
from tagger.base.arrays import Array, IntArray, offsets
from tagger.base.hashing import combine, intern
from tagger.base.tokens import keys_of, split, tidy
from tagger.models.refined.guesser import capitalised
from tagger.models.refined.model import CAPITAL, SMALL
from tagger.models.vocabulary import Vocabulary

OWN_COUNT = 10  # a word seen this often has states of its own: sharper contexts, a larger model
FEWEST_RARE = 20  # words that count as rare however common they are, so that some states are open


@dataclass(frozen=True)
class Counts:
    """Words and tags are numbered commonest first. Tag 0 and state 0 are the boundary."""

    vocabulary: Vocabulary
    tags: list[str]
    word_counts: IntArray  # (words,)
    capitals: Array  # (words,) bool
    lower_ids: IntArray  # (words,) the same for words that differ only in case
    pair_bounds: IntArray  # (words + 1,) each word's pairs, commonest first
    pair_words: IntArray  # (pairs,)
    pair_tags: IntArray
    pair_counts: IntArray
    pair_states: IntArray
    state_tags: IntArray  # (states,) the open ones first
    state_owners: IntArray
    token_states: IntArray  # (tokens,)
    bounds: IntArray  # (sentences + 1,)

    def rare(self, most: int) -> Array:
        return _rare(self.word_counts, most)


def ranks(counts: Array) -> tuple[Array, IntArray]:
    """The order that puts the largest count first, and the place of each count in it."""
    order = np.argsort(-counts, kind="stable")
    places = np.empty(len(order), np.int32)
    places[order] = np.arange(len(order))
    return order, places


def number_pairs(corpus: Corpus) -> tuple[IntArray, IntArray]:
    """The number of each token's (word, tag) pair, and each pair's first token."""
    return intern(combine(corpus.word_ids.astype(np.int64) << 16, corpus.tag_ids))


def count(corpus: Corpus, min_count: int) -> Counts:
    token_pairs, firsts = number_pairs(corpus)
    pair_counts = np.bincount(token_pairs).astype(np.int32)
    word_counts = np.bincount(corpus.word_ids[firsts], pair_counts).astype(np.int32)
    word_order, word_ranks = ranks(word_counts)
    tag_order, tag_ranks = ranks(np.bincount(corpus.tag_ids[firsts], pair_counts))
    word_counts = word_counts[word_order]
    vocabulary = Vocabulary.of([corpus.words[word] for word in word_order.tolist()])
    capitals = capitalised(vocabulary.joined)

    words, tags = word_ranks[corpus.word_ids[firsts]], tag_ranks[corpus.tag_ids[firsts]] + 1
    pair_order, pair_ranks = ranks(pair_counts - (words.astype(np.int64) << 32))
    words, tags, pair_counts = words[pair_order], tags[pair_order], pair_counts[pair_order]

    # The pairs of common words come first, and each is a state. The rest share (tag, case).
    own = int((~_rare(word_counts, max(OWN_COUNT, min_count) - 1))[words].sum())
    kinds, open_states = np.unique(2 * tags[own:] + capitals[words[own:]], return_inverse=True)
    pair_states = 1 + np.concatenate([len(kinds) + np.arange(own), open_states], dtype=np.int32)
    return Counts(
        vocabulary=vocabulary,
        tags=["", *(corpus.fine_tags[tag] for tag in tag_order.tolist())],
        word_counts=word_counts,
        capitals=capitals,
        lower_ids=intern(keys_of(split(tidy(vocabulary.joined).lower())))[0],
        pair_bounds=offsets(np.bincount(words)),
        pair_words=words,
        pair_tags=tags,
        pair_counts=pair_counts,
        pair_states=pair_states,
        state_tags=np.concatenate([[0], kinds // 2, tags[:own]], dtype=np.int32),
        state_owners=np.concatenate(
            [[SMALL], np.where(kinds % 2, CAPITAL, SMALL), words[:own]], dtype=np.int32
        ),
        token_states=pair_states[pair_ranks][token_pairs],
        bounds=corpus.bounds,
    )


def ngrams(states: IntArray, bounds: IntArray, order: int) -> tuple[list[IntArray], Array]:
    """The distinct n-grams of states, padded with 0 and ended by it: a column each, and counts."""
    sentences = len(bounds) - 1
    stream = np.insert(states, np.repeat(bounds, order - 1), 0)
    columns = [stream[i : len(stream) - order + 1 + i] for i in range(order)]
    if order > 2:  # between two sentences, only the first 0 is predicted
        predicted = np.flatnonzero(columns[-1] | columns[-2])
        columns = [column[predicted] for column in columns]
    assert len(columns[0]) == len(states) + sentences
    keys = columns[0].astype(np.int64) << 32
    for column in columns[1:]:
        keys = combine(keys, column)
    ids, firsts = intern(keys)
    return [column[firsts] for column in columns], np.bincount(ids)


def _rare(word_counts: IntArray, most: int) -> Array:
    """Whether each word was seen at most so often, or is among the very rarest."""
    return word_counts <= max(most, word_counts[-FEWEST_RARE:][0])
