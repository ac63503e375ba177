"""From bytes to sentences: outline the text, split its words, group them, and map back."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from corpora.batch import Batch
from corpora.errors import DataError
from corpora.tokenizer.alphabet import PADDING, WORD_CODES
from corpora.tokenizer.conventions import Conventions
from corpora.tokenizer.room import spare_ints
from corpora.tokenizer.scanner import outline, restore
from corpora.tokenizer.sentences import Sentences
from corpora.tokenizer.words import Joins, Words

TAILS = (2_048, 16_384, 131_072)  # bytes that `safe_cut` tries before it reads the whole text
MAX_BYTES = 2**31 - 1 - PADDING  # spans are 32-bit
DEFAULT_CONVENTIONS = Conventions()

Ints = NDArray[np.int32]


def tokenize(text: bytes, conventions: Conventions, lines: bool) -> Batch:
    """Split UTF-8 text, which is running prose or, with `lines`, a sentence a line."""
    if len(text) > MAX_BYTES:
        raise DataError("over 2 GB of text cannot be tokenised at once; pass it in pieces")
    line, shifts, odd = outline(text)
    starts, ends, loose, clipped = split_words(line, 0, conventions)
    bounds = spare_ints(len(line))
    bounds[0] = 0
    splitter = Sentences(line, conventions, starts.data, ends.data)
    tokens, count = splitter.by_line(bounds.data) if lines else splitter.in_prose(bounds.data, True)
    bounds, broken = bounds[: count + 1], starts[:0]
    if len(loose):
        broken = np.empty(tokens, np.int32)
        joins = Joins(line, conventions, starts.data, ends.data)
        tokens, count = joins.join(bounds.data, loose.data, broken.data)
        broken = broken[:count]
    starts, ends = starts[:tokens], ends[:tokens]
    restore(starts.data, shifts.data)
    restore(ends.data, shifts.data)
    if len(clipped):
        restore(clipped.data, shifts.data)
        odd = np.append(odd, clipped)
    batch = Batch(text, starts, ends, bounds, odd_apostrophes=odd.tolist())
    return with_forms(batch, starts, ends, bounds, broken) if len(broken) else batch


def with_forms(batch: Batch, starts: Ints, ends: Ints, bounds: Ints, spaced: NDArray) -> Batch:
    """A batch with other spans of its input as its tokens. Those in `spaced` hold white space.

    Each of those is given a form that fits on a line: "recom-mend", or "10 000".
    """
    if not len(spaced):
        return replace(batch, starts=starts, ends=ends, bounds=bounds, written=None)
    spans = zip(starts[spaced].tolist(), ends[spaced].tolist(), strict=True)
    forms = Batch.of([[printed_form(batch.text[start:end]) for start, end in spans]])
    written, starts, ends = (starts, ends), starts.copy(), ends.copy()
    starts[spaced], ends[spaced] = forms.starts + len(batch.text), forms.ends + len(batch.text)
    text = batch.text + forms.text
    return replace(batch, text=text, starts=starts, ends=ends, bounds=bounds, written=written)


def to_outline(places: Ints, shifts: Ints) -> Ints:
    """The inverse of `restore`: rising places in a text, as places in its outline."""
    places, back = places.copy(), np.stack([shifts[::2] + shifts[1::2], -shifts[1::2]], axis=1)
    restore(places.data, back.ravel().data)
    return places


def printed_form(written: bytes) -> str:
    """A token with its broken halves closed up, and any other line break or tab as a space."""
    closed = re.sub("(?<=[-‐‑−\xad])[\r\n][\\s\u200b]*", "", written.decode(errors="replace"))
    return re.sub("[^\\S\xa0\u202f]+", " ", closed)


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


def split_words(line: bytes, start: int, conventions: Conventions) -> tuple[Ints, Ints, Ints, Ints]:
    """The starts and ends of an outline's tokens from `start` on, and `Words.split`'s places."""
    starts, ends = spare_ints(len(line)), spare_ints(len(line))
    loose, clipped = spare_ints(len(line)), spare_ints(len(line))
    words = Words(line, conventions)
    count, marks, clips = words.split(start, starts.data, ends.data, loose.data, clipped.data)
    return starts[:count], ends[:count], loose[:marks], clipped[:clips]


def _last_restart(text: bytes, offset: int, conventions: Conventions) -> int:
    while offset and text[offset] & 0xC0 == 0x80:  # the middle of a character
        offset -= 1
    line, shifts, _ = outline(text[offset:])
    # Leave out a word that may have begun before the offset, and one that may go on.
    start = len(line) - len(line.lstrip(WORD_CODES)) if offset else 0
    line = line[:-PADDING].rstrip(WORD_CODES) + line[-PADDING:]
    starts, ends, _, _ = split_words(line, start, conventions)
    splitter = Sentences(line, conventions, starts.data, ends.data)
    splitter.in_prose(np.empty(len(line), np.int32).data, offset == 0)
    if not splitter.restart:
        return 0
    cut = np.array([splitter.restart], np.int32)
    restore(cut.data, shifts.data)
    return offset + int(cut[0])
