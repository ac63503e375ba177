"""A numbered list of words."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from corpora.batch import Batch
from tagger.base.arrays import Array, IntArray
from tagger.base.hashing import KeyIndex, intern
from tagger.base.tokens import join, join_words, keys_of, split, tidy
from tagger.models.validation import check, require


@dataclass(frozen=True, eq=False)
class Vocabulary:
    letters: Array  # (bytes,) the words in UTF-8, each ending in a NUL

    def __post_init__(self) -> None:
        check("words", self.letters, np.uint8)
        require(len(self.letters) and self.letters[-1] == 0, "words")

    @classmethod
    def of(cls, words: Sequence[str]) -> "Vocabulary":
        return cls(np.frombuffer(join_words(words).encode(errors="replace"), np.uint8))

    def __len__(self) -> int:
        return len(self.letters) - int(np.count_nonzero(self.letters))

    @cached_property
    def joined(self) -> str:
        return self.letters.tobytes().decode(errors="replace")

    @cached_property
    def words(self) -> list[str]:
        return self.joined.split("\0")[:-1]

    @cached_property
    def index(self) -> KeyIndex:
        return KeyIndex(keys_of(split(self.joined)))

    @cached_property
    def caseless_index(self) -> KeyIndex:
        """Finds the first word that has a given tidy, lower-case form."""
        return KeyIndex(keys_of(split(tidy(self.joined).lower())))

    def find(self, text: Batch) -> IntArray:
        """The number of each token, as written or else tidied; -1 for an unknown one."""
        keys = keys_of(text)
        ids = self.index.find(keys)
        if not text.text.isascii() and len(unknown := np.flatnonzero(ids < 0)):
            types, firsts = intern(keys[unknown])
            tidied = split(tidy(join(text, unknown[firsts])))
            ids[unknown] = self.index.find(keys_of(tidied))[types]
        return ids
