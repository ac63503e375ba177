"""A file's bytes as they were before transcoding, so that documents can be copied exactly."""

import codecs
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corpora.io.encodings import BOMS
from corpora.limits import MAX_RECORD_BYTES


class Lines(NamedTuple):
    """Line `first + i` of a file is `data[edges[i]:edges[i + 1]]`."""

    data: bytes
    first: int
    edges: NDArray[np.int64]
    newline: bytes = b"\n"  # LF in the file's encoding
    bom: bytes = b""  # the mark that UTF-16 or UTF-32 needs before any of its lines
    encoding: str = "utf-8"

    @property
    def mark(self) -> bytes:
        """A byte-order mark in the file's encoding, if that has one."""
        return "\ufeff".encode(self.encoding) if self.encoding.startswith("utf") else b""

    def select(self, ranges: NDArray[np.int64]) -> list[bytes]:
        """The data of each of some ranges of lines, (ranges, 2), each a first and a last + 1."""
        return [self.data[start:end] for start, end in self.edges[ranges - self.first].tolist()]

    def without_marks(self) -> bytes:
        """The data, less the byte-order marks that joining files leaves at the starts of lines."""
        mark, data = self.mark, self.data
        if not mark or mark[0] not in data or mark not in data:  # the search for one byte is quick
            return data
        return data.removeprefix(mark).replace(self.newline + mark, self.newline)

    def as_ascii_superset(self, data: bytes) -> bytes:
        """Some of the data in an encoding that agrees with ASCII: its own, or else UTF-8."""
        if self.newline == b"\n":
            return data
        return data.decode(self.encoding, "surrogatepass").encode("utf-8", "surrogatepass")

    def as_stored(self, data: bytes) -> bytes:
        """Undo `as_ascii_superset`."""
        if self.newline == b"\n":
            return data
        return data.decode("utf-8", "surrogatepass").encode(self.encoding, "surrogatepass")


class Originals:
    """Holds the bytes that pass through `record` until they are taken.

    Transcoding keeps the line ends, so line N of the text is line N of these bytes.
    """

    def __init__(self) -> None:
        self._data = bytearray()
        self._line = 1
        self._newline = self._return = self._bom = b""

    def __bool__(self) -> bool:
        return bool(self._data)

    def record(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        for block in blocks:
            # So much is held only for a line that is past the limit, and will not be copied.
            if len(self._data) < 5 * MAX_RECORD_BYTES or self._newline in block or b"\r" in block:
                self._data += block
            yield block

    def take(self, next_line: int | None, encoding: str | None) -> Lines:
        """The lines before `next_line`; for None, all that is held."""
        if not self._newline:
            self._learn_line_ends(encoding or "ascii")
        # A copy, since a bytearray cannot be resized while an array views it, and a profiler such
        # as Dask's keeps a function's arrays alive after it returns.
        held = bytes(self._data)
        first, edges = self._line, np.array([0, len(held)])
        if next_line is not None:
            edges = np.append(0, self._line_ends(held))[: next_line - first + 1]
            self._line = next_line
        del self._data[: edges[-1]]
        name = BOMS.get(self._bom) or codecs.lookup(encoding or "utf-8").name.removesuffix("-sig")
        return Lines(held[: edges[-1]], first, edges, self._newline, self._bom, name)

    def _learn_line_ends(self, encoding: str) -> None:
        bom = next((bom for bom in BOMS if self._data.startswith(bom)), b"")
        if bom and BOMS[bom] != "utf-8":
            self._bom, encoding = bom, BOMS[bom]
            del self._data[: len(bom)]
        added = len("".encode(encoding))  # a codec may write a mark of its own
        self._newline, self._return = "\n".encode(encoding)[added:], "\r".encode(encoding)[added:]

    def _line_ends(self, data: bytes) -> NDArray[np.int64]:
        """The byte after each LF, CRLF or lone CR, and last the end of the data."""
        width = len(self._newline)
        units = np.frombuffer(data, f"<u{width}", len(data) // width)
        ends = units == int.from_bytes(self._newline, "little")
        if self._return in data:
            returns = units == int.from_bytes(self._return, "little")
            returns[:-1] &= ~ends[1:]
            ends |= returns
        return np.append((np.flatnonzero(ends) + 1) * width, len(data))
