# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Join the tokens that only their whole sentence shows to be one.

They are a word broken at the end of a line, and a word with a final apostrophe that closes no
quotation.
"""

import cython

from corpora.tokenizer.conventions import Conventions

if cython.compiled:
    from cython.cimports.corpora.native import Index, Ints, OutInts
    from cython.cimports.corpora.tokenizer import alphabet, scanner
    from cython.cimports.corpora.tokenizer.scanner import Scanner
else:
    from corpora.native import Index, Ints, OutInts
    from corpora.tokenizer import alphabet, scanner
    from corpora.tokenizer.scanner import Scanner

LONGEST_QUOTATION = cython.declare(Index, 64)  # tokens that are searched for its closing mark


@cython.final
@cython.cclass
class Joins(Scanner):
    starts: OutInts
    ends: OutInts
    broken: OutInts
    kept: Index
    found: Index
    final_apostrophes: cython.bint

    def __init__(
        self, text: bytes, conventions: Conventions, starts: OutInts, ends: OutInts
    ) -> None:
        super().__init__(text, conventions)
        self.starts, self.ends = starts, ends
        self.final_apostrophes = conventions.final_apostrophes

    def join(self, bounds: OutInts, loose: Ints, broken: OutInts) -> tuple[int, int]:
        """Rewrite the spans and bounds, and list the broken words; return how many of each.

        Only a sentence with one of the `loose` places in it has anything to join.
        """
        self.broken, self.kept, self.found = broken, 0, 0
        first: Index = 0
        passed: Index = 0
        sentence: Index
        with cython.nogil:
            for sentence in range(1, len(bounds)):
                end: Index = bounds[sentence]
                before: Index = passed
                while passed < len(loose) and first < end and loose[passed] < self.ends[end - 1]:
                    passed += 1
                if passed > before:
                    self.join_sentence(first, end)
                else:
                    self.keep(first, end)
                bounds[sentence], first = self.kept, end
        return self.kept, self.found

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def keep(self, first: Index, end: Index) -> cython.void:
        """Move some tokens down to follow those kept."""
        shift: Index = first - self.kept
        i: Index
        for i in range(first, end if shift else first):
            self.starts[i - shift], self.ends[i - shift] = self.starts[i], self.ends[i]
        self.kept = end - shift

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def join_sentence(self, first: Index, end: Index) -> cython.void:
        quoted: cython.bint = False
        i: Index = first
        while i < end:
            joined: Index = 0  # how many tokens from i on belong to the word before
            if self.is_quote(i):
                joined = i > first and self.is_apostrophe(i, end, quoted)
                quoted = quoted if joined else self.opens(i, i == first)
            elif i > first:
                joined = self.rest_of_word(i, end)
                if joined and not (self.found and self.broken[self.found - 1] == self.kept - 1):
                    self.broken[self.found] = self.kept - 1
                    self.found += 1
            if joined:
                self.ends[self.kept - 1] = self.ends[i + joined - 1]
            else:
                self.keep(i, i + 1)
            i += max(joined, 1)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_quote(self, i: Index) -> cython.bint:
        return self.text[self.starts[i]] in b"'`" and self.ends[i] == self.starts[i] + 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def rest_of_word(self, i: Index, end: Index) -> Index:
        """How many tokens from i on finish a broken word: 2 with a hyphen, 1 after a soft one."""
        start: Index = self.starts[i]
        if self.text[start - 1] == ord("\n") and self.text[start - 2] == alphabet.SOFT_HYPHEN:
            return self.kinds[self.text[start]] & alphabet.LETTER != 0
        if self.text[start] != ord("-") or self.text[start + 1] != ord("\n") or i + 1 == end:
            return 0
        ends: cython.int = (
            self.kinds[self.text[start - 1]] & self.kinds[self.text[self.starts[i + 1]]]
        )
        if not ends & alphabet.LETTER:
            return 0
        return 0 if self.roles(self.starts[i + 1], self.ends[i + 1], scanner.CONJUNCTION) else 2

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def opens(self, i: Index, first: cython.bint) -> cython.bint:
        """Whether the single quotation mark i opens a quotation."""
        start: Index = self.starts[i]
        if first or self.text[start] == ord("`"):
            return True
        before: cython.uchar = self.text[start - 1]
        return before in b' \n(["-' or before in (alphabet.OPENER, alphabet.OTHER)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def may_be_apostrophe(self, i: Index) -> cython.bint:
        """Whether the mark i follows an s or an n, as in parents' or goin'."""
        return self.text[self.starts[i]] == ord("'") and self.text[self.starts[i] - 1] in b"snSN"

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_apostrophe(self, i: Index, end: Index, quoted: cython.bint) -> cython.bint:
        """Inside a quotation, the mark i is an apostrophe only if a later mark must close it."""
        if not (self.final_apostrophes and self.may_be_apostrophe(i)):
            return False
        if not quoted:
            return True
        later: Index
        for later in range(i + 1, min(end, i + LONGEST_QUOTATION)):
            if self.is_quote(later) and not self.may_be_apostrophe(later):
                return not self.opens(later, False)
        return False
