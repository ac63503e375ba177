"""Edit scripts, which turn a word into its lemma, and the casing of the result."""

from typing import NamedTuple

import numpy as np

from corpora.batch import Batch
from tagger.base.arrays import Array, offsets
from tagger.models.morphology.loops import splice
from tagger.models.morphology.spellings import Spellings, lower
from tagger.models.vocabulary import Vocabulary

LOWER, AS_WRITTEN, CAPITALISED = CASINGS = range(3)


class Script(NamedTuple):
    """Replace a prefix and a suffix: "gemacht" to "machen" is ("ge", "", "t", "en")."""

    old_prefix: str = ""
    new_prefix: str = ""
    old_suffix: str = ""
    new_suffix: str = ""

    @classmethod
    def between(cls, word: str, lemma: str) -> "Script":
        """The script that keeps their longest common substring; the first, of those that tie."""
        size, start, at = _shared(word, lemma), 0, 0
        first = 0
        while first + size < len(word):
            if (found := lemma.find(word[first : first + size + 1])) >= 0:
                size, start, at = size + 1, first, found
            else:
                first += 1
        return cls(word[:start], lemma[:at], word[start + size :], lemma[at + size :])


class Scripts:
    """A numbered list of scripts, to apply many at a time."""

    def __init__(self, parts: Vocabulary) -> None:
        self._parts = Spellings(parts.joined)
        spans = self._parts.lower
        self._starts, self._ends = spans.starts.reshape(-1, 4).T, spans.ends.reshape(-1, 4).T
        self._sizes = self._ends - self._starts  # in bytes
        self.prefix_lengths, _, self.suffix_lengths, _ = self._parts.lengths.reshape(-1, 4).T
        self._old_prefixes = self._parts.keys[::4]

    def fit(self, spellings: Spellings, words: Array, scripts: Array) -> Array:
        """Whether each script, whose suffix its word is known to have, leaves a stem."""
        cut = self.prefix_lengths[scripts]
        fits = cut + self.suffix_lengths[scripts] < spellings.lengths[words]
        (cutting,) = np.nonzero(fits & (cut > 0))
        found = spellings.prefixes(words[cutting], cut[cutting])
        fits[cutting] = found == self._old_prefixes[scripts[cutting]]
        return fits

    def apply(self, spellings: Spellings, words: Array, scripts: Array) -> Batch:
        """Each word's lemma by a script that fits it, in lower case, and ending in a NUL."""
        text, base = spellings.lower, len(self._parts.lower.text)
        starts, ends = np.empty((2, len(words), 3), np.int32)
        starts[:, 0], ends[:, 0] = self._starts[1][scripts], self._ends[1][scripts]
        starts[:, 1] = base + text.starts[words] + self._sizes[0][scripts]
        ends[:, 1] = base + text.ends[words] - self._sizes[2][scripts]
        starts[:, 2], ends[:, 2] = self._starts[3][scripts], self._ends[3][scripts] + 1
        joined = splice(self._parts.lower.text + text.text, starts.ravel(), ends.ravel())
        edges = offsets((ends - starts).ravel())[::3]
        return Batch(joined, edges[:-1].copy(), edges[1:] - 1, np.array([0, len(words)], np.int32))


def cased(lemma: str, word: str, casing: int) -> str:
    """A lemma that is in lower case, with capitals from its word."""
    if casing == LOWER:
        return lemma
    if casing == AS_WRITTEN and (size := _shared(lower(word), lemma)):
        return word[:size] + lemma[size:]
    return (word[0] if lower(word[:1]) == lemma[:1] else lemma[:1].upper()) + lemma[1:]


def _shared(one: str, other: str) -> int:
    """How many letters two words start with alike."""
    size = min(len(one), len(other))
    while size and not one.startswith(other[:size]):
        size -= 1
    return size
