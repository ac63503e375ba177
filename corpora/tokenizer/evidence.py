# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Weigh the evidence that a sentence ends at a place. Model files depend on the features here.

    log odds = the prior for the rules' verdict + Σ weight(feature)

A feature is a hash of some *attributes* of the place, which `learnt.py` names.
"""

import cython

if cython.compiled:
    from cython.cimports.corpora.native import Bytes, Index, Ints, OutInts
    from cython.cimports.corpora.tokenizer import alphabet
    from cython.cimports.corpora.tokenizer.scanner import key_of, look_up
else:
    from corpora.native import Bytes, Index, Ints, OutInts
    from corpora.tokenizer import alphabet
    from corpora.tokenizer.scanner import key_of, look_up

FARTHEST = cython.declare(Index, 400)  # characters that are searched for an open bracket or quote


class Evidence:
    def __init__(
        self, text: Bytes, kinds: Bytes, table: Ints, templates: Ints, attributes: OutInts
    ) -> None:
        """A template lists attributes by number, and ends in -1. `attributes` is room to work."""
        self.text, self.kinds, self.table = text, kinds, table
        self.templates, self.attributes = templates, attributes

    def describe_word(self, slot: Index, start: Index, end: Index) -> cython.void:
        """Write the six attributes of a word from `slot` on. An empty span is no word."""
        found = self.attributes
        k: Index
        for k in range(6):
            found[slot + k] = 0
        if start == end:
            return
        found[slot] = key_of(self.text, start, end)
        found[slot + 1] = self.shape(start) << 9 | self.shape(end - 1) << 1
        found[slot + 1] |= end - start > 2 and self.text[end - 2] == ord(".")
        found[slot + 2] = min(end - start, 6)
        found[slot + 3] = key_of(self.text, max(start, end - 2), end)
        habits: cython.int = look_up(self.table, found[slot])
        found[slot + 4], found[slot + 5] = habits & 7, habits >> 3

    def describe_sentence(self, slot: Index, start: Index, end: Index) -> cython.void:
        """Write three attributes of the sentence so far: its length, what is open, and commas."""
        brackets: cython.int = 0
        quotes: cython.int = 0
        commas: cython.bint = False
        place: Index
        for place in range(max(start, end - FARTHEST), end):
            code: cython.uchar = self.text[place]
            brackets += (code in b"([") - (code in b")]")
            quotes += (code == ord('"')) | (code == alphabet.OPENER) | (code == alphabet.CLOSER)
            commas |= code == ord(",")
        length: Index = end - start
        self.attributes[slot] = (length > 5) + (length > 15) + (length > 40) + (length > 100)
        self.attributes[slot + 1] = (brackets > 0) + 2 * (quotes & 1)
        self.attributes[slot + 2] = commas

    def shape(self, place: Index) -> cython.int:
        """A, a, x for a letter with no case, 0, or else the character's own code."""
        kind: cython.int = self.kinds[self.text[place]]
        if kind & alphabet.LETTER:
            caseless: cython.bint = not kind & (alphabet.UPPER | alphabet.LOWER)
            return ord("x") if caseless else ord("A") if kind & alphabet.UPPER else ord("a")
        return ord("0") if kind & alphabet.DIGIT else self.text[place]

    def weight(self, keys: OutInts, at: Index) -> cython.int:
        """The sum of the features' weights. Their keys go in `keys`, from `at` on."""
        total: cython.int = 0
        key: cython.ulonglong = 1
        k: Index
        for k in range(len(self.templates)):
            if self.templates[k] >= 0:
                key = _mixed(_mixed(key, self.templates[k]), self.attributes[self.templates[k]])
            else:
                keys[at] = key or 1
                total += look_up(self.table, keys[at])
                at, key = at + 1, 1
        return total


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _mixed(key: cython.ulonglong, value: cython.ulonglong) -> cython.ulonglong:
    """A 31-bit hash of two such numbers."""
    key = (key + value) * 0x4F1BBCDD
    return (key ^ key >> 29) & 0x7FFFFFFF
