"""A user's list of words and the only tags that each may take."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import replace

import numpy as np

from corpora.batch import Batch
from tagger.base.arrays import Array, IntArray
from tagger.base.errors import MAX_SIZE, ModelError
from tagger.base.tokens import tidy, word_at
from tagger.models.decoder import Decoder, Wrapper
from tagger.models.interface import Listed
from tagger.models.metadata import Tagset
from tagger.models.vocabulary import Vocabulary
from tagger.trellis.lattice import Lattice

MOST_OPENERS = 3  # quotation marks, brackets and dashes before a sentence's first word


class UserLexicon:
    """A word matches in the case in which it is listed.

    One in lower case also matches with a capital as a sentence's first word, unless that form is
    listed too. An entry is a tag, or a tag, a space and a lemma: "VERB see".
    """

    def __init__(self, entries: Mapping[str, Sequence[str]]) -> None:
        if not isinstance(entries, Mapping):
            raise TypeError('a lexicon maps words to lists of tags, as in {"book": ["VERB"]}')
        self.tags: dict[str, list[str]] = {}
        for word, given in entries.items():
            tags = [given] if isinstance(given, str) else list(given)
            if not tags or not all(isinstance(one, str) for one in [word, *tags]):
                raise ValueError(f"the lexicon's word {word!r:.60} needs one or more tags")
            self.tags.setdefault(tidy(word), []).extend(tags)
        capitalised = {word.capitalize(): word for word in self.tags if word.islower()}
        # Each form that may match, with its entry. Those that match anywhere come first.
        self._entries = {word: word for word in self.tags}
        self._entries |= {form: word for form, word in capitalised.items() if form not in self.tags}
        self._words = list(self._entries)
        self._vocabulary = Vocabulary.of(self._words)
        self._examples = {tag: word for word, tags in self.tags.items() for tag in tags}
        self.most_characters = max(map(len, self._words), default=0)  # in one word
        self.most_spaces = max((len(word.split()) - 1 for word in self._words), default=0)

    def lists(self, runs: Batch, text: Batch, firsts: Array) -> Array:
        """Whether each run of a text's tokens is listed. `firsts` is the first token of each."""
        return self._ids(runs, text, firsts) >= 0

    def _ids(self, words: Batch, text: Batch, places: Array) -> IntArray:
        """The form that each word matches, or -1, given its place among a text's tokens."""
        ids = self._vocabulary.find(words)
        capitalised = np.flatnonzero(ids >= len(self.tags))
        ids[capitalised[~_opens_sentence(text, places[capitalised])]] = -1
        return ids

    def _check(self, tagset: Tagset) -> None:
        for entry, word in self._examples.items():
            if (tag := _tag_in(entry, tagset.names)) not in tagset.names:
                raise ModelError(
                    f"the lexicon gives {word!r} the tag {tag!r}, which the model does not print. "
                    "`hmmtag info --tags` lists those that it does, and --tagset chooses others."
                )

    def find(self, text: Batch, tagset: Tagset) -> Listed:
        self._check(tagset)
        ids = self._ids(text, text, np.arange(len(text.starts)))
        present = np.flatnonzero(np.bincount(ids[ids >= 0]))
        words = [self._words[one] for one in present.tolist()]
        numbers = {name: number for number, name in enumerate(tagset.names)}
        allowed = np.zeros((len(words), len(numbers)), bool)
        for row, word in zip(allowed, words, strict=True):
            row[[numbers[_tag_in(one, numbers)] for one in self.tags[self._entries[word]]]] = True
        places = np.where(ids < 0, -1, present.searchsorted(ids)).astype(np.int32)
        return Listed(places, words, allowed, tagset)

    def lemma(self, word: str, tag: str) -> str:
        """The first lemma that is listed for a word of `Listed.words` with a tag, or ""."""
        entries = (one for one in self.tags[self._entries[word]] if one.startswith(f"{tag} "))
        return next(entries, "").removeprefix(tag).strip()


def _tag_in(entry: str, tags: Container[str]) -> str:
    """An entry without its lemma. A model's tag may itself have a space in it."""
    return entry if entry in tags else entry.partition(" ")[0]


def _opens_sentence(text: Batch, tokens: Array) -> Array:
    """Whether each of some tokens is its sentence's first word, with at most a few marks before."""
    starts = text.bounds[text.bounds.searchsorted(tokens, "right") - 1]
    result = tokens - starts <= MOST_OPENERS
    for i in np.flatnonzero(result & (tokens > starts)).tolist():
        before = "".join(word_at(text, token) for token in range(starts[i], tokens[i]))
        result[i] = not any(map(str.isalnum, before))
    return result


class Masked(Wrapper):
    """Rules out the listed words' other tags, in lattices that offer every state at every token."""

    def __init__(self, inner: Decoder, listed: Listed) -> None:
        super().__init__(inner)
        self.listed = listed

    def lattice(self, bounds: IntArray, limit: int = MAX_SIZE) -> Lattice:
        places, _, allowed, tagset = self.listed
        lattice = self.inner.lattice(bounds, limit)
        columns = lattice.node_columns
        rows = np.insert(places[bounds[0] : bounds[-1]], lattice.bounds, -1)[columns]
        permitted = allowed[rows, tagset.tags[lattice.states]] | (rows < 0)
        log_emissions = np.where(permitted, lattice.log_emissions, -np.inf)
        # If none of its tags can emit a listed word, the transitions alone choose among them.
        silent = np.maximum.reduceat(log_emissions, lattice.columns[:-1])[columns] == -np.inf
        log_emissions[silent & permitted & (rows >= 0)] = 0.0
        return replace(lattice, log_emissions=log_emissions)
