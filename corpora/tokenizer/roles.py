"""The *roles* of the words that the rules know, as bits. english.py and `Conventions` explain them.

The kernels take these from roles.pxd, as constants of C.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from corpora.tokenizer import english
from corpora.tokenizer.alphabet import PADDING
from corpora.tokenizer.conventions import Conventions
from corpora.tokenizer.scanner import hash_words, insert, outline

CLITIC, ELISION, PREFIX, UNIT, WHOLE, DOMAIN = (1 << bit for bit in range(6))
ABBREVIATION, TITLE, NUMBERING, OPENING, BINDING = (1 << bit for bit in range(6, 11))
SHORT_NAME, SCHEME, CLOCK, LABEL, OBJECT, CONJUNCTION = (1 << bit for bit in range(11, 17))
PRONOUN, SUBJECT, CLIPPED, LISTED, LISTED_NAME = (1 << bit for bit in range(17, 22))
FUSED = 1 << 22  # multiplied by where to split

Ints = NDArray[np.int32]


def keys_and_hints(line: bytes, starts: Ints, ends: Ints) -> Ints:
    """The two hashes by which the kernels find some spans of an outline: (2, spans)."""
    found = np.empty((2, len(starts)), np.int32)
    hash_words(line, starts.data, ends.data, found[0].data, found[1].data)
    return found


def word_hashes(words: Sequence[str]) -> Ints:
    """`keys_and_hints` for words, which hold no white space."""
    line = outline("".join([word + " " for word in words]).encode(errors="replace"))[0]
    edges = np.flatnonzero(np.frombuffer(b" " + line[:-PADDING], np.uint8) == ord(" "))
    return keys_and_hints(line, edges[:-1].astype(np.int32), edges[1:].astype(np.int32) - 1)


def hash_table(keys: Ints, values: Ints) -> memoryview:
    """A table for the kernels, which is at most half full."""
    table = np.zeros(4 << len(keys).bit_length(), np.int32).data
    insert(table, keys.data, values.data)
    return table


@lru_cache(maxsize=16)
def role_tables(conventions: Conventions) -> tuple[memoryview, memoryview]:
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
        (PRONOUN, english.PRONOUNS),
        (SUBJECT, english.SUBJECTS),
        (CLIPPED, english.CLIPPED),
        (LISTED, [word for word in conventions.listed if not word[0].isupper()]),
        (LISTED_NAME, [word for word in conventions.listed if word[0].isupper()]),
        (CONJUNCTION, english.CONJUNCTIONS),
        (BINDING, english.BINDING),
    ]
    entries = [(role, word) for role, words in lists for word in words if word]
    entries += [(FUSED * pair.index(" "), pair.replace(" ", "")) for pair in conventions.fused]
    keys, hints = word_hashes([word for _, word in entries])
    roles, by_hint = np.array([role for role, _ in entries], np.int32), np.zeros(4096, np.int32)
    np.bitwise_or.at(by_hint, hints, roles)
    return by_hint.data, hash_table(keys, roles)
