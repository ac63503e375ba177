"""Arrays with room for the worst case, of which ordinary text uses little."""

import mmap
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

LARGE = 1 << 18  # entries


def spare_ints(count: int) -> NDArray[np.int32]:
    """A large one is mapped apart from the heap, so that only the pages it uses take memory."""
    if count >= LARGE:
        with suppress(OSError):  # numpy then says that memory has run out
            return np.frombuffer(mmap.mmap(-1, 4 * count, access=mmap.ACCESS_COPY), np.int32)
    return np.empty(count, np.int32)
