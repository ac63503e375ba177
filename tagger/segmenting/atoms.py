# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The *atoms* of some tokens: each run of letters, each run of digits and each other character.

They are the pieces from which a model may make other tokens than the rules did.
"""

import cython
from cython.cimports.corpora.tokenizer import alphabet
from cython.cimports.tagger.base.native import (
    Bytes,
    Index,
    Ints,
    OutBytes,
    OutInts,
    OutLongs,
    fingerprint,
    mix,
)

from corpora.tokenizer.alphabet import KINDS

# What is true of an atom, as bits.
CUT = 1  # a token starts with it
SPACED = 2  # white space comes before it
FIXED = 4  # whether a token starts with it must not change, as inside an address
SPELT = 8  # its bytes say more than its shape does: it is letters, or a rare sign


@cython.final
@cython.cclass
class Splitter:
    """Finds the atoms of an outline's tokens."""

    line: Bytes
    kinds: Bytes
    starts: OutInts
    ends: OutInts
    shapes: OutInts
    flags: OutBytes

    def __init__(
        self, line: bytes, starts: OutInts, ends: OutInts, shapes: OutInts, flags: OutBytes
    ) -> None:
        self.line, self.kinds = line, KINDS
        self.starts, self.ends, self.shapes, self.flags = starts, ends, shapes, flags

    def split(self, token_starts: Ints, token_ends: Ints, firsts: OutInts) -> int:
        """Write the atoms, and each token's first atom. Return how many there are."""
        cut: cython.int = CUT
        spaced: cython.int = SPACED
        fixed: cython.int = FIXED
        spelt: cython.int = SPELT
        count: Index = 0
        end: Index = 0
        broken: cython.bint = False
        token: Index
        atom: Index
        with cython.nogil:
            for token in range(len(token_starts)):
                start: Index = token_starts[token]
                first: Index = count
                firsts[token] = first
                # Nothing joins a broken word, or crosses a wide gap.
                stuck: cython.bint = broken or start - end > 1
                flags: cython.int = cut | spaced * (start > end) | fixed * stuck
                address: cython.bint = False
                broken = False
                while start < token_ends[token]:
                    if self.line[start] in b" \n":
                        start, flags, broken = start + 1, spaced, True
                        continue
                    end = self.add(count, start, token_ends[token])
                    self.flags[count] = flags | spelt * self.is_spelt(start)
                    address |= start > token_starts[token] and self.marks_address(start)
                    count, start, flags = count + 1, end, 0
                if address or broken:
                    for atom in range(first + (not broken), count):
                        self.flags[atom] |= fixed
            firsts[len(token_starts)] = count
        return count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def add(self, atom: Index, start: Index, limit: Index) -> Index:
        """Write the span and the shape of the atom at `start`, and return its end."""
        run: cython.int = self.kinds[self.line[start]] & alphabet.ALNUM
        end: Index = start + 1
        while end < limit and self.kinds[self.line[end]] & run:
            end += 1
        code: cython.int = self.line[start]
        if code >= alphabet.SIGNS:
            code = alphabet.OTHER
        if run:
            code = ord("a") if run == alphabet.LETTER else ord("0")
        cases: cython.int = 2 * self.is_capital(start) + self.is_capital(end - 1)
        self.starts[atom], self.ends[atom] = start, end
        self.shapes[atom] = code | cases << 8 | min(end - start, 5) << 10
        return end

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_capital(self, i: Index) -> cython.bint:
        return self.kinds[self.line[i]] & alphabet.UPPER != 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_spelt(self, i: Index) -> cython.bint:
        return self.kinds[self.line[i]] & alphabet.LETTER != 0 or self.line[i] >= alphabet.OTHER

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def marks_address(self, i: Index) -> cython.bint:
        return self.line[i] == ord("@") or self.line[i] == self.line[i + 1] == ord("/")


@cython.final
@cython.cclass
class AtomKeys:
    """Numbers that describe atoms and the seams between them. Model files depend on them."""

    text: Bytes  # with ASCII letters in lower case
    starts: Ints
    ends: Ints
    shapes: Ints
    flags: Bytes
    bounds: Ints
    spelt: cython.int

    def __init__(
        self, text: Bytes, starts: Ints, ends: Ints, shapes: Ints, flags: Bytes, bounds: Ints
    ) -> None:
        self.text, self.starts, self.ends = text, starts, ends
        self.shapes, self.flags, self.bounds, self.spelt = shapes, flags, bounds, SPELT

    def kinds(self, kinds: OutLongs) -> None:
        """Write the kind of the seam before each free atom: what the rules did, and its sides.

        Few words hold a space, so between two runs of letters or of digits the kind is narrower:
        it names both spellings, or the length of the second number.
        """
        fixed: cython.int = FIXED
        done: cython.int = CUT | SPACED
        i: Index
        with cython.nogil:
            for i in range(1, len(kinds)):
                if not self.flags[i] & fixed:
                    left: cython.longlong = self.shapes[i - 1] & 0xFF
                    right: cython.longlong = self.shapes[i] & 0xFF
                    if left == right == ord("a"):
                        left, right = self.spelling(i - 1, 64), self.spelling(i, 64)
                    elif left == right == ord("0"):
                        right = self.shapes[i]
                    kinds[i] = mix(mix(left, (self.flags[i] & done) << 16), right)

    def around(self, seams: Ints, reach: Index, out: OutLongs) -> None:
        """Write the shapes, spellings and last two bytes near some rising seams.

        `out` is (3, 2 · reach, seams). Each number also says whether a space is before its atom.
        """
        layer: Index = 2 * reach * len(seams)
        spaced: cython.int = SPACED
        sentence: Index = 0
        case: Index
        i: Index
        with cython.nogil:
            for case in range(len(seams)):
                seam: Index = seams[case]
                while self.bounds[sentence + 1] <= seam:
                    sentence += 1
                first: Index = self.bounds[sentence]
                for i in range(
                    max(seam - reach, first), min(seam + reach, self.bounds[sentence + 1])
                ):
                    space: cython.int = i > first and self.flags[i] & spaced != 0
                    at: Index = (i - seam + reach) * len(seams) + case
                    out[at] = self.shapes[i] << 1 | space
                    out[layer + at] = self.spelling(i, 64) ^ space
                    out[2 * layer + at] = self.spelling(i, 2) ^ space

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def spelling(self, i: Index, most: Index) -> cython.longlong:
        """A key for the last bytes of an atom. A number or a common mark goes by its shape."""
        if not self.flags[i] & self.spelt:
            return self.shapes[i] << 1
        return fingerprint(self.text, max(self.starts[i], self.ends[i] - most), self.ends[i])
