import itertools
import random

import pytest

import tagger

WORDS = ["can", "Can", "fish", "the", "old", "3.5", "rüft", "猫"]


@pytest.fixture(scope="session")
def noisy_model():
    """Trained on noise, so that every word is ambiguous and many weights move."""
    rng = random.Random(0)
    tags = ["NN", "NNS", "VB", "DT"]
    sentences = [
        [(rng.choice(WORDS), rng.choice(tags)) for _ in range(rng.randint(1, 6))] for _ in range(30)
    ]
    return tagger.train(sentences, "perceptron", tagset="universal")


@pytest.fixture(scope="session")
def some_words():
    """Draws a sentence of up to `most` words, some of which that model never saw."""
    return lambda rng, most: rng.choices(
        [*WORDS, "unseen", "NEW-1", "FISH"], k=rng.randint(1, most)
    )


@pytest.fixture(scope="session")
def all_paths():
    """Gives the weight of each path through a lattice of one sentence, by its nodes."""

    def weight(lattice, path):
        total = 0.0
        for column, (source, node) in enumerate(itertools.pairwise(path)):
            edges = range(lattice.first_edges[node], lattice.last_edges[node])
            (edge,) = [e for e in edges if lattice.columns[column] + lattice.sources[e] == source]
            total += lattice.log_transitions[edge] + lattice.log_emissions[node]
        return total

    def enumerate_paths(lattice):
        nodes = itertools.starmap(range, itertools.pairwise(lattice.columns))
        return {path: weight(lattice, path) for path in itertools.product(*nodes)}

    return enumerate_paths
