"""Tagged words as rows of attributes: all that lemmas and features are chosen from."""

from typing import Any, NamedTuple

import numpy as np

from corpora.batch import Batch
from tagger.base.arrays import Array, IntArray
from tagger.base.hashing import Keys, combine, intern
from tagger.base.tokens import keys_of
from tagger.models.morphology.loops import spell

CAPITALS = 3  # the bits of a shape that say whether the word has any


class Layout(list[str]):
    """The names of a table's columns. Those of `slices` are keys for letters in lower case."""

    def __init__(self, slices: dict[str, slice], more: list[str]) -> None:
        super().__init__(["written", "shape", "length", *slices, *more])
        ends = [
            (one.start or 0, 1 << 30 if one.stop is None else one.stop) for one in slices.values()
        ]
        self._slices = np.array(ends, np.int32).reshape(-1)

    def spelt(self, words: Batch, tokens: Array) -> tuple[Array, Batch]:
        """A row for each of some tokens, with 0 in the further columns; and their lower case."""
        some = Batch(words.text, words.starts.take(tokens), words.ends.take(tokens), words.bounds)
        # Tidying may make three characters of one, and lower case three bytes of two.
        sizes = 5 * (some.ends - some.starts).astype(np.int64)
        lower = blank_words(len(tokens), int(sizes.sum()))
        scratch = np.empty((3, sizes.max(initial=0) + 1), np.int64)
        table = np.zeros((len(tokens), len(self)), np.int64)
        spell(some, self._slices, table, lower, scratch)
        return table, lower

    def fill(self, table: Array, **columns: Array) -> None:
        for name, values in columns.items():
            table[:, self.index(name)] = values


def blank_words(count: int, room: int) -> Batch:
    """Space for a kernel to write some words in, of at most so many bytes in all."""
    if room >= 1 << 31:
        raise ValueError("the words are too long to find their lemmas and features")
    text: Any = np.empty(room + 8, np.uint8).data
    starts, ends = np.empty((2, count), np.int32)
    return Batch(text, starts, ends, np.array([0, count], np.int32))


def lower(words: str) -> str:
    """In lower case, letter for letter: Python would make two characters of İ."""
    return words.lower().replace("i\u0307", "i")


class Tagged(NamedTuple):
    """Some sentences. A *kind* is a word with its two tags, which many tokens may share."""

    words: Batch
    kinds: IntArray  # (tokens,)
    keys: Keys  # (kinds,) the same in any text
    firsts: IntArray  # (kinds,) the first token of each
    labels: IntArray  # (kinds,) numbered as in `Entries`; one that it lacks is past the last
    tags: IntArray  # (kinds,) likewise

    @classmethod
    def of(cls, words: Batch, labels: IntArray, tags: IntArray) -> "Tagged":
        """From the label and the tag of each token."""
        keys = combine(keys_of(words), labels << 16 | tags)
        kinds, firsts = intern(keys)
        return cls(words, kinds, keys.take(firsts), firsts, labels.take(firsts), tags.take(firsts))
