"""The next word under a refined model: its whole distribution, or one drawn from it.

    P(word | history) = Σ over states of P(state | history) · P(word | state)

Sampling knows its history of states. After given words, the forward algorithm weighs the histories.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, lru_cache, reduce

import numpy as np

from corpora.caching import cached_property
from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.models.interface import END, UNKNOWN
from tagger.models.refined.lexicon import Lexicon
from tagger.models.sampling import pick
from tagger.models.validation import require
from tagger.trellis.forward import forward_table
from tagger.trellis.lattice import Lattice

History = tuple[int, ...]  # the last order − 1 states; 0 before the start
Following = Callable[[History, IntArray], FloatArray]  # P(state | history), for each of some states

BLOCK = 512  # states whose probabilities a draw works out at a time
KEPT_BLOCKS = 8192  # of 4 KB each
COMMON_HISTORIES, FITTING_ROUNDS = 100, 10  # for `shares`: more are slower, and change little


class Predictor:
    def __init__(
        self, lexicon: Lexicon, following: Following, state_count: int, order: int, min_count: int
    ) -> None:
        self.words = [*lexicon.vocabulary.words, UNKNOWN, END]
        self._following, self._start = following, (0,) * (order - 1)
        self._states = np.arange(state_count, dtype=np.int32)

        # The emissions that make a distribution, by state. A borrowed word repeats another's mass.
        rows = np.repeat(np.arange(len(self.words) - 1), np.diff(lexicon.starts))
        counted = np.flatnonzero(np.append(lexicon.counts >= min_count, True)[rows])
        counted = counted[np.argsort(lexicon.states[counted], kind="stable")]
        self._emitted, self._emitters = rows[counted], lexicon.states[counted]
        self._emissions = np.exp(lexicon.log_emissions[counted], dtype=float)
        require(self._emitters[-1] < state_count, "emissions")
        # The words seen once stand for those never seen, as in Good and Turing's estimate.
        rare = lexicon.counts[lexicon.counts < max(min_count, 2)].sum()
        self._counts = np.append(lexicon.counts, max(rare, 1))

    @cached_property
    def shares(self) -> FloatArray:
        """P(state) for a token about whose history nothing is known: (states,).

        A model keeps counts of words and not of states. So the states start as they follow the
        commonest ones, and expectation-maximisation then fits them to the words' counts.
        """
        shares = self._fitted(np.ones(len(self._states)))
        commonest = np.argsort(-shares)[:COMMON_HISTORIES].tolist()
        following = (shares[one] * self._following((one,), self._states) for one in commonest)
        return self._fitted(reduce(np.add, following))

    def _fitted(self, shares: FloatArray) -> FloatArray:
        for _ in range(FITTING_ROUNDS):
            joint = shares[self._emitters] * self._emissions
            joint *= self._counts[self._emitted] / np.bincount(self._emitted, joint)[self._emitted]
            shares = np.bincount(self._emitters, joint, len(shares)) / joint.sum()
        return shares

    def after(self, lattice: Lattice) -> FloatArray:
        """The probability of each of `words`, after the tokens of a lattice of one sentence."""
        states = np.zeros(len(self._states))
        for history, weight in self._histories(lattice).items():
            states += weight * self._following(history, self._states)
        weights = states[self._emitters] * self._emissions
        return np.append(np.bincount(self._emitted, weights, len(self.words) - 1), states[0])

    def _histories(self, lattice: Lattice) -> dict[History, float]:
        """P(history | the tokens), from α in the last token's column.

        Paths share a node only if the model treats their histories alike, so any one will do.
        """
        first, last = lattice.columns[lattice.tokens : lattice.tokens + 2]
        log_alphas = forward_table(lattice)[first:last]
        alphas = np.exp(log_alphas - np.logaddexp.reduce(log_alphas))
        nodes = first + np.flatnonzero(alphas)
        states = [lattice.states[nodes]]
        for column in range(lattice.tokens - 1, lattice.tokens - len(self._start), -1):
            if column >= 0:
                nodes = lattice.columns[column] + lattice.sources[lattice.first_edges[nodes]]
            states.insert(0, lattice.states[nodes])
        weights: dict[History, float] = defaultdict(float)
        for history, alpha in zip(np.transpose(states).tolist(), alphas[alphas > 0], strict=True):
            weights[tuple(history)] += alpha
        return weights

    def walker(self, uniform: Callable[[], float]) -> Callable[[], Iterator[tuple[str, int]]]:
        """As `Model.walker`."""

        @lru_cache(KEPT_BLOCKS)
        def totals(history: History, first: int) -> memoryview:
            return self._following(history, self._states[first : first + BLOCK]).cumsum().data

        def draw_state(history: History) -> int:
            """States are numbered roughly commonest first, so most draws end in the first block."""
            left = uniform()
            for first in range(0, len(self._states), BLOCK):
                if left < (block := totals(history, first))[-1]:
                    return first + bisect_right(block, left)
                left -= block[-1]
            return 0  # rounding left the probabilities a hair short of 1

        @cache
        def emitted(state: int) -> tuple[Array, memoryview]:
            places = slice(*self._emitters.searchsorted(np.array([state, state + 1], np.int32)))
            require(places.start < places.stop, "emissions")
            return self._emitted[places], self._emissions[places].cumsum().data

        def walk() -> Iterator[tuple[str, int]]:
            history = self._start
            while state := draw_state(history):
                words, cumulative = emitted(state)
                word = words[pick(cumulative, uniform()) if len(words) > 1 else 0]
                yield self.words[word], state
                history = (*history[1:], state)

        return walk
