# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Kernels that find spans in UTF-8, and that join spans into output.

Cell i of a column is `text[starts[i]:ends[i]]`. The caller makes each array that is to be filled
large enough. A kernel that writes to `out` notes in `edges` where each of its results ends.
"""

import cython

if cython.compiled:
    from cython.cimports.corpora.native import (
        Bits,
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
        low_bytes,
        lowest_bit,
    )
else:
    from corpora.native import (
        Bits,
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
        low_bytes,
        lowest_bit,
    )

TAB = cython.declare(cython.const[cython.int], 9)
LF = cython.declare(cython.const[cython.int], 10)
CR = cython.declare(cython.const[cython.int], 13)
SPACE = cython.declare(cython.const[cython.int], 32)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _next_line(text: Bytes, end: Index) -> Index:
    """Where the next line starts, given where this one ends."""
    if end + 1 < len(text) and text[end] == CR and text[end + 1] == LF:
        return end + 2
    return end + 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _cell_end(text: Bytes, i: Index) -> Index:
    """The next tab or line end."""
    while i < len(text) and text[i] != TAB and text[i] != LF and text[i] != CR:
        i += 1
    return i


def count_line_feeds(text: Bytes) -> int:
    count: cython.int = 0
    i: Index
    with cython.nogil:
        for i in range(len(text)):
            count += text[i] == LF
    return count


def measure(starts: Ints, ends: Ints) -> tuple[int, int]:
    """The total size of some spans, and the greatest."""
    total: Long = 0
    longest: cython.int = 0
    i: Index
    with cython.nogil:
        for i in range(len(starts)):
            size: cython.int = ends[i] - starts[i]
            total += size
            longest = max(longest, size)
    return total, longest


def split_tokens(text: Bytes, starts: OutInts, ends: OutInts, bounds: OutInts) -> int:
    """A sentence a line, split at spaces and tabs. The text ends with a line end."""
    block: Index
    part: Index
    start: Index = 0
    tokens: Index = 0
    sentences: Index = 0
    with cython.nogil:
        bounds[0] = 0
        for block in range(0, len(text), 64):
            gaps: Bits = 0  # the bytes of this block that may end a token
            for part in range(4):
                gaps |= low_bytes(text, block + 16 * part, False) << 16 * part
            while gaps:
                i: Index = block + lowest_bit(gaps)
                gaps &= gaps - 1
                byte: cython.int = text[i]
                starts[tokens], ends[tokens] = start, i
                if byte != SPACE:
                    if byte != TAB and byte != LF and byte != CR:
                        continue
                    if byte == CR or (byte == LF and (i == 0 or text[i - 1] != CR)):
                        sentences += 1
                        bounds[sentences] = tokens + (start < i)
                tokens += start < i
                start = i + 1
    return sentences


def split_chars(text: Bytes, starts: OutInts, ends: OutInts, bounds: OutInts) -> int:
    """A sentence a trimmed line, a token a character with its accents. Ends with a line end."""
    i: Index = 0
    end: Index
    tokens: Index = 0
    kept: Index = 0  # the tokens up to the last that is not a space
    sentences: Index = 0
    with cython.nogil:
        bounds[0] = 0
        while i < len(text):
            if text[i] == LF or text[i] == CR:
                tokens = kept
                sentences += 1
                bounds[sentences] = tokens
                i = _next_line(text, i)
                continue
            end = i + 1
            while (
                text[end] & 0xC0 == 0x80
                or text[end] == 0xCC  # U+0300 to U+036F, the combining accents
                or (text[end] == 0xCD and text[end + 1] < 0xB0)
            ):
                end += 1
            starts[tokens] = i
            ends[tokens] = end
            if text[i] != SPACE and text[i] != TAB:
                tokens += 1
                kept = tokens
            elif tokens > bounds[sentences]:
                tokens += 1
            i = end
    return sentences


def split_rows(
    text: Bytes,
    word_column: Index,
    tag_column: Index,
    starts: OutInts,
    ends: OutInts,
    tag_starts: OutInts,
    tag_ends: OutInts,
    bounds: OutInts,
) -> int:
    """A token a row of tab-separated cells, trimmed; an empty row ends a sentence.

    A missing cell is an empty span. A row with no tab that begins "# " or "%% " is a comment.
    """
    i: Index = 0
    row: Index
    column: Index
    start: Index
    end: Index
    filled: Index
    tokens: Index = 0
    sentences: Index = 0
    with cython.nogil:
        bounds[0] = 0
        while i <= len(text):
            row = i
            starts[tokens] = ends[tokens] = tag_starts[tokens] = tag_ends[tokens] = row
            column = filled = 0
            while True:
                start = i
                end = i = _cell_end(text, i)
                while start < end and text[start] == SPACE:
                    start += 1
                while start < end and text[end - 1] == SPACE:
                    end -= 1
                filled += end - start
                if column == word_column:
                    starts[tokens], ends[tokens] = start, end
                elif column == tag_column:
                    tag_starts[tokens], tag_ends[tokens] = start, end
                if i == len(text) or text[i] != TAB:
                    break
                column += 1
                i += 1
            if filled and (column or not _is_comment(text, start, end)):
                tokens += 1
            if (not filled or i == len(text)) and tokens > bounds[sentences]:
                sentences += 1
                bounds[sentences] = tokens
            i = _next_line(text, i)
    return sentences


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _is_comment(text: Bytes, start: Index, end: Index) -> cython.bint:
    if end - start < 3:
        return False
    if text[start] == ord("#"):
        return text[start + 1] == SPACE
    return text[start] == ord("%") and text[start + 1] == ord("%") and text[start + 2] == SPACE


def find_last_marks(
    text: Bytes, starts: Ints, ends: Ints, marks: OutInts, mark: cython.int
) -> None:
    """The last mark in each token that has something after it, or else the token's start."""
    token: Index
    i: Index
    with cython.nogil:
        for token in range(len(starts)):
            i = ends[token] - 2
            while i > starts[token] and text[i] != mark:
                i -= 1
            marks[token] = max(i, starts[token])


def number_types(
    text: Bytes, starts: Ints, ends: Ints, table: OutInts, ids: OutInts, firsts: OutInts
) -> int:
    """Number the distinct cells as they first appear; type t is first seen in cell `firsts[t]`.

    `table` is a hash table of types, probed linearly: a power of two of slots, all -1. Returns the
    number of types, or -1 if the table gets half full.
    """
    mask: Index = len(table) - 1
    types: Index = 0
    cell: Index
    slot: Index
    with cython.nogil:
        for cell in range(len(starts)):
            slot = _hash(text, starts[cell], ends[cell]) & mask
            while table[slot] >= 0:
                first: Index = firsts[table[slot]]
                if _same(text, starts[first], ends[first], starts[cell], ends[cell]):
                    break
                slot = (slot + 1) & mask
            if table[slot] < 0:
                if 2 * types > mask:
                    types = -1
                    break
                table[slot], firsts[types] = types, cell
                types += 1
            ids[cell] = table[slot]
    return types


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _hash(text: Bytes, start: Index, end: Index) -> Long:
    """FNV-1a, cut to 31 bits so that Python and C agree."""
    value: Long = 0x11C9DC5
    i: Index
    for i in range(start, end):
        value = (value ^ text[i]) * 0x1000193 & 0x7FFFFFFF
    return value ^ value >> 16


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _same(text: Bytes, start: Index, end: Index, other: Index, other_end: Index) -> cython.bint:
    if end - start != other_end - other:
        return False
    while start < end and text[start] == text[other]:
        start += 1
        other += 1
    return start == end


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
