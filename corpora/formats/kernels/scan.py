# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Kernels that find tokens in UTF-8. They fill arrays that the caller has made large enough."""

import cython

if cython.compiled:
    from cython.cimports.corpora.formats.kernels.memory import count_byte, find_control, pack, same
    from cython.cimports.corpora.native import (
        Bits,
        Bytes,
        Index,
        Ints,
        Long,
        OutInts,
        OutLongs,
        low_bytes,
        lowest_bit,
    )
else:
    from corpora.formats.kernels.memory import count_byte, find_control, pack, same
    from corpora.native import (
        Bits,
        Bytes,
        Index,
        Ints,
        Long,
        OutInts,
        OutLongs,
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
    i = find_control(text, i)
    while i < len(text) and text[i] != TAB and text[i] != LF and text[i] != CR:
        i = find_control(text, i + 1)
    return i


def count_line_feeds(text: Bytes) -> int:
    with cython.nogil:
        count: Index = count_byte(text, LF)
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
    text: Bytes, starts: Ints, ends: Ints, table: OutLongs, ids: OutInts, firsts: OutInts
) -> int:
    """Number the distinct tokens as they first appear; type t is first seen at token `firsts[t]`.

    `table` is zeros: a power of two of (key, type) pairs, probed linearly. Returns the number of
    types, or -1 if the table gets half full.
    """
    mask: Index = len(table) // 2 - 1
    types: Index = 0
    token: Index
    first: Index
    start: Index
    length: Index
    slot: Index
    i: Index
    key: Long
    with cython.nogil:
        for token in range(len(starts)):
            start = starts[token]
            length = ends[token] - start
            # Up to 7 bytes, the key is the token itself. Past that it is a hash, to be confirmed.
            key = pack(text, start, min(length, 7))
            i = 7
            while i < length:
                key = (_scramble(key) << 24) ^ pack(text, start + i, min(length - i, 7))
                i += 7
            key = key << 4 | min(length + 1, 9)
            slot = _scramble(key) & mask
            while table[2 * slot]:
                if table[2 * slot] == key:
                    if length <= 7:
                        break
                    first = firsts[table[2 * slot + 1]]
                    if ends[first] - starts[first] == length and same(
                        text, starts[first], start, length
                    ):
                        break
                slot = (slot + 1) & mask
            if not table[2 * slot]:
                if 2 * types > mask:
                    types = -1
                    break
                table[2 * slot], table[2 * slot + 1] = key, types
                firsts[types] = token
                types += 1
            ids[token] = table[2 * slot + 1]
    return types


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _scramble(key: Long) -> Long:
    """Hash 60 bits to 32. No product overflows, so Python and C agree."""
    mixed: Long = (key & 0x3FFFFFFF) * 0x5BD1E995 + (key >> 30) * 0x7FEB352D
    return (mixed >> 30) ^ (mixed >> 9 & 0x7FFFFFFF)
