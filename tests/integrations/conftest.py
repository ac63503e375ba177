import pytest

import tagger

TAGGED = [
    "The/DT dog/NN barks/VBZ ./.",
    "A/DT cat/NN sees/VBZ the/DT old/JJ dog/NN ./.",
    "My/PRP$ dog/NN wants/VBZ to/TO run/VB ./.",
    "The/DT run/NN is/VBZ long/JJ ./.",
]


@pytest.fixture(scope="session")
def gold():
    return [[tuple(token.split("/")) for token in line.split()] for line in TAGGED]


@pytest.fixture(scope="session")
def model(gold):
    """Small, with Penn tags, and right on every sentence of `gold`."""
    return tagger.train(gold, "textbook", add_k=0.001)
