"""A numbered list of words."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from corpora.batch import Batch
from corpora.caching import cached_property
from tagger.base.arrays import Array, IntArray
from tagger.base.hashing import KeyIndex
from tagger.base.tokens import join, join_words, keys_of, split, split_encoded, tidy
from tagger.base.word_forms import WordFinder
from tagger.models.validation import check, require


@dataclass(frozen=True, eq=False)
class Vocabulary:
    letters: Array  # (bytes,) the words in UTF-8, each ending in a NUL

    def __post_init__(self) -> None:
        check("words", self.letters, np.uint8)
        require(len(self.letters) and self.letters[len(self.letters) - 1] == 0, "words")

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
        return self.joined.removesuffix("\0").split("\0")

    @cached_property
    def index(self) -> KeyIndex:
        return KeyIndex(keys_of(self._spans))

    @cached_property
    def caseless(self) -> Batch:
        """Each word's tidy, lower-case form. Only those past ASCII need Python's slower strings."""
        words = self._spans
        owners = words.ends.searchsorted(np.flatnonzero(self.letters > 127).astype(np.int32))
        others = np.flatnonzero(np.bincount(owners))
        forms = split(tidy(join(words, others)).lower())
        starts, ends = words.starts.copy(), words.ends.copy()
        starts[others], ends[others] = forms.starts + len(words.text), forms.ends + len(words.text)
        return Batch(words.text.lower() + forms.text, starts, ends, words.bounds)

    @cached_property
    def caseless_index(self) -> KeyIndex:
        """Finds the first word that has a given `caseless` form."""
        return KeyIndex(keys_of(self.caseless))

    @cached_property
    def _spans(self) -> Batch:
        return split_encoded(self.letters.tobytes())

    def find(self, text: Batch) -> IntArray:
        """The number of each token, as written or else tidied; -1 for an unknown one."""
        return WordFinder(self.index).ids(text)
