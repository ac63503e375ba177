# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Hash columns of numbers into a classifier's features. Model files depend on the results."""

from collections.abc import Mapping

import cython
import numpy as np
from cython.cimports.tagger.base.native import Index, Ints, Longs, OutLongs, mix

from tagger.base.arrays import Array
from tagger.base.hashing import Keys

END = -1  # of a template


class Templates:
    """Each template names some columns, with spaces between them, and gives one feature."""

    def __init__(self, *templates: str) -> None:
        self._names = sorted({name for template in templates for name in template.split()})
        self._count = len(templates)
        steps = [[*map(self._names.index, template.split()), END] for template in templates]
        self._steps = np.concatenate(steps).astype(np.int32)

    def features(self, columns: Mapping[str, Array]) -> Keys:
        """(templates, cases), from columns of the shape (cases,)."""
        values = np.array([columns[name] for name in self._names], np.int64)
        keys = np.empty((self._count, values.shape[1]), np.int64)
        _hash(values.ravel().data, self._steps.data, values.shape[1], keys.reshape(-1).data)
        return keys


def _hash(values: Longs, steps: Ints, cases: Index, keys: OutLongs) -> None:
    template: Index = 0
    fresh: cython.bint = True
    step: Index
    case: Index
    with cython.nogil:
        for step in range(len(steps)):
            if steps[step] < 0:
                template, fresh = template + 1, True
                continue
            for case in range(cases):
                key: cython.longlong = keys[template * cases + case]
                if fresh:
                    key = mix(template, 1)
                keys[template * cases + case] = mix(key, values[steps[step] * cases + case])
            fresh = False
