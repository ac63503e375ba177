"""From bytes to sentences: outline the text, split its words, group them, and map back."""

import numpy as np
from numpy.typing import NDArray

from corpora.batch import Batch
from corpora.errors import DataError
from corpora.tokenizer.alphabet import PADDING, WORD_CODES, outline, restore
from corpora.tokenizer.conventions import Conventions
from corpora.tokenizer.sentences import Sentences
from corpora.tokenizer.words import Words

TAILS = (2_048, 16_384)  # bytes that `safe_cut` tries before it reads the whole text
MAX_BYTES = 2**31 - 1 - PADDING  # spans are 32-bit
DEFAULT_CONVENTIONS = Conventions()


def tokenize(text: bytes, conventions: Conventions, lines: bool) -> Batch:
    """Split UTF-8 text, which is running prose or, with `lines`, a sentence a line."""
    if len(text) > MAX_BYTES:
        raise DataError("over 2 GB of text cannot be tokenised at once; pass it in pieces")
    line, shifts = outline(text)
    starts, ends = _words(line, 0, conventions)
    bounds = np.empty(len(line), np.int32)
    bounds[0] = 0
    splitter = Sentences(line, conventions, starts.data, ends.data)
    tokens, count = splitter.by_line(bounds.data) if lines else splitter.in_prose(bounds.data, True)
    starts, ends = starts[:tokens], ends[:tokens]
    restore(starts.data, shifts.data)
    restore(ends.data, shifts.data)
    return Batch(text, starts, ends, bounds[: count + 1])


def safe_cut(text: bytes, conventions: Conventions = DEFAULT_CONVENTIONS) -> int:
    """A late place at which running text can be cut, whatever follows; 0 if none is known yet.

    Tokenising the two parts with these conventions gives what tokenising the whole gives. The text
    may end in the middle of a character. A place is always found in 32,000 characters, unless
    they hold a very long run with no space in it.
    """
    for size in TAILS:
        if size < len(text) and (cut := _last_restart(text, len(text) - size, conventions)):
            return cut
    return _last_restart(text, 0, conventions)


def _words(
    line: bytes, start: int, conventions: Conventions
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    starts, ends = np.empty(len(line), np.int32), np.empty(len(line), np.int32)
    count = Words(line, conventions).split(start, starts.data, ends.data)
    return starts[:count], ends[:count]


def _last_restart(text: bytes, offset: int, conventions: Conventions) -> int:
    while offset and text[offset] & 0xC0 == 0x80:  # the middle of a character
        offset -= 1
    line, shifts = outline(text[offset:])
    # Leave out a word that may have begun before the offset, and one that may go on.
    start = len(line) - len(line.lstrip(WORD_CODES)) if offset else 0
    line = line[:-PADDING].rstrip(WORD_CODES) + line[-PADDING:]
    starts, ends = _words(line, start, conventions)
    splitter = Sentences(line, conventions, starts.data, ends.data)
    splitter.in_prose(np.empty(len(line), np.int32).data, offset == 0)
    if not splitter.restart:
        return 0
    cut = np.array([splitter.restart], np.int32)
    restore(cut.data, shifts.data)
    return offset + int(cut[0])
