"""Training the spelling guesser on the rare words, which are the most like unknown ones."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, IntArray, offsets
from tagger.base.hashing import Keys, intern
from tagger.base.tokens import tidy
from tagger.models.refined.guesser import STEP, Guesser, Relatives
from tagger.models.vocabulary import Vocabulary
from tagger.training.counts import OWN_COUNT, Counts, ranks
from tagger.training.refined.regression import adagrad

RARE_COUNT = OWN_COUNT - 1  # it learns from words seen at most this often, which are in open states
COVERAGE = 0.995  # the share of them whose tags it can give; each tag costs a byte per feature
MOST_CLASSES = 512
FEATURE_COUNT = 10  # a feature of fewer words is dropped, where there are many words
ENDINGS = 4
EPOCHS = 4
FEWEST_STEPS = 10_000  # a small corpus gets more epochs
RATE = 0.07  # a higher one learns the rare words by heart
INERTIA = 0.002  # Adagrad's first sum of squares, which keeps small gradients' steps small
# Taken from the score of a closed-class tag, for a word that begins with a letter. Without it, the
# few rare prepositions teach that a new word in "up-" or "under-" may be one.
CLOSED_PENALTY = 6.0

SHAPE, LENGTH, LAST_LETTER, LAST_TWO = range(4)  # the first columns of `Relatives.features`


class Descriptions(NamedTuple):
    """The corpus's words as the guesser would see them if each were unknown."""

    keys: Keys  # (features,)
    uses: Array  # (features,) how many rare words have each
    features: IntArray  # (words, columns) places in `keys`, or -1
    tags: Array  # (classes,) the tag of each class
    classes: IntArray  # (tags,) the class of each tag, or -1


def describe(counts: Counts) -> Descriptions:
    ids = np.arange(len(counts.word_counts), dtype=np.int32)
    keys = _relatives(counts, ids).features(tidy(counts.vocabulary.joined), ids)
    first_rare = _first_rare(counts)
    examples = len(ids) - first_rare

    present = keys >= 0
    listed = keys[present]
    numbers, firsts = intern(listed)
    uses = np.bincount(numbers[present[:first_rare].sum() :], minlength=len(firsts))
    kept = uses >= (FEATURE_COUNT if examples > 20_000 else 2 if examples > 200 else 1)
    features = np.full(keys.shape, -1, np.int32)
    features[present] = np.where(kept, np.cumsum(kept) - 1, -1).astype(np.int32)[numbers]

    _, tags, shares = _rare_pairs(counts)
    mass = np.bincount(tags, shares, len(counts.tags))
    order, classes = ranks(mass)
    needed = int(np.searchsorted(mass[order].cumsum(), COVERAGE * examples)) + 1
    size = min(-(-needed // 16) * 16, MOST_CLASSES, int(np.count_nonzero(mass)))  # whole vectors
    classes[classes >= size] = -1
    return Descriptions(listed[firsts[kept]], uses[kept], features, order[:size], classes)


def fit_weights(counts: Counts, described: Descriptions) -> Array:
    """(features, classes) int8, in units of STEP."""
    words, tags, shares = _rare_pairs(counts)
    covered = described.classes[tags] >= 0
    words, classes, shares = words[covered], described.classes[tags[covered]], shares[covered]
    totals = np.bincount(words, shares, len(described.features))
    bounds = offsets(np.bincount(words, minlength=len(totals)))
    targets = bounds, classes, (shares / totals[words]).astype(np.float32)

    examples = np.flatnonzero(totals)
    epochs = max(EPOCHS, min(FEWEST_STEPS // len(examples), 20))
    weights = np.zeros((len(described.keys), len(described.tags)), np.float32)
    adagrad(described.features, targets, shuffled(examples, epochs), weights, RATE, INERTIA)

    # Every word has a shape and a length, and both tell whether it begins with a letter.
    lettered = np.unique(described.features[:, [SHAPE, LENGTH]][counts.lettered])
    weights[lettered[lettered >= 0]] -= CLOSED_PENALTY / 2 * ~counts.open_class[described.tags]
    return np.rint(weights / STEP).clip(-127, 127).astype(np.int8)


def shuffled(examples: Array, epochs: int) -> IntArray:
    """The order in which to visit some examples: the same on every run."""
    random = np.random.RandomState(0)  # its stream is frozen, unlike a Generator's
    return np.concatenate([random.permutation(examples) for _ in range(epochs)], dtype=np.int32)


def guesser_states(counts: Counts, described: Descriptions) -> tuple[IntArray, Array]:
    """`Guesser.states` and `Guesser.log_sizes`."""
    states = counts.open_states[:, described.tags].ravel()
    sizes = np.bincount(counts.pair_states, counts.pair_weights)
    return states, np.log(sizes[states]).astype(np.float32)


def make_guesser(
    counts: Counts, described: Descriptions, weights: Array, words: Array, borrowed: Sequence[str]
) -> Guesser:
    """The guesser for a vocabulary of these words of the corpus, and then the borrowed ones."""
    relatives = _relatives(counts, words, borrowed)
    return Guesser(relatives, described.keys, weights.ravel(), *guesser_states(counts, described))


def _first_rare(counts: Counts) -> int:
    return int(counts.rare(RARE_COUNT).argmax())


def _rare_pairs(counts: Counts) -> tuple[IntArray, IntArray, Array]:
    """The word and tag of each pair of a rare word, and the pair's share of the word."""
    pairs = slice(counts.pair_bounds[_first_rare(counts)], None)
    words, weights = counts.pair_words[pairs], counts.pair_weights[pairs]
    return words, counts.pair_tags[pairs], weights / np.bincount(words, weights)[words]


def _relatives(counts: Counts, words: Array, borrowed: Sequence[str] = ()) -> Relatives:
    firsts = counts.pair_bounds[words]
    codes = 2 * counts.pair_tags + counts.capitals[counts.pair_words].astype(np.int32)
    has_second = counts.pair_bounds[words + 1] > firsts + 1
    second_tags = np.where(has_second, codes.take(firsts + 1, mode="clip"), -1)

    lower_ids = counts.lower_ids[words]
    order = np.argsort(lower_ids, kind="stable")
    alike = np.flatnonzero(np.diff(lower_ids[order]) == 0)
    next_casings = np.full(len(order), -1, np.int32)
    next_casings[order[alike]] = order[alike + 1]

    spelt, none = counts.vocabulary.words, np.full(len(borrowed), -1, np.int32)
    return Relatives(
        Vocabulary.of([*map(spelt.__getitem__, words.tolist()), *borrowed]),
        _endings(spelt),
        *(np.append(column, none) for column in (codes[firsts], second_tags, next_casings)),
    )


def _endings(words: list[str]) -> list[str]:
    """The endings that most often make one common word of another, such as "s" and "ed"."""
    common = {word for word in words[:8000] if word.isalpha() and word == word.lower()}
    found = Counter(
        word[-size:]
        for word in sorted(common)
        for size in (1, 2, 3)
        if len(word) > size + 2 and word[:-size] in common
    )
    return [ending for ending, _ in found.most_common(ENDINGS)]
