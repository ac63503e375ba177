"""Short rows, several entries at a time: the uncompiled version of strides.pxd.

Most rows of a lattice have at most `STRIDE` entries. Writing that many regardless, and then writing
over the excess, is quicker than a loop whose length the processor cannot predict.
"""

STRIDE = 4


def copy_stride(source: memoryview, start: int, out: memoryview, place: int) -> None:
    for i in range(STRIDE):
        out[place + i] = source[start + i]


widen_stride = copy_stride  # from floats to doubles


def count_stride(first: int, step: int, out: memoryview, place: int) -> None:
    for i in range(STRIDE):
        out[place + i] = first + i * step


def sum_rows(
    table: memoryview, starts: memoryview, count: int, width: int, sums: memoryview
) -> None:
    """Add up, column by column, the rows of a table that begin at the first `count` starts."""
    for column in range(width):
        sums[column] = sum(table[start + column] for start in starts[:count])


def add_scaled(row: memoryview, scale: float, width: int, sums: memoryview) -> None:
    for i in range(width):
        sums[i] += scale * row[i]  # type: ignore[call-overload]


def dot(a: memoryview, b: memoryview, width: int) -> float:
    return sum(a[i] * b[i] for i in range(width))
