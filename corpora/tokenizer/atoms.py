# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The *atoms* of some tokens: each run of letters, each run of digits and each other character.

They are the pieces from which a model may make other tokens than the rules did.
"""

from typing import NamedTuple

import cython
import numpy as np
from numpy.typing import NDArray

from corpora.batch import Batch
from corpora.tokenizer.alphabet import KINDS, outline, restore

if cython.compiled:
    from cython.cimports.corpora.native import Bytes, Index, Ints, OutBytes, OutInts
    from cython.cimports.corpora.tokenizer import alphabet
else:
    from corpora.native import Bytes, Index, Ints, OutBytes, OutInts
    from corpora.tokenizer import alphabet

# What is true of an atom, as bits.
CUT = 1  # a token starts with it
SPACED = 2  # white space comes before it
FIXED = 4  # whether a token starts with it must not change, as inside an address
SPELT = 8  # its bytes say more than its shape does: it is letters, or a rare sign


class Atoms(NamedTuple):
    """A shape's low byte is "a" for letters, "0" for digits, or else the atom's outline. Above
    that are its length up to 5, and whether it begins and ends with a capital."""

    starts: NDArray[np.int32]  # (atoms,) in the text
    ends: NDArray[np.int32]  # (atoms,)
    shapes: NDArray[np.int32]  # (atoms,)
    flags: NDArray[np.uint8]  # (atoms,)
    bounds: NDArray[np.int32]  # (sentences + 1,)


def atoms(batch: Batch) -> Atoms:
    """Those of a batch that came from `tokenize`, and has at least one token."""
    token_starts, token_ends = (edges.copy() for edges in batch.spans())
    line, shifts = outline(batch.text[: token_ends[len(token_ends) - 1]])
    back = np.stack([shifts[::2] + shifts[1::2], -shifts[1::2]], axis=1).ravel()
    restore(token_starts.data, back.data)  # from places in the text to places in the outline
    restore(token_ends.data, back.data)
    starts, ends, shapes = np.empty((3, len(line)), np.int32)
    flags, firsts = np.empty(len(line), np.uint8), np.empty(len(token_starts) + 1, np.int32)
    splitter = _Splitter(line, starts.data, ends.data, shapes.data, flags.data)
    count = splitter.split(token_starts.data, token_ends.data, firsts.data)
    bounds = firsts[batch.bounds]
    flags[bounds] |= FIXED
    restore(starts[:count].data, shifts.data)
    restore(ends[:count].data, shifts.data)
    return Atoms(starts[:count], ends[:count], shapes[:count], flags[:count], bounds)


@cython.final
@cython.cclass
class _Splitter:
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
