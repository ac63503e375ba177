"""Edit scripts, which turn a word into its lemma, and the casing of the result."""

from typing import NamedTuple

import numpy as np

from corpora.batch import Batch
from tagger.base.arrays import Array, offsets
from tagger.base.tokens import split, tidy
from tagger.models.morphology.entries import Entries
from tagger.models.morphology.loops import rewrite
from tagger.models.morphology.tally import Candidates
from tagger.models.morphology.words import blank_words, lower

AS_WRITTEN, LOWER, CAPITALISED = CASINGS = range(3)  # of those that tie, the first wins
# What `Scripts.apply` says of a lemma: keys for the whole, the letters it drops and adds at the
# end, its change of prefix, and its last bytes; then how many bytes it keeps, drops and adds.
OF_RESULT = ["lemma", "dropped", "added", "prefix", "last2", "last4", "kept", "cut", "grown"]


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
    """The scripts of some entries, and then one for each lemma, which makes it of any word."""

    def __init__(self, entries: Entries) -> None:
        parts = entries.script_parts.words
        self.first_whole = len(parts) // 4
        self.old_suffix_lengths = np.array([len(part) for part in parts[2::4]])
        self.changes_prefix = np.array([parts[i] != parts[i + 1] for i in range(0, len(parts), 4)])
        spans = split(entries.script_parts.joined + lower(tidy(entries.lemmas.joined)))
        sizes = np.zeros((self.first_whole + len(entries.lemmas), 4), np.int32)
        sizes.flat[: len(parts)], sizes[self.first_whole :, 3] = np.split(
            spans.ends - spans.starts, [len(parts)]
        )
        self.text = spans.text.replace(b"\0", b"") + b"\0"
        self.edges = offsets(sizes.reshape(-1))  # of the four parts of each script, in `text`
        self._growth = sizes[:, 1] + sizes[:, 3]

    def apply(self, words: Batch, found: Candidates, table: Array) -> Batch:
        """The lemma of each candidate, and `OF_RESULT` in its row of a table.

        The words are in lower case, and each has its scripts' old suffixes. A script that would
        leave no stem, or whose old prefix the word lacks, changes nothing.
        """
        room = int(np.diff(found.starts) @ (words.ends - words.starts).astype(np.int64))
        made = blank_words(len(found.classes), room + int(self._growth.take(found.classes).sum()))
        rewrite(words, found, self, made, table)
        return made


def cased(lemma: str, word: str, casing: int) -> str:
    """A lemma that is in lower case, with capitals from its word."""
    if casing == LOWER:
        return lemma
    if casing == AS_WRITTEN and not word[1:].islower() and (size := _shared(lower(word), lemma)):
        return word[:size] + lemma[size:]
    return (word[0] if lower(word[:1]) == lemma[:1] else lemma[:1].upper()) + lemma[1:]


def _shared(one: str, other: str) -> int:
    """How many letters two words start with alike."""
    if one.startswith(other):  # as most words do with their lemmas
        return len(other)
    return next((i for i, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), len(one))
