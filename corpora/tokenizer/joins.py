# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Join the tokens that only their whole sentence shows to be one.

They are a word broken at the end of a line, and a word with a final apostrophe that closes no
quotation.
"""

import cython

from corpora.tokenizer.conventions import Conventions

if cython.compiled:
    from cython.cimports.corpora.native import Index, OutInts
    from cython.cimports.corpora.tokenizer import alphabet, scanner
    from cython.cimports.corpora.tokenizer.scanner import Scanner
else:
    from corpora.native import Index, OutInts
    from corpora.tokenizer import alphabet, scanner
    from corpora.tokenizer.scanner import Scanner

LONGEST_QUOTATION = cython.declare(Index, 64)  # tokens that are searched for its closing mark


@cython.final
@cython.cclass
class Joins(Scanner):
    starts: OutInts
    ends: OutInts
    final_apostrophes: cython.bint

    def __init__(
        self, text: bytes, conventions: Conventions, starts: OutInts, ends: OutInts
    ) -> None:
        super().__init__(text, conventions)
        self.starts, self.ends = starts, ends
        self.final_apostrophes = conventions.final_apostrophes

    def join(self, bounds: OutInts, broken: OutInts) -> tuple[int, int]:
        """Rewrite the spans and bounds, and list the broken words; return how many of each."""
        i: Index = 0
        kept: Index = 0
        found: Index = 0
        sentence: Index
        with cython.nogil:
            for sentence in range(1, len(bounds)):
                first: Index = i
                end: Index = bounds[sentence]
                quoted: cython.bint = False
                while i < end:
                    start: Index = self.starts[i]
                    joined: Index = 0  # how many tokens from i on belong to the word before
                    if self.is_quote(i):
                        if i > first and self.is_apostrophe(i, end, quoted):
                            joined = 1
                        else:
                            quoted = self.opens(i, i == first)
                    elif i > first and self.near_line_end(start):
                        joined = self.rest_of_word(i, end)
                        if joined and not (found and broken[found - 1] == kept - 1):
                            broken[found] = kept - 1
                            found += 1
                    if not joined:
                        self.starts[kept] = start
                        kept += 1
                    i += max(joined, 1)
                    self.ends[kept - 1] = self.ends[i - 1]
                bounds[sentence] = kept
        return kept, found

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_quote(self, i: Index) -> cython.bint:
        return self.text[self.starts[i]] in b"'`" and self.ends[i] == self.starts[i] + 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def near_line_end(self, place: Index) -> cython.bint:
        return (self.text[place - 1] == ord("\n")) | (self.text[place + 1] == ord("\n"))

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
