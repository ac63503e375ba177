import math

import numpy as np
from pytest import approx

from tagger.trellis.forward import forward
from tagger.trellis.lattice import Lattice


def test_a_weight_of_any_size_survives_its_exponential_and_its_logarithm():
    """A lattice of one path, whose steps are the weights themselves."""
    edges = [0.0, math.log(0.5) / 2, math.log(2) / 2, 1e-9, -300.0, 300.0]
    weights = np.append(edges, np.random.default_rng(0).uniform(-30, 30, 1000))
    count = len(weights)
    numbers = np.arange(count + 2, dtype=np.int32)
    ends = numbers[:-1]
    lattice = Lattice(
        np.array([0, count - 1], np.int32),
        *(numbers, ends * 0, np.zeros(count + 1), np.maximum(ends - 1, 0), ends),
        *(np.zeros(count, np.int32), weights),
    )
    assert forward(lattice).log_scales[1:] == approx(weights, abs=2e-13)
