# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Kernels that build output. Cell i of a column is `text[starts[i]:ends[i]]`.

Each writes to `out`, which the caller has made large enough, and notes in `edges` where each
of its results ends.
"""

import cython

if cython.compiled:
    from cython.cimports.corpora.native import (
        Bytes,
        Doubles,
        Index,
        Ints,
        Long,
        OutBytes,
        OutInts,
        append,
        append_padded,
        copy,
    )
else:
    from corpora.native import (
        Bytes,
        Doubles,
        Index,
        Ints,
        Long,
        OutBytes,
        OutInts,
        append,
        append_padded,
        copy,
    )


def join(
    text: Bytes,
    starts: Ints,
    ends: Ints,
    labels: Bytes,
    label_edges: Ints,
    label_ids: Ints,
    bounds: Ints,
    firsts: Ints,
    trim: Index,
    closing: Bytes,
    out: OutBytes,
    edges: OutInts,
) -> None:
    """For each group: every cell and its label, less the last `trim` bytes, then `closing`.

    Group g has labels `bounds[g]` to `bounds[g + 1]`, and as many cells from `firsts[g]` on.
    Ids count from -1. `labels` and `out` have 16 bytes to spare.
    """
    group: Index
    i: Index
    at: Index = 0
    with cython.nogil:
        for group in range(len(bounds) - 1):
            cell: Index = firsts[group]
            for i in range(bounds[group], bounds[group + 1]):
                label: Index = label_ids[i]
                at = append(out, at, text, starts[cell], ends[cell])
                at = append_padded(out, at, labels, label_edges[label + 1], label_edges[label + 2])
                cell += 1
            if bounds[group] < bounds[group + 1]:
                at -= trim
            at = append(out, at, closing, 0, len(closing))
            edges[group + 1] = at


def place(text: Bytes, starts: Ints, ends: Ints, out: OutBytes, cursors: OutInts) -> None:
    """Write each cell at its row's cursor, and advance that. A lone cell goes in every row."""
    row: Index
    step: Index = len(starts) > 1
    with cython.nogil:
        for row in range(len(cursors)):
            cursors[row] = copy(out, cursors[row], text, starts[row * step], ends[row * step])


def translate(
    text: Bytes,
    starts: Ints,
    ends: Ints,
    table: Bytes,
    table_edges: Ints,
    out: OutBytes,
    edges: OutInts,
) -> None:
    """Copy each cell, replacing every byte that has an entry in the table."""
    cell: Index
    i: Index
    byte: Index
    at: Index = 0
    with cython.nogil:
        for cell in range(len(starts)):
            for i in range(starts[cell], ends[cell]):
                byte = text[i]
                if table_edges[byte] == table_edges[byte + 1]:
                    out[at] = byte
                    at += 1
                else:
                    at = append(out, at, table, table_edges[byte], table_edges[byte + 1])
            edges[cell + 1] = at


def decimals(values: Doubles, places: Index, missing: Bytes, out: OutBytes, edges: OutInts) -> None:
    """Round each value to at most 15 places, without trailing zeros; `missing` if not finite."""
    i: Index
    at: Index = 0
    size: cython.double
    whole: Long
    fraction: Long
    scale: Long = 1
    with cython.nogil:
        for i in range(places):  # noqa: B007 - Cython needs a typed counter
            scale *= 10
        for i in range(len(values)):
            size = abs(values[i])
            if size < 1e18:
                whole = cython.cast(Long, size)
                fraction = cython.cast(Long, (size - whole) * scale + 0.5)
                if fraction == scale:
                    whole, fraction = whole + 1, 0
                if values[i] < 0 and (whole or fraction):
                    out[at] = ord("-")
                    at += 1
                at = _digits(whole, 1, out, at)
                if places:
                    out[at] = ord(".")
                    at = _digits(fraction, places, out, at + 1)
                    while out[at - 1] == ord("0") and out[at - 2] != ord("."):
                        at -= 1
            else:
                at = append(out, at, missing, 0, len(missing))
            edges[i + 1] = at


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _digits(number: Long, least: Index, out: OutBytes, at: Index) -> Index:
    """Write a number with at least so many digits, and return the position after it."""
    width: Index = 1
    power: Long = 10
    i: Index
    while power <= number:
        width += 1
        power *= 10
    width = max(width, least)
    for i in range(width):
        out[at + width - 1 - i] = ord("0") + number % 10
        number //= 10
    return at + width
