"""The spaCy component `hmmtag`, which spaCy finds by entry point."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import chain, pairwise
from pathlib import Path

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc, Token
from spacy.util import minibatch

from corpora.tokenizer import tokenize
from tagger.base.errors import ModelError
from tagger.models.file import dumps, load, loads
from tagger.models.model import Model
from tagger.pipeline import conventions_of

SAVED_AS = "model.hmm"  # in the component's folder of a saved pipeline


class Component:
    """Sets `tag_`, to Penn tags if the model has them, and `pos_` if the model has UPOS."""

    def __init__(self, path: str | None) -> None:
        self._path = path
        # spaCy builds a saved component from its config before it calls `from_disk`. By then
        # the original file may be gone, so a bad path can be an error only at first use.
        with suppress(ModelError):
            self.model = load(path)

    @cached_property
    def model(self) -> Model:
        return load(self._path)

    def __call__(self, doc: Doc) -> Doc:
        self._annotate([doc])
        return doc

    def pipe(self, docs: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        for batch in minibatch(docs, batch_size):
            self._annotate(batch)
            yield from batch

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        return dumps(self.model)

    def from_bytes(self, data: bytes, *, exclude: Iterable[str] = ()) -> "Component":
        self.model = loads(data)
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        Path(path).mkdir(parents=True, exist_ok=True)
        self.model.save(Path(path, SAVED_AS))

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> "Component":
        self.model = load(Path(path, SAVED_AS))
        return self

    def _annotate(self, docs: list[Doc]) -> None:
        model = self.model
        sentences = [sentence for doc in docs for sentence in self._sentences(doc)]
        words = [[token.text for token in sentence] for sentence in sentences]
        spaces = [token for doc in docs for token in doc if token.is_space]

        def assign(attribute: str, tagset: str, space: str) -> None:
            tags = chain.from_iterable(model.predict(words, tagset=tagset))
            for token, tag in zip(chain.from_iterable(sentences), tags, strict=True):
                setattr(token, attribute, tag or "")  # an impossible sentence has no tags
            for token in spaces:
                setattr(token, attribute, space)

        assign("tag_", "penn" if "penn" in model.tagsets else "native", "_SP")
        if "upos" in model.tagsets:
            assign("pos_", "upos", "SPACE")

    def _sentences(self, doc: Doc) -> Iterator[list[Token]]:
        """Each sentence without its white space, which no model has seen as a word."""
        if doc.has_annotation("SENT_START"):
            starts = [sentence.start for sentence in doc.sents]
        else:
            starts = self._find_starts(doc)
        for start, end in pairwise([*starts, len(doc)]):
            if sentence := [token for token in doc[start:end] if not token.is_space]:
                yield sentence

    def _find_starts(self, doc: Doc) -> list[int]:
        """The tokens at which `hmmtag tag` would start sentences. The Doc is not told of them."""
        pieces = [token.text_with_ws.encode() for token in doc]
        found = tokenize(b"".join(pieces), conventions_of(self.model), lines=False)
        ends = np.cumsum([len(piece) for piece in pieces])
        return [0, *np.searchsorted(ends, found.starts[found.bounds[1:-1]], "right").tolist()]


@Language.factory("hmmtag", default_config={"model": None}, assigns=["token.tag", "token.pos"])
def make_component(nlp: Language, name: str, model: str | None) -> Component:
    return Component(model)
