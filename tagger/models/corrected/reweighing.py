# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Applying corrections to a base model's lattice.

    emission(node) += Σ over the token's contexts of weight(context, the node's label)

A correction may want a label that the base did not offer. It then gets a *twin*: a copy of the node
on the base's best path, with the same edges in and out, which starts `margin` behind that node.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.tagger.base.native import IMPOSSIBLE, Hash, Index, fingerprint, mix
from cython.cimports.tagger.base.pointers import (
    IntPtr,
    LongPtr,
    double_pointer,
    float_pointer,
    int_at,
    int_pointer,
    long_at,
    long_pointer,
    place_of,
)
from cython.cimports.tagger.base.tokens import Tokens
from cython.cimports.tagger.base.word_forms import WordForms
from cython.cimports.tagger.models.driver import Driver
from cython.cimports.tagger.trellis.viterbi import best_path
from cython.cimports.tagger.trellis.workspace import Workspace

from tagger.base.arrays import Array, IntArray
from tagger.trellis.lattice import Lattice

# Places in a row, as in `contexts.ATTRIBUTES`. The compiler needs them as constants.
WORD = cython.declare(cython.const[cython.int], 1)
TAG = cython.declare(cython.const[cython.int], 6)  # the first that depends on the sentence
LABEL = cython.declare(cython.const[cython.int], 7)
NODE = cython.declare(cython.const[cython.int], 8)
USES = cython.declare(cython.const[cython.int], 9)
WIDTH = cython.declare(cython.const[cython.int], 10)

CONTEXT = cython.declare(cython.const[cython.int], 5)  # numbers in a compiled context
BITS = cython.declare(cython.const[cython.int], 0x7FFFFFFF)  # of a hash that an attribute keeps
MEMO = cython.declare(cython.const[cython.int], 8192)  # known words whose spellings are remembered


class CorrectedDriver(Driver):
    def __init__(self, model: Any, base: Driver) -> None:
        """For a `CorrectedModel`, and a driver of its base."""
        self._reweigher = Reweigher(model)
        super().__init__(base.finder, self._reweigher.lattice)
        self._base, self.tokens = base, base.tokens

    def fill(self, first: Index, last: Index) -> cython.int:
        self._base.fill(first, last)
        self._own_bounds[0], self._own_bounds[1] = first, last
        return self._reweigher.fill(self._base.lattice, self.tokens, self._own_bounds, 1)

    def fill_group(self, bounds: IntPtr, count: Index) -> Index:
        count = self._base.fill_group(bounds, count)
        self._reweigher.fill(self._base.lattice, self.tokens, bounds, count)
        self.approximated += self.lattice.approximate
        return count


class Reweigher:
    """Writes the corrected lattice of a `CorrectedModel`, in one thread."""

    def __init__(self, model: Any) -> None:
        weights, reach = model.weights, model.reach
        self.lattice = Workspace()
        self._attributes = Attributes(model.tagsets["native"].tags, weights.state_labels)
        # For one column: the sum of weights for each label, and its twins, at most one to a label.
        sums, twin_states = np.zeros(weights.label_count), np.zeros(weights.label_count, np.int32)
        self._arrays = weights, reach, sums, twin_states
        self._sums, self._twin_states = double_pointer(sums), int_pointer(twin_states)
        self._label_count, self._margin = weights.label_count, weights.margin
        self._contexts = long_pointer(weights.compiled.reshape(-1))
        self._context_count, self._offering = len(weights.contexts), weights.offering
        self._rows, self._words = long_pointer(weights.index.table), long_pointer(reach.index.table)
        self._row_mask = len(weights.index.table) // 2 - 1
        self._word_mask = len(reach.index.table) // 2 - 1
        self._starts, self._values = int_pointer(weights.starts), float_pointer(weights.values)
        self._labels, self._twins = int_pointer(weights.labels), int_pointer(weights.twins)
        self._affinities = float_pointer(reach.affinities)
        self._least_affinity = reach.least_affinity
        self._if_like = int_pointer(reach.uses_if_like)
        self._if_unlike = int_pointer(reach.uses_if_unlike)

    def reweighed(self, base: Lattice, tokens: Tokens, bounds: IntArray, limit: Index) -> Lattice:
        """`fill`, for a lattice that no driver made. The result lasts until the next call."""
        self.lattice.limit = max(limit, len(base.sources))
        self.fill(Workspace(base), tokens, int_pointer(bounds), len(bounds) - 1)
        return self.lattice.lattice(base.bounds)

    def fill(self, base: Workspace, tokens: Tokens, bounds: IntPtr, count: Index) -> cython.int:
        """Make `lattice` from the base's, which holds `count` sentences with these bounds."""
        self._attributes.fill(base, tokens, bounds, count)
        i: Index
        for i in range(count):
            self._find_uses(bounds[i] - bounds[0] + i + 1, bounds[i + 1] - bounds[0] + i + 1)

        self.lattice.reserve(base.column_count, base.columns[base.column_count], base.edge_count)
        self.lattice.column_count, self.lattice.edge_count = base.column_count, base.edge_count
        self.lattice.approximate, self.lattice.columns[0] = base.approximate, 0
        sources, log_transitions = self.lattice.sources, self.lattice.log_transitions
        for i in range(base.edge_count):
            sources[i], log_transitions[i] = base.sources[i], base.log_transitions[i]

        column: Index
        for column in range(base.column_count):
            best: Index = self._attributes.table[WIDTH * column + NODE]
            has_choice: cython.bint = base.columns[column + 1] - base.columns[column] > 1
            self._twin_count = 0
            weighed: cython.bint = best >= 0 and self._sum_weights(column, has_choice)
            self._copy_column(base, column)
            if weighed:
                self._add_weights(column, best)
        return 0

    def _find_uses(self, first: Index, last: Index) -> cython.void:
        """Note the sorts of context that the tokens in these columns, one sentence, use."""
        table = self._attributes.table
        affinity: cython.double = 0.0
        column: Index
        for column in range(first, last):
            word: Index = 1 + place_of(self._words, self._word_mask, table[WIDTH * column + WORD])
            table[WIDTH * column + USES] = word
            affinity += self._affinities[word]
        uses: IntPtr = self._if_like if affinity >= self._least_affinity else self._if_unlike
        for column in range(first, last):
            table[WIDTH * column + USES] = uses[table[WIDTH * column + USES]]

    def _sum_weights(self, column: Index, has_choice: cython.bint) -> cython.bint:
        """Sum a token's weights by label, and list its twins. False if it has no weights."""
        uses: Index = self._attributes.table[WIDTH * column + USES]
        label: Index = self._attributes.table[WIDTH * column + LABEL]
        found: cython.bint = False
        i: Index
        entry: Index
        for i in range(self._context_count if uses else 0):
            if i >= self._offering and not (has_choice or self._twin_count):
                break
            context: LongPtr = long_at(self._contexts, CONTEXT * i)
            if not uses & context[0]:
                continue
            row: Index = place_of(self._rows, self._row_mask, self._attributes.key(column, context))
            if row < 0:
                continue
            found = True
            for entry in range(self._starts[row], self._starts[row + 1]):
                self._sums[self._labels[entry]] += self._values[entry]
                if i < self._offering and self._twins[entry] and self._labels[entry] != label:
                    self._offer(self._twins[entry])
        return found

    def _offer(self, state: Index) -> cython.void:
        """List a twin, unless there is one with its label."""
        labels = self._attributes.labels
        i: Index
        for i in range(self._twin_count):
            if labels[self._twin_states[i]] == labels[state]:
                return
        self._twin_states[self._twin_count] = state
        self._twin_count += 1

    def _copy_column(self, base: Workspace, column: Index) -> cython.int:
        """Append a column's nodes, and leave room after them for its twins."""
        shift: Index = self.lattice.columns[column] - base.columns[column]
        end: Index = base.columns[column + 1] + shift + self._twin_count
        if end > self.lattice.node_room:
            self.lattice.reserve(0, end, 0)
        self.lattice.columns[column + 1] = end
        before: Index = max(column - 1, 0)
        width: Index = base.columns[column] - base.columns[before]
        twins: Index = self.lattice.columns[column] - self.lattice.columns[before] - width
        best: Index = self._attributes.table[WIDTH * before + NODE]
        node: Index
        for node in range(base.columns[column], base.columns[column + 1]):
            self.lattice.states[node + shift] = base.states[node]
            self.lattice.log_emissions[node + shift] = base.log_emissions[node]
            self.lattice.first_edges[node + shift] = base.first_edges[node]
            self.lattice.last_edges[node + shift] = base.last_edges[node]
            if twins:
                self._link_twins(node + shift, best, width, twins)
        return 0

    def _link_twins(self, node: Index, best: Index, width: Index, twins: Index) -> cython.int:
        """Give a node a new list of edges: its own, and that from `best` again for each twin.

        The column before has `width` nodes of the base's, and then its twins.
        """
        first: Index = self.lattice.first_edges[node]
        last: Index = self.lattice.last_edges[node]
        at: Index = self.lattice.edge_count
        self.lattice.reserve(0, 0, at + (last - first) * (1 + twins))
        self.lattice.first_edges[node] = at
        sources, log_transitions = self.lattice.sources, self.lattice.log_transitions
        twin: Index
        edge: Index
        for edge in range(first, last):
            sources[at], log_transitions[at] = sources[edge], log_transitions[edge]
            at += 1
        for twin in range(width, width + twins):
            for edge in range(first, last):
                sources[at], log_transitions[at] = twin, log_transitions[edge]
                at += sources[edge] == best
        self.lattice.last_edges[node] = self.lattice.edge_count = at
        return 0

    def _add_weights(self, column: Index, best: Index) -> cython.void:
        """Write a column's twins, add the sums to its nodes, and clear the sums."""
        states, log_emissions = self.lattice.states, self.lattice.log_emissions
        first: Index = self.lattice.columns[column]
        last: Index = self.lattice.columns[column + 1]
        i: Index
        for i in range(self._twin_count):
            twin: Index = last - self._twin_count + i
            states[twin] = self._twin_states[i]
            log_emissions[twin] = log_emissions[first + best] - self._margin
            self.lattice.first_edges[twin] = self.lattice.first_edges[first + best]
            self.lattice.last_edges[twin] = self.lattice.last_edges[first + best]
        for i in range(first, last):
            log_emissions[i] += self._sums[self._attributes.labels[states[i]]]
        for i in range(self._label_count):
            self._sums[i] = 0.0


class Attributes:
    """A row of `contexts.ATTRIBUTES` for each column of a base's lattice. A boundary's is -1s."""

    def __init__(self, tags: IntArray, labels: IntArray) -> None:
        """Both arrays are by state."""
        memo = np.zeros(TAG * MEMO, np.int32)  # spellings, each with its word's id plus 1 first
        self._arrays, self._forms, self._room = (tags, labels, memo), WordForms(), 0
        self._tags, self.labels, self._memo = (
            int_pointer(tags),
            int_pointer(labels),
            int_pointer(memo),
        )

    def keys(self, base: Lattice, tokens: Tokens, bounds: IntArray, contexts: Array) -> tuple:
        """For training: each token's word, and the key of each of some compiled contexts."""
        self.fill(Workspace(base), tokens, int_pointer(bounds), len(bounds) - 1)
        columns = base.token_columns.astype(np.int64)
        result = np.empty((len(columns), len(contexts)), np.int64)
        keys: LongPtr = long_pointer(result.reshape(-1))
        wanted: LongPtr = long_pointer(columns)
        compiled: LongPtr = long_pointer(contexts.reshape(-1))
        count: Index = len(contexts)
        i: Index
        for i in range(result.size):
            keys[i] = self.key(wanted[i // count], long_at(compiled, CONTEXT * (i % count)))
        return self._table[WIDTH * columns + WORD].astype(np.int64), result

    def fill(self, base: Workspace, tokens: Tokens, bounds: IntPtr, count: Index) -> cython.int:
        """Find the best path of each of `count` sentences with these bounds, and describe them."""
        if base.column_count > self._room:
            with cython.gil:
                self._room = 2 * base.column_count
                self._table = np.empty(WIDTH * self._room, np.int32)
                self.table = int_pointer(self._table)
        sentence: Index
        token: Index
        i: Index
        for sentence in range(count + 1):
            start: Index = bounds[sentence] - bounds[0] + sentence
            for i in range(WIDTH):
                self.table[WIDTH * start + i] = -1
            if sentence == count:
                break
            end: Index = start + bounds[sentence + 1] - bounds[sentence] + 1
            possible: cython.bint = best_path(base, start, end) > IMPOSSIBLE
            for token in range(bounds[sentence], bounds[sentence + 1]):
                column: Index = start + 1 + token - bounds[sentence]
                row: IntPtr = int_at(self.table, WIDTH * column)
                self._spell(tokens, token, row)
                state: Index = base.states[base.path[column]] if possible else 0
                row[TAG], row[LABEL] = self._tags[state], self.labels[state]
                row[NODE] = base.path[column] - base.columns[column] if possible else -1
        return 0

    def _spell(self, tokens: Tokens, token: Index, row: IntPtr) -> cython.int:
        """Fill the attributes that a word has wherever it stands."""
        word: Index = tokens.ids[token]
        memo: IntPtr = int_at(self._memo, TAG * (word & (MEMO - 1)))
        if word < 0 or memo[0] != word + 1:
            self._forms.read(tokens.text, tokens.starts[token], tokens.ends[token])
            _spelling(self._forms, memo)
            memo[0] = word + 1
        i: Index
        for i in range(WORD, TAG):
            row[i] = memo[i]
        row[0] = 0
        return 0

    def key(self, column: Index, context: LongPtr) -> cython.longlong:
        """The hash of a compiled context at a token."""
        first: Hash = self.table[WIDTH * column + context[2]] & BITS
        second: Hash = self.table[WIDTH * column + context[3]] & BITS
        third: Hash = self.table[WIDTH * column + context[4]] & BITS
        return mix(mix(context[1], first << 31 | second), third)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _spelling(word: WordForms, row: IntPtr) -> cython.void:
    """Write a word's hash, its two suffixes, its shape and its initial."""
    row[WORD] = fingerprint(word.lower, 0, word.lower_size) & BITS
    at: Index = word.lower_size
    letters: Index
    for letters in range(1, 4):
        at = max(at - 1, 0)
        while at > 0 and word.lower[at] & 0xC0 == 0x80:  # inside a character
            at -= 1
        if letters > 1:
            row[letters] = fingerprint(word.lower, at, word.lower_size) & BITS
    shape: Hash = 0
    for at in range(word.shape_size):
        if at == 0 or word.shape[at] != word.shape[at - 1]:
            shape = mix(shape, word.shape[at])
    row[4], row[5] = shape & BITS, word.shape[0] if word.shape_size else 0
