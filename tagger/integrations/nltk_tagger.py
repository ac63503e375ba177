"""A model behind NLTK's `TaggerI`, which can also be another tagger's `backoff`."""

import os
from collections.abc import Iterable
from typing import Any

from nltk.tag.sequential import SequentialBackoffTagger

import tagger
from tagger.models.model import Model, Words


class Tagger(SequentialBackoffTagger):
    """Wraps a model, one given by name or path, or `brown`. The options are `Model.tag`'s."""

    _latest: tuple[list[str], list[tuple[str, str]]] = ([], [])  # a sentence, and it tagged

    def __init__(self, model: Model | str | os.PathLike[str] | None = None, **options: Any) -> None:
        if not isinstance(model, Model | str | os.PathLike | None):
            raise TypeError("expected a model or its path. For tagged sentences, use Tagger.train.")
        self.model = model if isinstance(model, Model) else tagger.load(model)
        self._options = options
        self.tag_sents([])  # a wrong option fails here, and not at first use

    @classmethod
    def train(cls, sentences: Iterable[Iterable[tuple[str, str]]], **settings: Any) -> "Tagger":
        """Learn from lists of (word, tag) pairs. The settings are `tagger.train`'s."""
        return cls(tagger.train(sentences, **settings))

    def tag(self, tokens: Words) -> list[tuple[str, str]]:
        return self.model.tag(tokens, **self._options)

    def tag_sents(self, sentences: Iterable[Words]) -> list[list[tuple[str, str]]]:
        return self.model.tag_sents(sentences, **self._options)

    def choose_tag(self, tokens: Words, index: int, history: Words) -> str:
        """One word's tag, from the whole sentence. The tags that others chose play no part.

        NLTK asks for one word at a time, so the latest sentence's tags are kept.
        """
        words, tagged = self._latest
        if words != (asked := list(tokens)):
            tagged = self.tag(asked)
            self._latest = asked, tagged
        return tagged[index][1]

    @property
    def _taggers(self) -> list["Tagger"]:
        """NLTK's chain of backoffs, which ends here."""
        return [self]
