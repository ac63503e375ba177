# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""From words to tags or scores in compiled code, a sentence or a few at a time.

Their lattice fits in the processor's nearest caches, and the next reuses its memory. So the same
few steps serve a call on one sentence and a call on a million.
"""

from collections.abc import Callable
from typing import Any

import cython
import numpy as np
from cython.cimports.tagger.base.native import IMPOSSIBLE, Index, Ints, OutDoubles
from cython.cimports.tagger.base.pointers import (
    DoublePtr,
    IntPtr,
    double_pointer,
    int_at,
    int_pointer,
)
from cython.cimports.tagger.base.tokens import Tokens
from cython.cimports.tagger.base.word_forms import WordFinder
from cython.cimports.tagger.trellis.backward import clear_counts, find_posteriors
from cython.cimports.tagger.trellis.forward import exponentiate_weights, sum_of_steps, sum_paths
from cython.cimports.tagger.trellis.viterbi import best_path
from cython.cimports.tagger.trellis.workspace import Workspace

from corpora.batch import Batch
from tagger.base.arrays import FloatArray, IntArray
from tagger.models.interface import ListedRows
from tagger.trellis.lattice import Lattice

LARGEST_KEPT = 1_000_000  # nodes and edges; a workspace that has grown past this is not reused


class Driver:
    """Runs a model in one thread. A kind of model subclasses it, and supplies `fill`."""

    def __init__(self, finder: WordFinder, lattice: Workspace) -> None:
        self.tokens, self.finder, self.lattice = Tokens(), finder, lattice
        self.approximated = 0  # how many sentences have had paths left out
        self._spelling_room = 0  # the size of `spelt_columns`
        self.log_spellings = double_pointer(np.zeros(0))
        self._own_array = np.zeros(2, np.int32)
        self._own_bounds = int_pointer(self._own_array)  # of a lone sentence

    def fill(self, first: Index, last: Index) -> cython.int:
        """Make `lattice` that of one sentence: `tokens` from `first` to `last`, with their ids."""
        with cython.gil:
            raise NotImplementedError

    def fill_group(self, bounds: IntPtr, count: Index) -> Index:
        """`fill` for the first of `count` sentences with these bounds, or for several end to end.

        Returns how many.
        """
        self.fill(bounds[0], bounds[1])
        self.approximated += self.lattice.approximate
        return 1

    def use(self, listed: ListedRows | None) -> None:
        """Take the candidates of a user's lexicon for the next batch, or with None stop."""

    def fill_to_sum(self, bounds: IntPtr, count: Index) -> Index:
        """`fill_group`, with the weights as probabilities too."""
        count = self.fill_group(bounds, count)
        exponentiate_weights(self.lattice)
        return count

    def sum(self, start: Index, end: Index) -> cython.int:
        """Run the forward algorithm on that lattice, between two columns of one node."""
        sum_paths(self.lattice, start, end)
        return 0

    def find_spellings(self) -> None:
        """Prepare to `spell` the sentences of `tokens`, in order."""

    def spell(self, bounds: IntPtr, count: Index) -> Index:
        """Charge the unknown words of that lattice for their spellings, and return how many.

        The part of log P(spelling | state) that depends on the state goes into the emissions. The
        rest may be too small to exponentiate, and is listed in `log_spellings`, by `spelt_columns`.
        """
        return 0

    def score(self, bounds: IntPtr, count: Index, spelling: cython.bint) -> Index:
        """Leave a group's steps in `lattice.log_scales`, and return how many sentences it has."""
        count = self.fill_to_sum(bounds, count)
        if self.lattice.column_count > self._spelling_room:
            with cython.gil:
                self._spelling_room = 2 * self.lattice.column_count
                self._spelt_array = np.empty(self._spelling_room, np.int32)
                self.spelt_columns = int_pointer(self._spelt_array)
        spelt: Index = self.spell(bounds, count) if spelling else 0
        i: Index
        for i in range(count):
            self.sum(bounds[i] - bounds[0] + i, bounds[i + 1] - bounds[0] + i + 1)
        self._add_spellings(spelt)
        return count

    def _score_again_with_spellings(self, bounds: IntPtr, count: Index) -> cython.int:
        """Turn the steps that `score` left without spellings into those with them.

        Every path passes through a column of one node, so the steps after it do not depend on
        those before. Only the stretches between such columns that hold an unknown word change.
        """
        spelt: Index = self.spell(bounds, count)
        end: Index = 0
        i: Index
        for i in range(spelt):
            if self.spelt_columns[i] > end:
                start: Index = self._next_narrow(self.spelt_columns[i] - 1, -1)
                end = self._next_narrow(self.spelt_columns[i], 1)
                self.sum(start, end)
        self._add_spellings(spelt)
        return 0

    def _next_narrow(self, column: Index, step: Index) -> Index:
        """The nearest column of one node, from here on in one direction."""
        while self.lattice.columns[column + 1] - self.lattice.columns[column] != 1:
            column += step
        return column

    def _add_spellings(self, count: Index) -> cython.void:
        steps: DoublePtr = self.lattice.log_scales
        i: Index
        for i in range(count):
            steps[self.spelt_columns[i]] += self.log_spellings[i]

    # For one sentence, given as a list of words. Each returns None if a word is not valid, or if
    # the sentence had paths left out.

    def tag(self, words: list, names: list, paired: cython.bint) -> list | None:
        """The name of each word's best state, with the word if `paired`.

        None if the sentence is impossible.
        """
        count: Index = self._load(words)
        if count < 0:
            return None
        self.fill(0, count)
        if self.lattice.approximate or best_path(self.lattice, 0, count + 1) == IMPOSSIBLE:
            return None
        result: list = [None] * count
        token: Index
        for token in range(count):
            name = names[self.lattice.states[self.lattice.path[token + 1]]]
            result[token] = (words[token], name) if paired else name
        return result

    def confidence(self, words: list, names: list, tags: IntArray) -> list | None:
        """The names that `tag` gives, each with the posterior of its tag. `tags` is (states,)."""
        if (result := self.tag(words, names, False)) is None:
            return None
        state_tags: IntPtr = int_pointer(tags)
        clear_counts(self.lattice)
        find_posteriors(self.lattice, 0, len(words) + 1)
        return [(name, self._tag_posterior(at, state_tags)) for at, name in enumerate(result, 1)]

    def log_prob(self, words: list, spelling: cython.bint) -> float | None:
        self._own_bounds[1] = self._load(words)
        if self._own_bounds[1] < 0:
            return None
        if spelling:
            self.find_spellings()
        self.score(self._own_bounds, 1, spelling)
        return None if self.lattice.approximate else sum_of_steps(self.lattice, 0, len(words) + 1)

    def _load(self, words: list) -> Index:
        count: Index = self.tokens.load(words)
        self.finder.find(self.tokens, 0, count)
        return count

    # For a batch, whose words `find` has looked up.

    def find(self, batch: Batch) -> IntArray:
        return self.finder.ids(batch)

    def best_states(self, bounds: Ints) -> IntArray:
        """The state of each token on its sentence's best path; 0 in an impossible sentence."""
        result = np.zeros(bounds[len(bounds) - 1], np.int32)
        states: IntPtr = int_pointer(result)
        rest: IntPtr = int_pointer(bounds)
        left: Index = len(bounds) - 1
        i: Index
        with cython.nogil:
            while left:
                count: Index = self.fill_group(rest, left)
                for i in range(count):
                    self._find_states(rest[i], rest[i + 1], rest[i] - rest[0] + i, states)
                rest = int_at(rest, count)
                left -= count
        return result

    def _find_states(self, first: Index, last: Index, start: Index, states: IntPtr) -> cython.bint:
        """Write the best states of the sentence from column `start`. False if it is impossible."""
        if not best_path(self.lattice, start, start + last - first + 1) > IMPOSSIBLE:
            return False
        path, node_states = self.lattice.path, self.lattice.states
        token: Index
        for token in range(first, last):
            states[token] = node_states[path[start + token - first + 1]]
        return True

    def confident_states(self, bounds: Ints, tags: IntArray) -> tuple[IntArray, FloatArray]:
        """The `best_states`, and the posterior of each one's tag."""
        result = np.zeros(bounds[len(bounds) - 1], np.int32), np.zeros(bounds[len(bounds) - 1])
        states: IntPtr = int_pointer(result[0])
        posteriors: OutDoubles = result[1].data
        state_tags: IntPtr = int_pointer(tags)
        sentence: Index
        token: Index
        with cython.nogil:
            for sentence in range(len(bounds) - 1):
                first: Index = bounds[sentence]
                last: Index = bounds[sentence + 1]
                self.fill(first, last)
                self.approximated += self.lattice.approximate
                if self._find_states(first, last, 0, states):
                    clear_counts(self.lattice)
                    find_posteriors(self.lattice, 0, last - first + 1)
                    for token in range(first, last):
                        posteriors[token] = self._tag_posterior(token - first + 1, state_tags)
        return result

    def log_steps(self, bounds: Ints, spelt: cython.bint, unspelt: cython.bint) -> FloatArray:
        """log P(a token or an end | all before it): a row with spellings, and a row without.

        A row that is not asked for is not filled.
        """
        result = np.empty((2, bounds[len(bounds) - 1] + len(bounds) - 1))
        spelt_steps: DoublePtr = double_pointer(result[0])
        unspelt_steps: DoublePtr = double_pointer(result[1])
        sentence: Index = 0
        every: IntPtr = int_pointer(bounds)
        if spelt:
            self.find_spellings()
        with cython.nogil:
            while sentence < len(bounds) - 1:
                rest: IntPtr = int_at(every, sentence)
                count: Index = self.score(rest, len(bounds) - 1 - sentence, not unspelt)
                if unspelt:
                    self._copy_steps(unspelt_steps, rest[0] + sentence)
                if spelt and unspelt:
                    self._score_again_with_spellings(rest, count)
                if spelt:
                    self._copy_steps(spelt_steps, rest[0] + sentence)
                sentence += count
        return result

    def _copy_steps(self, steps: DoublePtr, at: Index) -> cython.void:
        step: Index
        for step in range(self.lattice.column_count - 1):
            steps[at + step] = self.lattice.log_scales[step + 1]

    def joined_lattice(self, bounds: Ints, limit: Index) -> Lattice:
        """One lattice of several sentences, for the algorithms that the driver does not run."""
        joined: Workspace = Workspace()
        joined.limit = limit
        count: Index = bounds[len(bounds) - 1] - bounds[0] + len(bounds)
        joined.reserve(count, min(2 * count, limit), min(4 * count, limit))
        every: IntPtr = int_pointer(bounds)
        sentence: Index = 0
        with cython.nogil:
            while sentence < len(bounds) - 1:
                sentence += self.fill_group(int_at(every, sentence), len(bounds) - 1 - sentence)
                joined.append(self.lattice)
        return joined.lattice(np.subtract(bounds, bounds[0], dtype=np.int32))

    def _tag_posterior(self, column: Index, tags: IntPtr) -> cython.double:
        """The posterior of the best path's tag: that of all the column's nodes that print as it."""
        states: IntPtr = self.lattice.states
        tag: Index = tags[states[self.lattice.path[column]]]
        total: cython.double = 0.0
        node: Index
        for node in range(self.lattice.columns[column], self.lattice.columns[column + 1]):
            total += self.lattice.posteriors[node] if tags[states[node]] == tag else 0.0
        return min(total, 1.0)


class Drivers:
    """A model's idle drivers. A call takes one, or makes one, and puts it back after."""

    def __init__(self, make: Callable[[], Driver]) -> None:
        self._make = make
        self._idle: list[Driver] = []

    def take(self) -> Driver:
        try:
            return self._idle.pop()
        except IndexError:
            return self._make()

    def put_back(self, driver: Driver) -> None:
        if driver.lattice.node_room + driver.lattice.edge_room <= LARGEST_KEPT:
            self._idle.append(driver)

    def run(self, method: Callable[..., Any], *arguments: Any) -> Any:
        """`method(driver, *arguments)`."""
        driver: Driver = self.take()
        result = method(driver, *arguments)
        self.put_back(driver)
        return result
