"""Hash columns of numbers into a classifier's features. Model files depend on the results."""

from collections.abc import Mapping

import numpy as np

from tagger.base.arrays import Array
from tagger.base.hashing import Keys, combine


class Templates:
    """Each template names some columns, with spaces between them, and gives one feature."""

    def __init__(self, *templates: str) -> None:
        self.templates = templates
        parts = [template.split() for template in templates]
        self._names = sorted({name for names in parts for name in names})
        self._seeds = _mix(np.arange(len(parts), dtype=np.int64), np.ones(len(parts), np.int64))
        self._steps = []  # the templates that have an nth column, and those columns
        for step in range(max(map(len, parts))):
            rows = [row for row, names in enumerate(parts) if len(names) > step]
            self._steps.append((rows, [self._names.index(parts[row][step]) for row in rows]))

    def features(self, columns: Mapping[str, Array]) -> Keys:
        """(templates, cases), from columns of the shape (cases,)."""
        values = np.array([columns[name] for name in self._names], np.int64)
        keys = self._seeds[:, None].repeat(values.shape[1], axis=1)
        for rows, names in self._steps:
            keys[rows] = _mix(keys[rows], values[names])
        return keys


def _mix(keys: Keys, values: Array) -> Keys:
    """The kernels' `mix` of each pair. `combine` adds 2 to a value first."""
    return combine(keys.ravel(), values.ravel() - 2).reshape(keys.shape)
