# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Numbers that describe atoms and the seams between them. Model files depend on the results."""

import cython
import numpy as np
from cython.cimports.tagger.base.native import Bytes, Index, Ints, OutLongs, fingerprint, mix

from corpora.tokenizer import atoms as bits
from corpora.tokenizer.atoms import Atoms
from tagger.base.arrays import Array, IntArray
from tagger.base.hashing import Keys

REACH = 3  # atoms on each side of a seam that are described
NO_KIND = EDGE = -1  # of a seam that is fixed; in place of an atom outside the sentence


@cython.final
@cython.cclass
class AtomKeys:
    text: Bytes  # with ASCII letters in lower case
    starts: Ints
    ends: Ints
    shapes: Ints
    flags: Bytes
    bounds: Ints
    spelt: cython.int

    def __init__(self, text: bytes, atoms: Atoms) -> None:
        self.text, self.flags, self.bounds = text.lower(), atoms.flags.data, atoms.bounds.data
        self.starts, self.ends, self.shapes = atoms.starts.data, atoms.ends.data, atoms.shapes.data
        self.spelt = bits.SPELT

    def kinds(self) -> Keys:
        """The kind of the seam before each atom: what the rules did, and what is on either side.

        Few words hold a space, so between two runs of letters or of digits the kind is narrower:
        it names both spellings, or the length of the second number.
        """
        result = np.full(len(self.starts), NO_KIND, np.int64)
        kinds: OutLongs = result.data
        fixed: cython.int = bits.FIXED
        done: cython.int = bits.CUT | bits.SPACED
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
        return result

    def around(self, chosen: IntArray) -> Array:
        """The shapes, spellings and last two bytes near some rising seams: (3, 2 · REACH, seams).

        Each also says whether a space comes before its atom.
        """
        seams: Ints = chosen.data
        reach: Index = REACH
        result = np.full((3, 2 * reach, len(seams)), EDGE, np.int64)
        out: OutLongs = result.reshape(-1).data
        layer: Index = 2 * reach * len(seams)
        spaced: cython.int = bits.SPACED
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
        return result

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def spelling(self, i: Index, most: Index) -> cython.longlong:
        """A key for the last bytes of an atom. A number or a common mark goes by its shape."""
        if not self.flags[i] & self.spelt:
            return self.shapes[i] << 1
        return fingerprint(self.text, max(self.starts[i], self.ends[i] - most), self.ends[i])
