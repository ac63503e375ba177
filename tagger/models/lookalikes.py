"""Known words that can stand in for an unknown token, by the kind of token it is."""

import numpy as np

from tagger.models.vocabulary import Vocabulary
from tagger.trellis.lattice import IntArray


def stand_ins(words: str, vocabulary: Vocabulary, clitics: list[str]) -> IntArray:
    """For each of some joined, tidy words, the word of the vocabulary to read it as, or -1."""
    return np.full(words.count("\0"), -1, np.int32)
