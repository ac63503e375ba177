# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Fill a lattice whose tokens are characters. `characters.py` has the model and the layout."""

import cython
from cython.cimports.tagger.base.native import (
    Chars,
    Doubles,
    Index,
    Ints,
    OutDoubles,
    OutInts,
    OutShorts,
)
from cython.cimports.tagger.base.pointers import CharPtr, char_pointer, prefetch_char

AHEAD = cython.declare(cython.const[cython.int], 16)  # rows; enough to hide a trip to memory
RULED_OUT = cython.declare(cython.const[cython.int], 1 << 20)  # more than any weight


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _add_row(sums: OutShorts, table: CharPtr, slot: Index) -> cython.void:
    k: Index
    for k in range(len(sums)):
        sums[k] += table[slot + k]


def weigh(
    table: Chars, slots: Ints, shapes: Ints, fixed: Ints, sums: OutShorts, scores: OutInts
) -> None:
    """Write each character's score for each label: (characters, labels).

    `slots` is (characters, templates). A feature's row of the table starts at its slot, and holds
    a weight for each label and then one for each shape. A label whose shape disagrees with the
    `fixed` gap on either side is ruled out. `sums` is room for one row.
    """
    characters: Index = len(fixed) - 1
    labels: Index = len(shapes)
    templates: Index = len(slots) // characters
    rows: CharPtr = char_pointer(table)
    i: Index
    k: Index
    with cython.nogil:
        for i in range(characters):
            for k in range(len(sums)):
                sums[k] = 0
            for k in range(i * templates, (i + 1) * templates):
                ahead: Index = slots[min(k + AHEAD, len(slots) - 1)]
                prefetch_char(rows, ahead)
                prefetch_char(rows, ahead + len(sums) - 1)
                _add_row(sums, rows, slots[k])
            for k in range(labels):
                scores[i * labels + k] = sums[k] + sums[labels + shapes[k]]
            if fixed[i] >= 0 or fixed[i + 1] >= 0:
                for k in range(labels):
                    wrong: cython.int = 0 <= fixed[i] != shapes[k] // 3
                    wrong += 0 <= fixed[i + 1] != shapes[k] % 3
                    scores[i * labels + k] -= RULED_OUT * wrong


def choose(
    scores: Ints,
    bounds: Ints,
    beam: cython.int,
    most: Index,
    columns: OutInts,
    states: OutInts,
    emissions: OutDoubles,
) -> None:
    """Write the nodes: for each character, up to `most` best labels within `beam` of the best.

    A boundary's state is the number of labels.
    """
    labels: Index = len(scores) // bounds[len(bounds) - 1]
    column: Index = 0
    node: Index = 0
    sentence: Index
    i: Index
    k: Index
    with cython.nogil:
        for sentence in range(len(bounds)):
            columns[column], states[node], emissions[node] = node, labels, 0
            column, node = column + 1, node + 1
            for i in range(bounds[sentence], bounds[min(sentence + 1, len(bounds) - 1)]):
                first: Index = node
                best: cython.int = scores[i * labels]
                for k in range(labels):
                    best = max(best, scores[i * labels + k])
                for k in range(labels):
                    score: cython.int = scores[i * labels + k]
                    if score < best - beam:
                        continue
                    at: Index = node  # an insertion sort, which drops what falls off the end
                    while at > first and emissions[at - 1] < score:
                        states[at], emissions[at], at = states[at - 1], emissions[at - 1], at - 1
                    states[at], emissions[at] = k, score
                    node = min(node + 1, first + most)
                columns[column] = first
                column += 1
        columns[column] = node


def link(
    transitions: Doubles,
    columns: Ints,
    states: Ints,
    edges: OutInts,
    sources: OutInts,
    weights: OutDoubles,
) -> None:
    """Join each node to all those of the column before. Its edges start at `edges[node]`."""
    size: Index = states[0] + 1
    edge: Index = 0
    column: Index
    node: Index
    source: Index
    with cython.nogil:
        edges[0] = 0
        for column in range(1, len(columns) - 1):
            for node in range(columns[column], columns[column + 1]):
                edges[node] = edge
                for source in range(columns[column - 1], columns[column]):
                    sources[edge] = source - columns[column - 1]
                    weights[edge] = transitions[states[source] * size + states[node]]
                    edge += 1
        edges[len(states)] = edge
