"""Keys for the letters of some words: the whole, its ends and its shape."""

from functools import cached_property

import numpy as np

from corpora.batch import Batch
from tagger.base.arrays import Array, IntArray
from tagger.base.hashing import Keys, fingerprints
from tagger.base.tokens import keys_of, split, tidy

LONGEST_ENDING = 8  # letters
# The bits of a shape.
CAPITAL_FIRST, CAPITAL_LATER, SMALL_LATER, DIGIT, HYPHEN, SIGN = 1, 2, 4, 8, 16, 32
CAPITALS = CAPITAL_FIRST | CAPITAL_LATER


def lower(words: str) -> str:
    """In lower case, letter for letter: Python would make two characters of İ."""
    return words.replace("İ", "i").lower()


class Spellings:
    """Words in their tidy form, from a string in which each ends in a NUL."""

    def __init__(self, joined: str) -> None:
        self.joined = tidy(joined)
        self._lower = lower(self.joined)
        self.lower: Batch = split(self._lower)
        self.written_keys, self.keys = keys_of(split(self.joined)), keys_of(self.lower)
        is_letter = np.frombuffer(self.lower.text, np.int8) >= -64  # not a continuation byte
        self._letters = np.flatnonzero(is_letter).astype(np.int32)  # where each starts
        self._ends = np.flatnonzero(_code_points(self._lower) == 0)  # in letters
        self.lengths = np.diff(self._ends, prepend=-1) - 1
        self._starts = self._ends - self.lengths

    def __len__(self) -> int:
        return len(self.keys)

    def written(self, words: Array) -> list[str]:
        spans = zip(self._starts[words].tolist(), self._ends[words].tolist(), strict=True)
        return [self.joined[start:end] for start, end in spans]

    @cached_property
    def endings(self) -> Keys:
        """Row n is for the last n letters in lower case, or all that a shorter word has."""
        lengths = np.arange(LONGEST_ENDING + 1)[:, None]
        starts = self._letters.take(np.maximum(self._ends - lengths, self._starts))
        return self._keys(starts, np.broadcast_to(self.lower.ends, starts.shape))

    def beginnings(self, lengths: Array) -> Keys:
        """The first so many letters: `lengths` is (n, 1) or (n, words), and the keys (n, words)."""
        ends = self._letters.take(self._starts + np.clip(lengths, 0, self.lengths))
        return self._keys(np.broadcast_to(self.lower.starts, ends.shape), ends)

    def prefixes(self, words: Array, lengths: Array) -> Keys:
        """The first so many letters of some words, which have as many."""
        return self._keys(self.lower.starts[words], self._letters[self._starts[words] + lengths])

    def _keys(self, starts: IntArray, ends: IntArray) -> Keys:
        return fingerprints(self.lower.text, starts.ravel(), ends.ravel()).reshape(starts.shape)

    @cached_property
    def shapes(self) -> Array:
        """The kinds of character that each word has, as bits."""
        codes = _code_points(self.joined)
        kinds = _KINDS.take(codes, mode="clip")
        if not kinds.all():
            for code in np.unique(codes[kinds == 0].clip(max=len(_KINDS) - 1)).tolist():
                _KINDS[code] = _kind(chr(code))
            kinds = _KINDS.take(codes, mode="clip")
        firsts = kinds[self._starts]
        kinds[self._starts] = firsts & ~np.uint8(CAPITAL_LATER | SMALL_LATER)
        return np.bitwise_or.reduceat(kinds, self._starts) & 127 | (firsts & CAPITAL_LATER > 0)


# For each character below U+10000, its bit of a shape plus 128. An entry is filled when the
# character is first met, and every thread would fill it alike.
_KINDS = np.zeros(0x10000, np.uint8)


def _kind(character: str) -> int:
    if character.isalpha():
        return 128 | CAPITAL_LATER * character.isupper() | SMALL_LATER * character.islower()
    return 128 | (DIGIT if character.isdigit() else {"\0": 0, "-": HYPHEN}.get(character, SIGN))


def _code_points(text: str) -> Array:
    return np.frombuffer(text.encode("utf-32-le", "replace"), np.uint32)
