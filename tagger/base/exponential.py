"""The uncompiled version of exponential.pxd."""

import numpy as np


def exponentiate(logs: memoryview, values: memoryview, start: int, end: int) -> None:
    """`values[i] = exp(logs[i])`, from `start` to `end`."""
    np.exp(logs[start:end], out=np.asarray(values)[start:end])
