"""The tags that a known word may take although training never saw it with them.

Each such pair gets the count that it is expected to have in as much new text. There are three
sources: the tags that similar words were seen with just once, the guesser, and for a capitalised
word its lower-case form.
"""

from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray, ranges
from tagger.base.hashing import combine, intern
from tagger.models.refined.guesser import STEP
from tagger.training.counts import Counts
from tagger.training.refined import guesser
from tagger.training.refined.guesser import LAST_LETTER, LAST_TWO, SHAPE, Descriptions
from tagger.training.refined.regression import adagrad, class_scores

# An open-class word always keeps an open-class tag with this count. A lower one is slower.
SUGGESTED = 0.05
FLOOR = 0.005  # any other tag needs this count, times the square root of the word's

SINGLE_SHARE = 0.7  # of the count that the regression on single tokens expects
# New documents differ more from the corpus than a held-out token does, and most for common words.
# So that count is also multiplied by the word's own count, to this power.
DRIFT = 0.2
GUESS_ONCE, GUESS_MORE = 0.05, 0.12  # the count that the guesser shares out, by the word's own
# How often a word is capitalised away from the start of a sentence, as after a quotation mark.
INNER_CAPITALS = 0.01
MOST_FROM_LOWER = 20.0  # the highest count that a word's lower-case form can give it

EPOCHS, RATE, INERTIA = 2, 0.08, 0.01
LOG_ODDS = 6.0  # against each new tag, before the regression has learnt anything
UNGUESSED = 0.001  # q of a tag that the guesser lacks, and the least q that counts
BLOCK = 2048  # words whose scores are held at once


class Pairs(NamedTuple):
    words: Array
    tags: Array
    weights: Array


class Singles(NamedTuple):
    """A regression for the tags that words were seen with just once."""

    features: IntArray  # (words, columns)
    weights: Array  # (features, classes + 1); the last class is "no new tag"


def fit_singles(counts: Counts, described: Descriptions) -> Singles:
    """Good-Turing estimation, with features.

    Take the words that look alike in some way x: they have the same tags, count, spelling and
    relatives. Let N₀ be their number, and N₁ the number that look the same but for one more token,
    whose tag t is new to them. Then such a word can be expected to have t N₁ / N₀ times.

    So each word is an example of "no new tag", and each pair seen once is an example of its tag,
    described without that token. The odds of t against "no new tag" estimate N₁ / N₀ for any x.
    """
    count, classes = len(counts.word_counts), len(described.tags)
    pair_classes = described.classes[counts.pair_tags]
    has_others = counts.word_counts[counts.pair_words] > 1
    singles = np.flatnonzero((counts.pair_counts == 1) & has_others & (pair_classes >= 0))
    words: Array = np.append(np.arange(count), counts.pair_words[singles])
    hidden: Array = np.append(counts.pair_bounds[1:], singles)  # the pair each example leaves out
    labels = np.append(np.full(count, classes, np.int32), pair_classes[singles])

    places = counts.pair_bounds[words, None] + np.arange(3)
    places += places >= hidden[:, None]
    tags = counts.pair_tags.take(places, mode="clip") * (
        places < counts.pair_bounds[words + 1, None]
    )
    tokens = counts.word_counts[words] - (labels < classes)
    spelt = described.features[words]
    own, own_count = _own_features(tags, tokens, spelt, counts.capitals[words])
    features = np.hstack([spelt, len(described.keys) + own])

    weights = np.zeros((len(described.keys) + own_count, classes + 1), np.float32)
    weights[len(described.keys) + own[:, 0], classes] = LOG_ODDS
    examples = np.arange(len(labels) + 1, dtype=np.int32)
    targets = examples, labels, np.ones(len(labels), np.float32)
    adagrad(features, targets, guesser.shuffled(examples[:-1], EPOCHS), weights, RATE, INERTIA)
    return Singles(features[:count], weights)


def _own_features(
    tags: Array, tokens: Array, spelt: IntArray, capitals: Array
) -> tuple[IntArray, int]:
    """Numbers for the features that see a word's three commonest tags, and how many there are."""
    first, second, third = tags.T
    size = np.minimum(np.log2(tokens).astype(int), 9)
    with_first = size, second, capitals, *spelt[:, [SHAPE, LAST_LETTER, LAST_TWO]].T
    columns: list[tuple[int, Array, Array | int]] = [(0, size, 0), (1, first, 0)]
    columns += [(2, second, 0), (2, third, 0)]
    columns += [(3 + i, first, other) for i, other in enumerate(with_first)]
    kinds = np.zeros(len(tokens), np.int64)
    keys = [combine(combine(kinds + (kind << 32), a), kinds + b) for kind, a, b in columns]
    numbers, firsts = intern(np.stack(keys, axis=1).ravel())
    return numbers.reshape(len(tokens), -1), len(firsts)


def unseen_pairs(
    counts: Counts, described: Descriptions, guesser_weights: Array, singles: Singles
) -> tuple[Pairs, FloatArray]:
    """The pairs and their expected counts; and the guesser's q for each pair that was seen."""
    weights = guesser_weights * np.float32(STEP)
    rare, open_tags = counts.rare(guesser.RARE_COUNT), counts.open_class[described.tags]
    seen_q = np.full(len(counts.pair_words), UNGUESSED)
    parts = []
    for first in range(0, len(rare), BLOCK):
        block = slice(first, min(first + BLOCK, len(rare)))
        tokens = counts.word_counts[block, None].astype(np.float32)
        both_open = counts.open_class_words[block, None] & open_tags
        q = _softmax(class_scores(described.features[block], weights))
        scores = class_scores(singles.features[block], singles.weights)
        odds = np.exp(np.minimum(scores[:, :-1] - scores[:, -1:], 0))
        shares = np.where(tokens == 1, np.float32(GUESS_ONCE), np.float32(GUESS_MORE))
        expected = SINGLE_SHARE * tokens**DRIFT * odds + shares * q * (
            both_open | rare[block, None]
        )

        pairs = np.arange(counts.pair_bounds[block.start], counts.pair_bounds[block.stop])
        pairs = pairs[described.classes[counts.pair_tags[pairs]] >= 0]
        seen = counts.pair_words[pairs] - first, described.classes[counts.pair_tags[pairs]]
        expected[seen] = 0
        seen_q[pairs] = np.maximum(q[seen], UNGUESSED)
        words, classes = np.nonzero(_enough(expected, tokens, both_open))
        parts.append((first + words, described.tags[classes], expected[words, classes]))
    guessed = Pairs(*map(np.concatenate, zip(*parts, strict=True)))
    return Pairs(*map(np.concatenate, zip(guessed, _from_lower_case(counts), strict=True))), seen_q


def _softmax(scores: Array) -> Array:
    powers = np.exp(scores - scores.max(axis=1, keepdims=True))
    return powers / powers.sum(axis=1, keepdims=True)


def _enough(expected: Array, tokens: Array, both_open: Array) -> Array:
    return (expected >= FLOOR * np.sqrt(tokens)) | (both_open & (expected >= SUGGESTED))


def _from_lower_case(counts: Counts) -> Pairs:
    """A capitalised word has each tag of its lower-case form, as often as that tag comes first.

    Few nouns begin a sentence and some verbs do, so "water" makes "Water" likelier to be a verb.
    """
    spelt = counts.vocabulary.words
    ids = dict(zip(spelt, range(len(spelt)), strict=True))
    words = np.flatnonzero(counts.capitals)
    lowers = np.array([ids.get(spelt[word].lower(), word) for word in words.tolist()], int)
    words, lowers = words[lowers != words], lowers[lowers != words]
    sizes = np.diff(counts.pair_bounds)[lowers]
    words, pairs = words.repeat(sizes), ranges(counts.pair_bounds[lowers], sizes)
    tags = counts.pair_tags[pairs]

    tokens = np.bincount(counts.pair_tags, counts.pair_counts)
    rates = counts.first_counts / (tokens + 1) + INNER_CAPITALS
    expected = 1 / (1 / (counts.pair_weights[pairs] * rates[tags]) + 1 / MOST_FROM_LOWER)
    both_open = counts.open_class_words[words] & counts.open_class[tags]
    expected = np.maximum(expected, SUGGESTED * both_open)

    seen = counts.pair_words.astype(np.int64) * len(tokens) + counts.pair_tags
    kept = ~np.isin(words * len(tokens) + tags, seen)
    kept &= _enough(expected, counts.word_counts[words], both_open)
    return Pairs(words[kept], tags[kept], expected[kept])
