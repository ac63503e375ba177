"""Training the spelling guesser on the rare words, which are the most like unknown ones."""

from collections import Counter

import numpy as np

from tagger.base.arrays import IntArray, offsets
from tagger.base.hashing import intern
from tagger.base.tokens import join_words, tidy
from tagger.models.refined.guesser import STEP, Guesser, Relatives
from tagger.models.refined.model import CAPITAL
from tagger.training.counts import OWN_COUNT, Counts, ranks
from tagger.training.refined.kernels import adagrad

RARE_COUNT = OWN_COUNT - 1  # it learns from words seen at most this often: those in open states
COVERAGE = 0.995  # the share of them whose tags it can give; each tag costs a byte a feature
MOST_CLASSES = 512
FEATURE_COUNT = 10  # a feature of fewer words is dropped, where there are many words
ENDINGS = 4
EPOCHS = 3
FEWEST_STEPS = 20_000  # a small corpus gets more epochs
RATE = 0.12
INERTIA = 0.002  # Adagrad's first sum of squares, which keeps small gradients' steps small


def train_guesser(counts: Counts, first_guessed: int) -> tuple[Guesser, IntArray]:
    """The guesser, and its features' numbers for the words from `first_guessed` on."""
    relatives = _relatives(counts)
    words = counts.vocabulary.words[first_guessed:]
    ids = np.arange(first_guessed, len(counts.word_counts), dtype=np.int32)
    keys = relatives.features(tidy(join_words(words)), ids)
    first_rare = int(counts.rare(RARE_COUNT).argmax())
    examples = len(counts.word_counts) - first_rare

    present = keys >= 0
    listed = keys[present]
    numbers, firsts = intern(listed)
    uses = np.bincount(numbers[present[:-examples].sum() :], minlength=len(firsts))
    kept = uses >= (FEATURE_COUNT if examples > 20_000 else 2 if examples > 200 else 1)
    features = np.full(keys.shape, -1, np.int32)
    features[present] = np.where(kept, np.cumsum(kept) - 1, -1).astype(np.int32)[numbers]

    # Each word weighs 1, shared among its tags.
    pairs = slice(counts.pair_bounds[first_rare], None)
    pair_words, pair_tags = counts.pair_words[pairs], counts.pair_tags[pairs]
    shares = counts.pair_counts[pairs] / counts.word_counts[pair_words]
    mass = np.bincount(pair_tags, shares)
    order, classes = ranks(mass)
    needed = int(np.searchsorted(mass[order].cumsum(), COVERAGE * examples)) + 1
    size = min(-(-needed // 16) * 16, MOST_CLASSES, int(np.count_nonzero(mass)))  # whole vectors
    covered = classes[pair_tags] < size
    owners = pair_words[covered] - first_rare
    totals = np.bincount(owners, shares[covered], examples)
    targets = (
        offsets(np.bincount(owners, minlength=examples)),
        classes[pair_tags[covered]],
        (shares[covered] / totals[owners]).astype(np.float32),
    )

    random = np.random.RandomState(0)  # its stream is frozen, unlike a Generator's
    epochs = max(EPOCHS, min(FEWEST_STEPS // examples, 20))
    visits = [random.permutation(np.flatnonzero(totals)) for _ in range(epochs)]
    weights = np.zeros((kept.sum(), size), np.float32)
    adagrad(
        features[-examples:],
        targets,
        np.concatenate(visits, dtype=np.int32),
        weights,
        RATE,
        INERTIA,
    )
    weights *= 1 / STEP
    rounded = np.rint(weights, out=weights).clip(-127, 127, out=weights).astype(np.int8).ravel()

    states = _open_states(counts)[:, order[:size]].ravel()
    log_sizes = np.log(np.bincount(counts.pair_states, counts.pair_counts)[states]).astype(
        np.float32
    )
    return Guesser(relatives, listed[firsts[kept]], rounded, states, log_sizes), features


def _open_states(counts: Counts) -> IntArray:
    """Each tag's open state for a small letter and for a capital, or else the other: (2, tags)."""
    states = np.flatnonzero(counts.state_owners < 0)
    table = np.zeros((2, len(counts.tags)), np.int32)
    table[(counts.state_owners[states] == CAPITAL).astype(int), counts.state_tags[states]] = states
    return np.where(table > 0, table, table[::-1])


def _relatives(counts: Counts) -> Relatives:
    firsts = counts.pair_bounds[:-1]
    codes = 2 * counts.pair_tags + counts.capitals[counts.pair_words].astype(np.int32)
    second_tags = np.where(np.diff(counts.pair_bounds) > 1, codes.take(firsts + 1, mode="clip"), -1)
    order = np.argsort(counts.lower_ids, kind="stable")
    alike = np.flatnonzero(np.diff(counts.lower_ids[order]) == 0)
    next_casings = np.full(len(order), -1, np.int32)
    next_casings[order[alike]] = order[alike + 1]
    return Relatives(
        counts.vocabulary,
        _endings(counts.vocabulary.words),
        codes[firsts],
        second_tags,
        next_casings,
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
