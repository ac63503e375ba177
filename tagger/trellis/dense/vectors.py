"""A vector times a matrix, in two semirings: the uncompiled version of vectors.pxd.

A matrix is one row after another, and its width is a multiple of 8. vectors.h has both products in
each of the instruction sets in `NAMES`, and `instructions` is a place in that list.
"""

import math
from typing import Any

NAMES = ("portable", "neon", "avx2", "avx512")  # the slowest first

Vector = Any  # a `DoublePtr`: uncompiled, a memoryview of floats


def can_run(instructions: int) -> bool:
    return instructions == 0


def max_plus(
    instructions: int,
    vector: Vector,
    matrix: Vector,
    rows: int,
    width: int,
    weights: Vector,
    result: Vector,
) -> None:
    """result[j] = weights[j] + max over i of vector[i] + matrix[i, j]"""
    live = [i for i in range(rows) if vector[i] > -math.inf]
    for j in range(width):
        best = max([vector[i] + matrix[i * width + j] for i in live], default=-math.inf)
        result[j] = best + weights[j]


def sum_product(
    instructions: int,
    vector: Vector,
    matrix: Vector,
    rows: int,
    width: int,
    weights: Vector,
    result: Vector,
) -> None:
    """result[j] = weights[j] · Σ over i of vector[i] · matrix[i, j]

    The even and the odd rows are summed apart, as in vector_loops.h, so that both round alike.
    """
    live = [i for i in range(rows) if vector[i]]
    for j in range(width):
        sums = [0.0, 0.0]
        for i in live:
            sums[i % 2] += vector[i] * matrix[i * width + j]
        result[j] = (sums[0] + sums[1]) * weights[j]
