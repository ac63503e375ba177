"""Sentences with their tags: all that lemmas and features are chosen from."""

from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, IntArray
from tagger.base.hashing import Keys, combine, intern
from tagger.models.morphology.spellings import Spellings


class Tagged(NamedTuple):
    spellings: Spellings  # of the distinct words
    words: IntArray  # (tokens,) indexes into those
    labels: IntArray  # (tokens,) numbered as in `Entries`; one that it lacks is past the last
    tags: IntArray  # (tokens,) likewise
    bounds: IntArray  # (sentences + 1,)

    def distinct(self, *more: Array) -> tuple[IntArray, IntArray]:
        """Number the tokens by word, tags and `more`: their numbers, and the first of each."""
        return intern(joint(self.words.astype(np.int64) << 30 | self.labels, self.tags, *more))


def joint(keys: Keys, *values: Array) -> Keys:
    """The key of each key with its values. `keys` is (n,), or (rows, n)."""
    salts = np.zeros(keys.shape[-1], np.int64)
    for some in values:
        salts = combine(salts, some)
    return keys ^ salts
