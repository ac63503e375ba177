# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""A model's file, mapped into memory so that processes share it, and safe against being rewritten.

A file that is renamed over or deleted stays as it was for those who have it mapped. One that is
written in place, as `cp` does, changes under them. So what reads it must be safe whatever it holds,
and must call `check` before it gives an answer.
"""

import mmap
import os
from typing import Any

import cython
import numpy as np
from cython.cimports.tagger.base.watching import stamp_of, unwatch, watch

from tagger.base.errors import ModelError

CHANGED = (
    "the model's file was changed while it was in use. Open it again. "
    "To replace a model that is in use, write a new file and rename it."
)


class MappedFile:
    def __init__(self, name: object, descriptor: int, start: int, size: int) -> None:
        self.place = -1
        self.name, self.descriptor = name, os.dup(descriptor)
        self.close = os.close  # kept here, since a model may outlive this module as Python exits
        self.place = watch(start, size)
        if self.place < 0:
            os.close(self.descriptor)
            raise OSError("the file cannot be mapped safely")
        self.stamp = stamp_of(self.place, self.descriptor)

    def __del__(self) -> None:
        if self.place >= 0:
            unwatch(self.place)
            self.close(self.descriptor)

    def check(self) -> cython.int:
        """Raise an error if what has been read so far may not be what was opened."""
        if self.stamp < 0 or stamp_of(self.place, self.descriptor) != self.stamp:
            with cython.gil:
                raise ModelError(f"{self.name}: {CHANGED}")
        return 0


class _Map(mmap.mmap):
    file: MappedFile


def mapped(descriptor: int, name: object) -> memoryview:
    """The bytes of an open file. Raises OSError if they cannot be mapped."""
    data = _Map(descriptor, 0, access=mmap.ACCESS_READ)
    data.file = MappedFile(name, descriptor, np.frombuffer(data, "B").ctypes.data, len(data))
    return memoryview(data)


def file_of(data: Any) -> MappedFile | None:
    """The mapped file that an array or a memoryview lies in, if any."""
    while isinstance(data, np.ndarray):
        data = data.base
    return getattr(getattr(data, "obj", data), "file", None)
