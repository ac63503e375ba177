# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Applying corrections to a base model's lattice.

    emission(node) += Σ over the token's contexts of weight(context, the node's label)

A correction may want a label that the base did not offer. It then gets a *twin*: a copy of the node
on the base's best path, with the same edges in and out, which starts `margin` behind that node.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.tagger.base.native import Bytes, Hash, Index, Ints, fingerprint, mix
from cython.cimports.tagger.base.pointers import (
    DoublePtr,
    FloatPtr,
    IntPtr,
    LongPtr,
    double_pointer,
    float_pointer,
    int_at,
    int_pointer,
    long_pointer,
    place_of,
)
from cython.cimports.tagger.base.word_forms import WordForms
from cython.cimports.tagger.trellis.workspace import Workspace

from corpora.batch import Batch
from tagger.base.arrays import Array, IntArray
from tagger.trellis.lattice import Lattice

# As in contexts.py. The compiler needs them as constants.
WIDTH = cython.declare(cython.const[cython.int], 9)  # attributes of a token
WORD = cython.declare(cython.const[cython.int], 1)
TAG = cython.declare(cython.const[cython.int], 6)
LABEL = cython.declare(cython.const[cython.int], 7)
NODE = cython.declare(cython.const[cython.int], 8)
CONTEXT = cython.declare(cython.const[cython.int], 5)  # numbers in a compiled context
BITS = cython.declare(cython.const[cython.int], 0x7FFFFFFF)  # of a hash that an attribute keeps
MEMO = 8192  # words whose spellings are remembered


def describe(
    text: Batch, ids: IntArray, first: Index, lattice: Lattice, path: IntArray, classes: tuple
) -> IntArray:
    """The attributes of each column of a lattice that starts at token `first`: (columns, WIDTH).

    `ids` and `path` are the base's, and `classes` are the tag and the label of each state.
    """
    result = np.empty((len(lattice.columns) - 1, WIDTH), np.int32)
    result[lattice.boundaries] = -1
    table: IntPtr = int_pointer(result.reshape(-1))
    letters: Bytes = text.text
    starts: Ints = np.ascontiguousarray(text.starts[first : first + len(path)]).data
    ends: Ints = np.ascontiguousarray(text.ends[first : first + len(path)]).data
    words: IntPtr = int_pointer(ids[first:])
    bounds: IntPtr = int_pointer(lattice.bounds)
    states: IntPtr = int_pointer(lattice.states)
    nodes: IntPtr = int_pointer(path)
    tags: IntPtr = int_pointer(classes[0])
    labels: IntPtr = int_pointer(classes[1])
    forms: WordForms = WordForms()
    # Pairs of a known word and a row that already has its spelling, by the low bits of the word.
    memo_size: Index = min(1 << len(path).bit_length(), MEMO)
    memo_array = np.full(2 * memo_size, -1, np.int32)
    memo: IntPtr = int_pointer(memo_array)
    sentences: Index = lattice.sentences
    sentence: Index
    token: Index
    i: Index
    with cython.nogil:
        for sentence in range(sentences):
            for token in range(bounds[sentence], bounds[sentence + 1]):
                row: Index = WIDTH * (token + sentence + 1)
                slot: Index = 2 * (words[token] & (memo_size - 1))
                if words[token] >= 0 and memo[slot] == words[token]:
                    for i in range(TAG):
                        table[row + i] = table[memo[slot + 1] + i]
                else:
                    forms.read(letters, starts[token], ends[token])
                    _spell(forms, int_at(table, row))
                    memo[slot], memo[slot + 1] = words[token], row
                state: Index = states[nodes[token]] if nodes[token] >= 0 else 0
                table[row + TAG], table[row + LABEL] = tags[state], labels[state]
                table[row + NODE] = nodes[token]
    return result


def context_uses(attributes: IntArray, boundaries: IntArray, reach: Any) -> IntArray:
    """The sorts of context that a `Reach` gives each column: (columns,)."""
    result = np.zeros(len(attributes), np.int32)
    uses: IntPtr = int_pointer(result)
    table: IntPtr = int_pointer(attributes.reshape(-1))
    edges: IntPtr = int_pointer(boundaries)
    slots: LongPtr = long_pointer(reach.index.table)
    mask: Index = len(reach.index.table) // 2 - 1
    affinities: FloatPtr = float_pointer(reach.affinities)
    if_like: IntPtr = int_pointer(reach.uses_if_like)
    if_unlike: IntPtr = int_pointer(reach.uses_if_unlike)
    least: cython.double = reach.least_affinity
    sentences: Index = len(boundaries) - 1
    sentence: Index
    column: Index
    with cython.nogil:
        for sentence in range(sentences):
            affinity: cython.double = 0.0
            for column in range(edges[sentence] + 1, edges[sentence + 1]):
                uses[column] = 1 + place_of(slots, mask, table[WIDTH * column + WORD])
                affinity += affinities[uses[column]]
            by_word: IntPtr = if_like if affinity >= least else if_unlike
            for column in range(edges[sentence] + 1, edges[sentence + 1]):
                uses[column] = by_word[uses[column]]
    return result


def context_keys(attributes: IntArray, columns: IntArray, contexts: Array) -> Array:
    """For training, the key of each context at some tokens' columns: (columns, contexts)."""
    result = np.empty((len(columns), len(contexts)), np.int64)
    keys: LongPtr = long_pointer(result.reshape(-1))
    table: IntPtr = int_pointer(attributes.reshape(-1))
    recipes: LongPtr = long_pointer(contexts.reshape(-1))
    wanted: IntPtr = int_pointer(columns)
    count: Index = len(contexts)
    i: Index
    for i in range(result.size):
        keys[i] = _key(table, wanted[i // count], recipes, i % count)
    return result


def reweigh(
    lattice: Lattice, attributes: IntArray, uses: IntArray, weights: Any, limit: Index
) -> Lattice:
    """The lattice under some `LabelWeights`. `uses` says which sorts of context each column has."""
    old: Workspace = Workspace(lattice)
    new: Workspace = Workspace()
    new.limit = max(limit, old.edge_count, lattice.nodes)
    new.reserve(old.column_count, lattice.nodes, old.edge_count)
    new.arrays["sources"][: old.edge_count] = lattice.sources
    new.arrays["log_transitions"][: old.edge_count] = lattice.log_transitions
    new.column_count, new.edge_count, new.columns[0] = old.column_count, old.edge_count, 0

    table: IntPtr = int_pointer(attributes.reshape(-1))
    sorts: IntPtr = int_pointer(uses)
    contexts: LongPtr = long_pointer(weights.compiled.reshape(-1))
    context_count: Index = len(weights.contexts)
    offering: Index = weights.offering
    slots: LongPtr = long_pointer(weights.index.table)
    mask: Index = len(weights.index.table) // 2 - 1
    starts: IntPtr = int_pointer(weights.starts)
    labels: IntPtr = int_pointer(weights.labels)
    twins: IntPtr = int_pointer(weights.twins)
    values: FloatPtr = float_pointer(weights.values)
    state_labels: IntPtr = int_pointer(weights.state_labels)
    margin: cython.double = weights.margin
    # For one column: the sum for each label, and the states of its twins, at most one to a label.
    scratch = np.zeros(weights.label_count), np.zeros(weights.label_count, np.int32)
    sums: DoublePtr = double_pointer(scratch[0])
    added: IntPtr = int_pointer(scratch[1])
    label_count: Index = weights.label_count

    column: Index
    context: Index
    entry: Index
    node: Index
    i: Index
    with cython.nogil:
        for column in range(old.column_count):
            best: Index = table[WIDTH * column + NODE]
            count: Index = 0
            touched: cython.bint = False
            has_choice: cython.bint = old.columns[column + 1] - old.columns[column] > 1
            for context in range(context_count if best >= 0 and sorts[column] else 0):
                if context >= offering and not (has_choice or count):
                    break
                if not sorts[column] & contexts[CONTEXT * context]:
                    continue
                row: Index = place_of(slots, mask, _key(table, column, contexts, context))
                if row < 0:
                    continue
                touched = True
                for entry in range(starts[row], starts[row + 1]):
                    sums[labels[entry]] += values[entry]
                for entry in range(starts[row], starts[row + 1] if context < offering else 0):
                    if twins[entry] and labels[entry] != state_labels[old.states[best]]:
                        count = _add_once(added, count, twins[entry], state_labels)
            _copy_column(old, new, column, count, table[WIDTH * max(column - 1, 0) + NODE])
            if touched:
                for i in range(count):
                    node = new.columns[column + 1] - count + i
                    _twin(new, node, new.columns[column] + best - old.columns[column])
                    new.states[node] = added[i]
                    new.log_emissions[node] -= margin
                for node in range(new.columns[column], new.columns[column + 1]):
                    new.log_emissions[node] += sums[state_labels[new.states[node]]]
                for i in range(label_count):
                    sums[i] = 0.0
    return new.lattice(lattice.bounds)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(-1, check=False)
def _copy_column(
    old: Workspace, new: Workspace, column: Index, twins: Index, best_before: Index
) -> cython.int:
    """Append a column's nodes, and leave room after them for its twins."""
    shift: Index = new.columns[column] - old.columns[column]
    end: Index = old.columns[column + 1] + shift + twins
    new.reserve(0, end, 0)
    new.columns[column + 1] = end
    before: Index = max(column - 1, 0)
    width: Index = old.columns[column] - old.columns[before]
    twins_before: Index = new.columns[column] - new.columns[before] - width
    node: Index
    for node in range(old.columns[column], old.columns[column + 1]):
        new.states[node + shift] = old.states[node]
        new.log_emissions[node + shift] = old.log_emissions[node]
        new.first_edges[node + shift] = old.first_edges[node]
        new.last_edges[node + shift] = old.last_edges[node]
        if twins_before:
            _link_twins(new, node + shift, best_before - old.columns[before], width, twins_before)
    return 0


@cython.cfunc
@cython.nogil
@cython.exceptval(-1, check=False)
def _link_twins(new: Workspace, node: Index, best: Index, width: Index, twins: Index) -> cython.int:
    """Give a node a new list of edges: its own, and that from `best` again for each twin."""
    first: Index = new.first_edges[node]
    last: Index = new.last_edges[node]
    at: Index = new.edge_count
    new.reserve(0, 0, at + (last - first) * (1 + twins))
    new.first_edges[node] = at
    twin: Index
    edge: Index
    for edge in range(first, last):
        new.sources[at], new.log_transitions[at] = new.sources[edge], new.log_transitions[edge]
        at += 1
    for twin in range(width, width + twins):
        for edge in range(first, last):
            if new.sources[edge] == best:
                new.sources[at], new.log_transitions[at] = twin, new.log_transitions[edge]
                at += 1
    new.last_edges[node] = new.edge_count = at
    return 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _twin(new: Workspace, node: Index, original: Index) -> cython.void:
    new.log_emissions[node] = new.log_emissions[original]
    new.first_edges[node] = new.first_edges[original]
    new.last_edges[node] = new.last_edges[original]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _add_once(states: IntPtr, count: Index, state: Index, labels: IntPtr) -> Index:
    """Append a state to a list, unless one with its label is there. Returns the list's length."""
    i: Index
    for i in range(count):
        if labels[states[i]] == labels[state]:
            return count
    states[count] = state
    return count + 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _key(table: IntPtr, column: Index, contexts: LongPtr, context: Index) -> cython.longlong:
    at: Index = CONTEXT * context
    first: Hash = table[WIDTH * column + contexts[at + 2]] & BITS
    second: Hash = table[WIDTH * column + contexts[at + 3]] & BITS
    third: Hash = table[WIDTH * column + contexts[at + 4]] & BITS
    return mix(mix(contexts[at + 1], first << 31 | second), third)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _spell(word: WordForms, row: IntPtr) -> cython.void:
    """Fill the attributes that a word has wherever it stands."""
    row[0], row[WORD] = 0, fingerprint(word.lower, 0, word.lower_size) & BITS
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
