"""Training the spelling model: a pruned Kneser-Ney n-gram over each distinct word, once."""

from dataclasses import dataclass, replace

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.base.hashing import combine, intern
from tagger.base.tokens import split
from tagger.models.refined.lexicon import Lexicon
from tagger.models.refined.smoothing import discounts
from tagger.models.refined.speller import OUTCOMES, SYMBOLS, UNITS_PER_NAT, symbols_of
from tagger.models.refined.spelling_model import SpellingModel
from tagger.models.vocabulary import Vocabulary
from tagger.training.counts import Counts

# These were tuned on Brown's dev split.
ORDER = 6
MOST_NGRAMS = 90_000  # each takes about 6 bytes of the model file
CAUTION = 0.1  # pushes each discount this share of the way to its whole count
LONGEST_HEAD = 4  # symbols: a shape and three bytes
MOST_HEADS = 200
HEAD_WORDS = 20  # a head begins at least this many words
NEW_WORD_COUNT = 2  # words seen at most this often show which heads a state gives to new ones
SHAPE_PRIOR, HEAD_PRIOR = 2.0, 50.0  # words of all states that smooth one state's

BYTES_PER_NGRAM = 80  # of a limited model file, which leaves the spellings about 7% of it
LEAST_MASS = 1e-3  # keeps Z(head) clear of rounding errors; a larger Z only loses probability
SHAPES = SYMBOLS - OUTCOMES


@dataclass
class _Level:
    """The distinct n-grams of one length. `prefixes` and `suffixes` number those one shorter."""

    symbols: IntArray  # the last of each
    prefixes: IntArray
    suffixes: IntArray
    counts: Array
    initial: Array  # bool: whether it begins a word, and so with a shape


class SpellingDraft:
    """The n-gram model of some words, which needs only a lexicon to be a `SpellingModel`."""

    def __init__(self, vocabulary: Vocabulary, max_bytes: int | None = None) -> None:
        """`max_bytes` is the limit on the whole model file, if it has one."""
        self.words = split(vocabulary.joined)
        levels = _count(*symbols_of(self.words))
        most = MOST_NGRAMS if max_bytes is None else min(MOST_NGRAMS, max_bytes // BYTES_PER_NGRAM)
        heads = _choose_heads(levels, min(MOST_HEADS, most // 100 + 1))
        self.ngrams, self.head_parents = _tree(levels, _prune(levels, heads, most), heads)
        self.log_probs, self.word_heads = self.ngrams.spell(self.words)

    def model(self, counts: Counts, lexicon: Lexicon) -> SpellingModel:
        """`counts` are of the same vocabulary."""
        states = np.sort(lexicon.states[lexicon.starts[-2] :])
        known = lexicon.is_scored(lexicon.vocabulary.find(self.words))
        ratios = self._head_probabilities(counts, states) / self._unknown_masses(known)
        return replace(self.ngrams, states=states, log_ratios=np.log(ratios.T).astype("f4").ravel())

    def _unknown_masses(self, known: Array) -> FloatArray:
        """Z(head): all that begins so, less what has a longer head and less the known words."""
        costs = self.ngrams.costs[self.ngrams.heads]
        begun = np.ones(len(costs))
        for head in range(SHAPES, len(costs)):
            begun[head] = begun[self.head_parents[head]] * np.exp(-costs[head] / UNITS_PER_NAT)
        longer = np.bincount(self.head_parents[SHAPES:], begun[SHAPES:], len(begun))
        taken = np.bincount(self.word_heads, np.exp(self.log_probs) * known, len(begun))
        return np.maximum(begun - longer - taken, LEAST_MASS * begun)

    def _head_probabilities(self, counts: Counts, states: IntArray) -> FloatArray:
        """P(shape | state) · P(head | shape, state), from the rarest words: (states, heads)."""
        shapes = self.head_parents
        for _ in range(LONGEST_HEAD):
            shapes = self.head_parents[shapes]
        pairs = counts.rare(NEW_WORD_COUNT)[counts.pair_words] & np.isin(counts.pair_states, states)
        seen = np.zeros((len(states), len(shapes)))
        rows = np.searchsorted(states, counts.pair_states[pairs])
        np.add.at(seen, (rows, self.word_heads[counts.pair_words[pairs]]), 1)

        result = _smoothed(seen @ np.eye(SHAPES)[shapes], SHAPE_PRIOR)[:, shapes]
        for shape in range(SHAPES):
            result[:, shapes == shape] *= _smoothed(seen[:, shapes == shape], HEAD_PRIOR)
        return result


def _smoothed(counts: FloatArray, prior_count: float) -> FloatArray:
    """Each row as a distribution, as if it had seen so many more, shared as over all the rows."""
    overall = counts.sum(axis=0) + 0.5
    counts = counts + prior_count * overall / overall.sum()
    return counts / counts.sum(axis=1, keepdims=True)


def _count(symbols: IntArray, bounds: IntArray) -> list[_Level]:
    """The n-grams of each length from 1. Every symbol is a 1-gram, seen or not."""
    every, none = np.arange(SYMBOLS, dtype=np.int32), np.zeros(SYMBOLS, np.int32)
    levels = [_Level(every, none, none, np.bincount(symbols, minlength=SYMBOLS), every >= OUTCOMES)]
    depths = np.arange(len(symbols)) - np.repeat(bounds[:-1], np.diff(bounds))
    ending_at = symbols.copy()  # the number of the n-gram that ends at each place
    for length in range(2, ORDER + 1):
        places = np.flatnonzero(depths >= length - 1)
        ids, firsts = intern(combine(ending_at[places - 1].astype(np.int64) << 16, symbols[places]))
        at = places[firsts]
        levels.append(
            _Level(
                symbols[at],
                ending_at[at - 1],
                ending_at[at],
                np.bincount(ids),
                depths[at] == length - 1,
            )
        )
        ending_at[places] = ids
    return levels


def _discounted(levels: list[_Level]) -> list[FloatArray]:
    """α for each n-gram: its discounted share of what follows its prefix (Chen and Goodman).

    Below the top level, an n-gram counts the distinct symbols seen before it.
    """
    shares = []
    for level, longer in zip(levels, [*levels[1:], None], strict=True):
        counts = level.counts
        if longer is not None:
            contexts = np.bincount(longer.suffixes, minlength=len(counts))
            counts = np.where(level.initial, counts * (level.symbols < OUTCOMES), contexts)
        totals = np.bincount(level.prefixes, counts)[level.prefixes]
        shares.append(np.where(counts > 0, counts - discounts(counts, CAUTION), 0) / totals)
    return shares


def _interpolate(levels: list[_Level], shares: list[FloatArray]) -> tuple[list[Array], list[Array]]:
    """P(symbol | prefix) = α + γ(prefix) · P(symbol | a shorter prefix), and each prefix's γ."""
    probabilities, gammas = [np.array([1 / OUTCOMES])], []
    for level, alphas in zip(levels, shares, strict=True):
        shorter = probabilities[-1]
        gammas.append(1 - np.bincount(level.prefixes, alphas, len(shorter)))
        probabilities.append(alphas + gammas[-1][level.prefixes] * shorter[level.suffixes])
    return probabilities[1:], gammas


def _choose_heads(levels: list[_Level], most: int) -> list[Array]:
    """Mark the commonest beginnings of words at each level. Every shape is one."""
    counts = [level.counts * level.initial for level in levels[1:LONGEST_HEAD]]
    too_few = np.sort(np.concatenate([[0], *counts]))[-most:][0]
    heads = [levels[0].initial]
    for length, level in enumerate(levels[1:], 2):
        common = (level.counts > too_few) & (level.counts >= HEAD_WORDS)
        unfinished = level.symbols != OUTCOMES - 1
        heads.append(level.initial & common & unfinished & (length <= LONGEST_HEAD))
    return heads


def _prune(levels: list[_Level], heads: list[Array], most: int) -> list[Array]:
    """Mark the n-grams that are worth most, with their prefixes and suffixes, and the heads.

    An n-gram is worth its count, times the share of its probability that shorter ones do not give.
    """
    shares = _discounted(levels)
    probabilities, _ = _interpolate(levels, shares)
    worths = [
        np.where(needed, np.inf, level.counts * alphas / p)
        for level, alphas, p, needed in zip(levels, shares, probabilities, heads, strict=True)
    ]
    worths[0][:] = np.inf
    for length in range(ORDER - 1, 1, -1):
        np.maximum.at(worths[length - 1], levels[length].prefixes, worths[length])
        np.maximum.at(worths[length - 1], levels[length].suffixes, worths[length])
    too_little = np.sort(np.concatenate([[0], *worths]))[-most - 1 :][0]
    return [(worth > too_little) | (worth == np.inf) for worth in worths]


def _tree(
    levels: list[_Level], kept: list[Array], heads: list[Array]
) -> tuple[SpellingModel, IntArray]:
    """The kept n-grams as a model of no states. Also each head's parent; a shape is its own."""
    shares = [alphas * keep for alphas, keep in zip(_discounted(levels), kept, strict=True)]
    probabilities, gammas = _interpolate(levels, shares)
    gammas.append(np.ones(len(kept[-1])))
    root = np.zeros(1, np.int32), np.array([-1]), np.ones(1), np.ones(1), np.zeros(1, bool)
    rows: list[tuple[Array, ...]] = [root]
    nodes, count = np.zeros(1, np.intp), 1  # the node of each n-gram of the level before
    for n, level in enumerate(levels):
        chosen = np.flatnonzero(kept[n])
        parents = nodes[level.prefixes[chosen]]
        if n:  # the likeliest child comes first, where a search finds it soonest
            order = np.lexsort((-level.counts[chosen], parents))
            chosen, parents = chosen[order], parents[order]
        nodes = np.zeros(len(level.symbols), np.intp)
        nodes[chosen] = count + np.arange(len(chosen))
        count += len(chosen)
        rows.append(
            (
                level.symbols[chosen],
                parents,
                probabilities[n][chosen],
                gammas[n + 1][chosen],
                heads[n][chosen],
            )
        )
    symbols, parents, probability, gamma, is_head = map(np.concatenate, zip(*rows, strict=True))
    child_counts = np.bincount(parents[1:], minlength=count).astype(np.int32)
    head_nodes, costs = np.flatnonzero(is_head).astype(np.int32), _costs(probability)
    model = SpellingModel(
        symbols=symbols,
        costs=costs,
        child_counts=child_counts,
        backoff_costs=_costs(gamma[child_counts > 0]),
        heads=head_nodes,
        states=np.zeros(0, np.int32),
        log_ratios=np.zeros(0, np.float32),
    )
    head_parents = np.searchsorted(head_nodes, parents[head_nodes]).astype(np.int32)
    head_parents[:SHAPES] = np.arange(SHAPES)
    return model, head_parents


def _costs(probabilities: FloatArray) -> IntArray:
    """Rounded up, so that rounding can only lose probability."""
    return np.ceil(-np.log(probabilities) * UNITS_PER_NAT).astype(np.int32)
