"""A model behind NLTK's `TaggerI`."""

import os
from collections.abc import Iterable
from typing import Any

from nltk.tag.api import TaggerI

import tagger
from tagger.models.model import Model, Words


class Tagger(TaggerI):
    """Wraps a model, the one at a path, or the bundled one. The options are `Model.tag`'s."""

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
