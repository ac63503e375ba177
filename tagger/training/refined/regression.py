# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Multinomial logistic regression on sparse binary features, fitted by Adagrad."""

import cython
import numpy as np
from cython.cimports.libc.math import exp, sqrt
from cython.cimports.tagger.base.native import Floats, Index, Ints, OutFloats, OutInts

from tagger.base.arrays import Array, IntArray

NEGLIGIBLE = cython.declare(cython.const[cython.float], 0.004)  # a smaller gradient is skipped


def adagrad(
    features: IntArray,
    targets: tuple[IntArray, IntArray, Array],
    order: IntArray,
    weights: Array,
    rate: cython.float,
    inertia: cython.float,
) -> None:
    """Fit the weights, (features, classes), of a multinomial logistic regression in place.

    `features` is (examples, slots), with -1 in an empty slot. `targets` is each example's
    distribution, as (bounds, classes, shares). The examples are visited in `order`.
    """
    width: Index = features.shape[1]
    classes: Index = weights.shape[1]
    ids: Ints = features.ravel().data
    bounds: Ints = targets[0].data
    target_classes: Ints = targets[1].data
    target_shares: Floats = targets[2].data
    examples: Ints = order.data
    table: OutFloats = weights.reshape(-1).data
    squares: OutFloats = np.full(weights.size, inertia, np.float32).data
    scores: OutFloats = np.empty(classes, np.float32).data
    rows: OutInts = np.empty(width, np.int32).data
    step: Index
    i: Index
    c: Index
    with cython.nogil:
        for step in range(len(examples)):
            example: Index = examples[step]
            count: Index = 0
            for i in range(example * width, (example + 1) * width):
                rows[count] = ids[i] * classes
                count += ids[i] >= 0
            for c in range(classes):
                scores[c] = 0.0
            for i in range(count):
                row: Index = rows[i]
                for c in range(classes):
                    scores[c] += table[row + c]

            best: cython.float = scores[0]
            for c in range(classes):
                best = max(best, scores[c])
            total: cython.float = 0.0
            for c in range(classes):
                scores[c] = exp(scores[c] - best) if scores[c] > best - 8 else 0.0
                total += scores[c]

            # The gradient of the log loss by a class's score is its probability less its target.
            for i in range(bounds[example], bounds[example + 1]):
                scores[target_classes[i]] -= target_shares[i] * total
            for c in range(classes):
                if abs(scores[c]) > NEGLIGIBLE * total:
                    gradient: cython.float = scores[c] / total
                    for i in range(count):
                        row = rows[i] + c
                        squares[row] += gradient * gradient
                        root: cython.float = sqrt(squares[row])
                        table[row] -= rate * gradient / root


def class_scores(features: IntArray, weights: Array) -> Array:
    """The sum of the weights of each example's features: (examples, classes), float32."""
    width: Index = features.shape[1]
    classes: Index = weights.shape[1]
    result = np.zeros((len(features), classes), np.float32)
    scores: OutFloats = result.reshape(-1).data
    ids: Ints = features.ravel().data
    table: Floats = weights.ravel().data
    i: Index
    c: Index
    with cython.nogil:
        for i in range(len(ids)):
            if ids[i] >= 0:
                first: Index = i // width * classes
                row: Index = ids[i] * classes
                for c in range(classes):
                    scores[first + c] += table[row + c]
    return result
