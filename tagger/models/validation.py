"""Checks on a model's arrays. Kernels index without bounds checks, so these run first."""

import numpy as np
from numpy.typing import DTypeLike

from tagger.base.arrays import Array
from tagger.base.errors import ModelError


def require(condition: object, what: str) -> None:
    if not condition:
        raise ModelError(f"its {what} are not valid")


def check(
    what: str,
    array: Array,
    dtype: DTypeLike,
    size: int | None = None,
    low: float = -np.inf,
    high: float = np.inf,
) -> None:
    """Require a flat array of this type and size, with values from `low` to below `high`."""
    require(isinstance(array, np.ndarray) and array.dtype == dtype and array.ndim == 1, what)
    require(size is None or len(array) == size, what)
    if len(array) and (array.dtype.kind == "f" or low > -np.inf or high < np.inf):
        require(low <= array.min() and array.max() < high, what)  # NaN fails too
    array.flags.writeable = False


def check_offsets(what: str, offsets: Array, rows: int, total: int, shortest: int = 0) -> None:
    """Require the starts of `rows` consecutive ranges that cover `total` items, and their end."""
    check(what, offsets, np.int32, rows + 1, 0, total + 1)
    require(offsets[0] == 0 and offsets[-1] == total and (np.diff(offsets) >= shortest).all(), what)


def check_names(what: str, names: object) -> None:
    require(isinstance(names, list) and all(isinstance(name, str) for name in names), what)
