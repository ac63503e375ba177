"""The uncompiled version of exponential.pxd."""

import numpy as np


def exponentiate(logs: memoryview, values: memoryview, start: int, end: int) -> None:
    """`values[i] = exp(logs[i])`, from `start` to `end`."""
    np.exp(logs[start:end], out=np.asarray(values)[start:end])


def logarithms(values: memoryview, logs: memoryview, start: int, end: int) -> None:
    """`logs[i] = log(values[i])`, from `start` to `end`. Each is finite, and at least 1e-300."""
    np.log(values[start:end], out=np.asarray(logs)[start:end])


def take_logs(values: memoryview, start: int, end: int) -> None:
    """`logarithms`, in place."""
    logarithms(values, values, start, end)
