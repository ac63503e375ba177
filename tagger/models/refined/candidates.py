# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The states that each token may be in: a lattice's nodes, before it has edges."""

from dataclasses import dataclass
from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.tagger.base.native import (
    Bytes,
    Chars,
    Doubles,
    Floats,
    Index,
    Ints,
    Longs,
    OutBytes,
    OutDoubles,
    OutFloats,
    OutInts,
    OutShorts,
    prefetch,
)

from corpora.batch import Batch
from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.base.errors import MAX_SIZE, TooLargeError

# Most rows are no longer than this. Copying this many regardless, and then writing over the excess,
# is quicker than a loop whose length the processor cannot predict.
STRIDE = cython.declare(cython.const[cython.int], 4)

# 1 for a small letter and 2 for a capital, among the characters of one or two bytes.
CASES = bytes(c.islower() + 2 * c.isupper() for c in map(chr, range(0x800)))


class Rows(NamedTuple):
    """Lists of candidates. Row r is places `starts[r]` to `ends[r]` of the other two."""

    starts: IntArray
    ends: IntArray
    states: IntArray
    log_weights: Array  # float32


class Reading(NamedTuple):
    """A text's tokens as rows of the lexicon, or as mixtures of its rows and guessed ones."""

    rows: IntArray  # (tokens,) a row, or ~m for mixture m
    parts: IntArray  # (mixtures, parts) rows, the guessed after the lexicon's; -1 for none
    log_shares: FloatArray  # (mixtures, parts)
    known: Rows
    guessed: Rows


@dataclass(frozen=True)
class Candidates:
    """The first fields of a `Lattice`. A boundary is state 0."""

    bounds: IntArray
    columns: IntArray
    states: IntArray
    log_emissions: FloatArray
    rows: IntArray  # (columns,) two columns of one row hold the same states


def gather(reading: Reading, bounds: IntArray) -> Candidates:
    """The candidates of the sentences with these bounds."""
    first: Index = bounds[0]
    sentences: Ints = bounds.data
    rows: Ints = reading.rows.data
    parts: Ints = reading.parts.ravel().data
    log_shares: Doubles = reading.log_shares.ravel().data
    width: Index = reading.parts.shape[1]
    starts: Ints = reading.known.starts.data
    ends: Ints = reading.known.ends.data
    known_states: Ints = reading.known.states.data
    known_weights: Floats = reading.known.log_weights.data
    guessed_starts: Ints = reading.guessed.starts.data
    guessed_ends: Ints = reading.guessed.ends.data
    guessed_states: Ints = reading.guessed.states.data
    guessed_weights: Floats = reading.guessed.log_weights.data
    sentence: Index
    token: Index
    part: Index
    row: Index
    i: Index

    node: Index = len(sentences)
    with cython.nogil:
        for token in range(first, sentences[len(sentences) - 1]):
            row = rows[token]
            if row >= 0:
                node += ends[row] - starts[row]
                continue
            for part in range(~row * width, (~row + 1) * width):
                row = parts[part]
                if row >= len(starts):
                    node += guessed_ends[row - len(starts)] - guessed_starts[row - len(starts)]
                elif row >= 0:
                    node += ends[row] - starts[row]
    if node > MAX_SIZE:
        raise TooLargeError("nodes")

    count: Index = sentences[len(sentences) - 1] - first + len(sentences)
    state_array, weight_array = np.empty(node + STRIDE, np.int32), np.empty(node + STRIDE)
    result = Candidates(
        bounds - bounds[0],
        np.empty(count + 1, np.int32),
        state_array[:node],
        weight_array[:node],
        np.full(count, len(starts), np.int32),
    )
    columns: OutInts = result.columns.data
    states: OutInts = state_array.data
    log_emissions: OutDoubles = weight_array.data
    column_rows: OutInts = result.rows.data
    with cython.nogil:
        columns[0], states[0], log_emissions[0] = 0, 0, 0.0
        node = 1
        column: Index = 1
        for sentence in range(len(sentences) - 1):
            for token in range(sentences[sentence], sentences[sentence + 1]):
                columns[column] = node
                column_rows[column] = row = rows[token]
                column += 1
                if row >= 0:
                    start: Index = starts[row]
                    size: Index = ends[row] - start
                    for i in range(STRIDE):
                        at: Index = min(start + i, len(known_states) - 1)
                        states[node + i], log_emissions[node + i] = (
                            known_states[at],
                            known_weights[at],
                        )
                    for i in range(STRIDE, size):
                        states[node + i] = known_states[start + i]
                        log_emissions[node + i] = known_weights[start + i]
                    node += size
                    continue
                for part in range(~row * width, (~row + 1) * width):
                    row = parts[part]
                    if row >= len(starts):
                        row -= len(starts)
                        for i in range(guessed_starts[row], guessed_ends[row]):
                            states[node] = guessed_states[i]
                            log_emissions[node] = guessed_weights[i] + log_shares[part]
                            node += 1
                    elif row >= 0:
                        for i in range(starts[row], ends[row]):
                            states[node] = known_states[i]
                            log_emissions[node] = known_weights[i] + log_shares[part]
                            node += 1
            columns[column], states[node], log_emissions[node] = node, 0, 0.0
            column += 1
            node += 1
        columns[column] = node
    return result


def likely_classes(
    features: IntArray, weights: Array, classes: Index, margin: Index, most: Index
) -> Rows:
    """For each row of features, up to `most` classes that score within `margin` of the best.

    `weights` is int8, (features · classes,). A class is weighed by its score less the best.
    """
    count: Index = features.shape[0]
    width: Index = features.shape[1]
    edges = np.zeros(count + 1, np.int32)
    chosen, behind = np.empty(count * most, np.int32), np.empty(count * most, np.float32)
    ends: OutInts = edges[1:].data
    out_classes: OutInts = chosen.data
    out_scores: OutFloats = behind.data
    ids: Ints = features.ravel().data
    table: Chars = weights.data
    lines: Longs = weights[: len(weights) // 8 * 8].view(np.int64).data
    scores: OutShorts = np.empty(classes, np.int16).data
    rows: OutInts = np.empty(width, np.int32).data
    row: Index
    word: Index
    i: Index
    c: Index
    size: Index = 0
    with cython.nogil:
        for word in range(count):
            present: Index = 0
            for i in range(word * width, (word + 1) * width):
                rows[present] = row = max(ids[i], 0) * classes
                present += ids[i] >= 0
                prefetch(lines, row >> 3)
                prefetch(lines, (row + classes - 1) >> 3)
            for c in range(classes):
                scores[c] = 0
            for i in range(present):
                row = rows[i]
                for c in range(classes):
                    scores[c] += table[row + c]
            best: cython.short = scores[0]
            for c in range(classes):
                best = max(best, scores[c])
            first: Index = size
            for c in range(classes):
                if scores[c] < best - margin:
                    continue
                if size - first < most:
                    size += 1
                elif scores[c] - best <= out_scores[size - 1]:
                    continue
                i = size - 1  # insert it in order, the last dropping out if the list is full
                while i > first and out_scores[i - 1] < scores[c] - best:
                    out_classes[i], out_scores[i] = out_classes[i - 1], out_scores[i - 1]
                    i -= 1
                out_classes[i], out_scores[i] = c, scores[c] - best
            ends[word] = size
    return Rows(edges[:count], edges[1:], chosen[:size], behind[:size])


def headlines(sentences: Batch) -> Array:
    """Mark the capitalised tokens of sentences in which a capital says nothing: (tokens,).

    Such a sentence has three or more of them, and besides at most half as many short words, as in
    "Council Approves a Plan for Old Bridge". Two are enough if the second letters are capitals.
    """
    result = np.zeros(len(sentences.starts), np.uint8)
    marks: OutBytes = result.data
    text: Bytes = sentences.text
    starts: Ints = np.ascontiguousarray(sentences.starts).data
    ends: Ints = np.ascontiguousarray(sentences.ends).data
    bounds: Ints = sentences.bounds.data
    cases: Bytes = CASES
    sentence: Index
    token: Index
    with cython.nogil:
        for sentence in range(len(bounds) - 1):
            capitals: Index = 0
            shouted: Index = 0
            small: Index = 0
            for token in range(bounds[sentence], bounds[sentence + 1]):
                case: Index = _case(text, starts[token], ends[token], cases)
                wide: Index = case > 0 and text[starts[token]] >= 0x80
                if case == 2:
                    capitals += 1
                    shouted += _case(text, starts[token] + 1 + wide, ends[token], cases) == 2
                elif case == 1:
                    small += 1
                    if ends[token] - starts[token] > 3 + 3 * wide:
                        capitals = shouted = 0
                        break
            if capitals >= max(3, 2 * small + 2) or (shouted >= 2 and small == 0):
                for token in range(bounds[sentence], bounds[sentence + 1]):
                    marks[token] = _case(text, starts[token], ends[token], cases) == 2
    return result.view(np.bool_)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _case(text: Bytes, at: Index, end: Index, cases: Bytes) -> Index:
    if at < end and text[at] < 0x80:
        return cases[text[at]]
    if at + 1 < end and 0xC0 <= text[at] < 0xE0:
        return cases[(text[at] & 0x1F) << 6 | text[at + 1] & 0x3F]
    return 0
