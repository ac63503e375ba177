"""The best labelling of a grid of pixels with 0 and 1, exactly."""

from collections.abc import Iterator
from typing import NamedTuple

from tagger.dp import table
from tagger.dp.errors import ProblemError, check_limit
from tagger.dp.hypergraph import Edge, Hypergraph
from tagger.dp.solution import Solution, solve

MAX_SIDE = 12  # the shorter one
MAX_CELLS = 100_000
MAX_STATES = 1_100_000  # cells × 2 ** shorter side
# How sharply a pixel's likeness to label 1 rises with its shade. If lower, smoothing erases faint
# shapes. If higher, a grey pixel counts as much as a black or white one.
CONTRAST = 4

Pixels = list[list[float]]


class Weights(NamedTuple):
    """A cell earns `cell` × its pixel's likeness to its label, and more for agreeing neighbours.

    Neighbour weights above 1/2 mend a flipped pixel at the edge of a shape; the higher they are,
    the larger the true details that are smoothed away.
    """

    cell: float = 1.0
    above: float = 0.55
    left: float = 0.55


def label(
    pixels: Pixels, weights: Weights, k: int = 1, levels: tuple[float, float] | None = None
) -> Solution:
    """The `k` best labellings, as lists of rows. `levels` are the pixels of a pure 0 and 1."""
    low, high = levels or guess_levels(pixels)
    if not abs(high - low) >= 1 / table.LARGEST:
        raise ProblemError("the two levels must differ.")
    turned = len(pixels[0]) > len(pixels)  # scan along the shorter side
    if turned:
        pixels, weights = _transpose(pixels), Weights(weights.cell, weights.left, weights.above)
    width = len(pixels[0])
    likeness = [_likeness((pixel - low) / (high - low)) for row in pixels for pixel in row]
    check_limit(width, MAX_SIDE, "cells on the shorter side")
    limit = min(MAX_CELLS, MAX_STATES >> width)
    check_limit(len(likeness), limit, f"cells for a shorter side of {width}")

    # Label the cells in reading order. Later cells touch only the last `width` labels, the
    # frontier, so a vertex is (cells labelled, frontier), with the newest label in bit 0. Its
    # edges differ in the label that has just left the frontier: the one above the newest cell.
    def incoming(state: tuple[int, int] | None) -> Iterator[Edge]:
        if state is None:  # the goal: every cell labelled, with any frontier
            yield from ((0, ((len(likeness), last),), None) for last in range(2**width))
            return
        cell, frontier = state[0] - 1, state[1]
        own, beside = frontier & 1, (frontier >> 1) & 1
        weight = weights.cell * (likeness[cell] if own else 1 - likeness[cell])
        if cell % width and own == beside:
            weight += weights.left
        if cell < width:  # the first row has nothing above it
            yield weight, ((cell, frontier >> 1),) if cell else (), own
            return
        for above in (0, 1):
            earlier = (frontier >> 1) | (above << (width - 1))
            yield weight + weights.above if own == above else weight, ((cell, earlier),), own

    def rows(labels: list[float]) -> Pixels:
        grid = [labels[start : start + width] for start in range(0, len(labels), width)]
        return _transpose(grid) if turned else grid

    return solve(Hypergraph(None, incoming), k, 2 ** len(likeness), rows)


def _likeness(shade: float) -> float:
    """How like label 1 a shade from 0 to 1 is. Only mid greys are in doubt."""
    return min(1.0, max(0.0, 0.5 + CONTRAST * (shade - 0.5)))


def guess_levels(pixels: Pixels) -> tuple[float, float]:
    """-1 and 1 if those are all; 0 and 1 if every pixel is near them; else 0 and the brightest."""
    values = {pixel for row in pixels for pixel in row}
    if values == {-1, 1}:
        return -1, 1
    return (0, 1) if max(values) < 3 else (0, max(values))


def _transpose(grid: Pixels) -> Pixels:
    return [list(column) for column in zip(*grid, strict=True)]


def read_pixels(text: str) -> Pixels:
    """Rows of numbers, or of 0s and 1s run together, under a header row or none."""
    lines, cells = [], 0
    for index, (line_number, fields) in enumerate(table.rows(text)):
        if index or not all(map(table.is_heading, fields)):
            lines.append((line_number, fields))
            cells += len(fields)
            check_limit(cells, MAX_CELLS, f"cells by line {line_number}")
    if not lines:
        raise ProblemError("found no pixels; write a row of numbers on each line.")
    if all(len(fields) == 1 and not fields[0].strip("01") for _, fields in lines):
        lines = [(line_number, list(fields[0])) for line_number, fields in lines]
    pixels = [[table.number(field, n) for field in fields] for n, fields in lines]
    for line_number, fields in lines:
        if len(fields) != len(pixels[0]):
            raise ProblemError(
                f"line {line_number}: expected {len(pixels[0])} pixels,"
                f" as on line {lines[0][0]}, but found {len(fields)}."
            )
    return pixels
