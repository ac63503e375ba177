"""The lines of tab-separated text and their cells, found with no Python object for each."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from corpora.io.chunking import Passage
from corpora.kernels import columns
from corpora.kernels.columns import Column, Ints, ints


class Grid(NamedTuple):
    """Some lines of a text, in their order."""

    lines: Column  # without their line ends
    cell_ends: Ints  # where each tab and line end of the text is
    firsts: Ints  # (lines,) the place in `cell_ends` of each line's first cell
    lasts: Ints  # (lines,) and of its last

    @classmethod
    def of(cls, text: bytes) -> "Grid":
        """Every line that ends in LF."""
        codes = np.frombuffer(text, np.uint8)
        cell_ends = ints(np.flatnonzero((codes == ord("\t")) | (codes == ord("\n"))))
        lasts = ints(np.flatnonzero(codes[cell_ends] == ord("\n")))
        ends = cell_ends[lasts]
        return cls(Column(text, _following(ends), ends), cell_ends, _following(lasts), lasts)

    def take(self, rows: np.ndarray) -> "Grid":
        return Grid(self.lines.take(rows), self.cell_ends, self.firsts[rows], self.lasts[rows])

    def widths(self) -> Ints:
        """How many cells each line has."""
        return self.lasts - self.firsts + 1

    def first_bytes(self) -> np.ndarray:
        """The first byte of each line: LF for a blank one."""
        return np.frombuffer(self.lines.text, np.uint8)[self.lines.starts]

    def column(self, index: int) -> Column:
        """A cell of each line. One that is missing is empty, at the end of its line."""
        text, starts, ends = self.lines
        if index:
            before = self.cell_ends[np.minimum(self.firsts + index - 1, self.lasts)]
            starts = np.minimum(before + 1, ends)
        return Column(text, starts, self.cell_ends[np.minimum(self.firsts + index, self.lasts)])

    def with_cells(self, changes: Mapping[int, Column]) -> Column:
        """The lines with new cells in some columns. A line that is too short gains them."""
        text, done, ends = self.lines
        widths = self.widths()
        parts: list[Column] = []
        for index in sorted(changes):
            old = self.column(index)
            parts.append(Column(text, done, old.starts))
            if (lacking := np.maximum(index + 1 - widths, 0)).any():
                parts.append(Column(b"\t" * index, np.zeros_like(lacking), lacking))
            parts.append(changes[index])
            done, widths = old.ends, widths + lacking
        return columns.concat(*parts, Column(text, done, ends))


def _following(ends: Ints) -> Ints:
    """Where each of some adjacent things starts, given where each ends."""
    return ints(np.append(0, ends + 1)[:-1])


def tidied(passage: Passage, tidy_line: Callable[[bytes], bytes]) -> Passage:
    """A passage whose lines end in LF, with `tidy_line` applied to any that may have stray spaces.

    Those are the lines in which two white spaces touch, counting the line ends on either side.
    """
    text = passage.without_boms().text
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    text = text if text.endswith(b"\n") else text + b"\n"
    codes = np.frombuffer(b"\n" + text, np.uint8)
    is_space = codes <= ord(" ")
    pairs = np.flatnonzero(is_space[:-1] & is_space[1:])
    strays = pairs[(codes[pairs] != ord("\n")) | (codes[pairs + 1] != ord("\n"))]
    if len(strays):
        lines = Grid.of(text).lines
        rows = np.unique(lines.ends.searchsorted(strays))
        tidy = Column.of(list(map(tidy_line, lines.take(rows).cells())))
        text = columns.concat(lines.changed(rows, tidy), b"\n").text
    return passage._replace(text=text)
