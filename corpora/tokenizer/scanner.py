# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""What the word and sentence rules share: an outline, and the roles of the words they know."""

from collections.abc import Iterable
from functools import lru_cache

import cython
import numpy as np

from corpora.tokenizer import english
from corpora.tokenizer.alphabet import KINDS, PADDING, outline
from corpora.tokenizer.conventions import Conventions

if cython.compiled:
    from cython.cimports.corpora.native import Bytes, Index, Ints, OutInts
else:
    from corpora.native import Bytes, Index, Ints, OutInts

# Roles, as bits; english.py and Conventions explain them. FUSED is multiplied by where to split.
CLITIC, ELISION, PREFIX, UNIT, WHOLE, DOMAIN = 1, 2, 4, 8, 16, 32
ABBREVIATION, TITLE, NUMBERING, OPENING, BINDING = 64, 128, 256, 512, 1024
SHORT_NAME, SCHEME, CLOCK, LABEL = 1 << 11, 1 << 12, 1 << 13, 1 << 14
OBJECT, CONJUNCTION, FUSED = 1 << 15, 1 << 16, 1 << 17


@cython.cclass
class Scanner:
    def __init__(self, text: bytes, conventions: Conventions) -> None:
        self.text: Bytes = text
        self.size: Index = len(text) - PADDING
        self.kinds: Bytes = KINDS
        self.hints, self.table = _tables(conventions)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def roles(self, start: Index, end: Index, wanted: cython.int) -> cython.int:
        """Which of the wanted roles text[start:end] has, in any case."""
        if not self.hints[_hint(self.text[start], self.text[end - 1], end - start)] & wanted:
            return 0
        key: cython.int = _key(self.text, start, end)
        return self.table[_slot(self.table, key) + 1] & wanted


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _hint(first: Index, last: Index, length: Index) -> Index:
    """Twelve bits from a word's ends and length, which rule out most words without a loop."""
    return (first & 31) << 7 | (last & 31) << 2 | length & 3


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _key(text: Bytes, start: Index, end: Index) -> cython.int:
    """A 31-bit hash of a word, which ignores case and is never 0."""
    key: cython.ulonglong = 0
    i: Index
    for i in range(start, end):
        key = (key + (text[i] | 0x20)) * 0x4F1BBCDD & 0x7FFFFFFF
    return key or 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _slot(table: Ints, key: cython.int) -> Index:
    """Where a table of (key, roles) pairs has this key, or has room for it."""
    mask: Index = len(table) - 2
    slot: Index = key >> 10 & mask
    while table[slot] != 0 and table[slot] != key:
        slot = slot + 2 & mask
    return slot


@lru_cache(maxsize=16)
def _tables(conventions: Conventions) -> tuple[memoryview, memoryview]:
    """The roles of all the words that share each hint, and the hash table of roles."""
    stems = [word.removesuffix(".") for word in conventions.abbreviations]
    lists: list[tuple[int, Iterable[str]]] = [
        (CLITIC, conventions.clitics),
        (ELISION, conventions.elisions),
        (PREFIX, conventions.prefixes),
        (UNIT, english.UNITS if conventions.split_units else ()),
        (WHOLE, english.WHOLE + english.CLITICS + english.PLACEHOLDERS),
        (SCHEME, english.SCHEMES),
        (CLOCK, english.CLOCK),
        (DOMAIN, english.DOMAINS),
        (ABBREVIATION, english.ABBREVIATIONS),
        (ABBREVIATION, [stem for stem in stems if not stem[:1].isupper()]),
        (SHORT_NAME, [stem for stem in stems if stem[:1].isupper()]),  # Ill. but not ill.
        (TITLE, english.TITLES),
        (NUMBERING, english.NUMBERING),
        (OPENING, [*english.OPENING, *conventions.openers]),
        (LABEL, english.LABELS),
        (OBJECT, english.OBJECTS),
        (CONJUNCTION, english.CONJUNCTIONS),
        (BINDING, english.BINDING),
    ]
    entries = [(role, word) for role, words in lists for word in words if word]
    entries += [(FUSED * pair.index(" "), pair.replace(" ", "")) for pair in conventions.fused]
    text = outline(" ".join([word for _, word in entries]).encode())[0]
    view: Bytes = text
    arrays = np.zeros(4096, np.int32).data, np.zeros(8 << len(entries).bit_length(), np.int32).data
    hints: OutInts = arrays[0]
    table: OutInts = arrays[1]
    start: Index = 0
    for role, _ in entries:
        end: Index = text.index(b" ", start)
        key: cython.int = _key(view, start, end)
        slot: Index = _slot(table, key)
        table[slot] = key
        table[slot + 1] |= role
        hints[_hint(view[start], view[end - 1], end - start)] |= role
        start = end + 1
    return arrays
