import random

import numpy as np
import pytest

import tagger
from tagger.base.tokens import pack


@pytest.mark.parametrize("purpose", ["shortlist", "exact", "scoring"])
def test_every_node_has_an_edge_from_each_before_it_whatever_their_numbers(purpose):
    """Edges are listed in blocks and weighed in chunks, so this checks them one at a time."""
    model, draw = tagger.load("brown"), random.Random(0)
    words = ["the", "that", "to", "still", "down", "round", "like", "set", "blorf", "Zuz", "."]
    text = pack([draw.choices(words, k=draw.randrange(9)) for _ in range(12)])
    lattice = model.prepare(text, purpose).lattice(text.bounds)
    assert {1, 4, 5} <= set(np.diff(lattice.columns)) and len(lattice.sources) > 256
    for node, column in list(enumerate(lattice.node_columns))[1:]:
        before = lattice.states[lattice.columns[column - 1] : lattice.columns[column]].tolist()
        edges = slice(lattice.first_edges[node], lattice.last_edges[node])
        assert lattice.sources[edges].tolist() == list(range(len(before)))
        target = lattice.states[node : node + 1]
        expected = [model.transitions.following((state,), target)[0] for state in before]
        np.testing.assert_allclose(np.exp(lattice.log_transitions[edges]), expected)
