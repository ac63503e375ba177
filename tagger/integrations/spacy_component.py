"""A model as a spaCy component, with the contract of spaCy's own tagger."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.scorer import Scorer
from spacy.tokens import Doc, Token
from spacy.training import Example
from spacy.util import minibatch, raise_error

from corpora.caching import cached_property
from corpora.tokenizer import tokenize
from tagger.base.errors import ModelError
from tagger.loading import as_tagger, load
from tagger.models.columns import require_columns
from tagger.models.file import NAMED, dumps, loads
from tagger.models.model import Model
from tagger.models.morphology import columns_of
from tagger.segmenting import conventions_of

SAVED_AS = "model.hmm"  # in the component's folder of a saved pipeline
SPACE_TAG, SPACE_POS = "_SP", "SPACE"  # as in spaCy's own pipelines

ErrorHandler = Callable[[str, Any, list[Doc], Exception], Any]


class _NoModelError(ModelError, AttributeError):
    """spaCy probes components with `hasattr(component, "model")`, which must answer, not raise."""


class Component:
    """Sets `tag_`, to Penn tags if the model has them, and `pos_` if the model has UPOS.

    `lemmas` and `features` say whether to set `lemma_` and `morph`. With None, they are set if the
    model has them, on tokens that have none, unless another component of `nlp` assigns them.
    """

    # The settings of a component that an earlier release pickled.
    overwrite, name = True, "hmmtag"
    lemmas: bool | None = False
    features: bool | None = False
    _error_handler: ErrorHandler | None = None

    def __init__(
        self,
        path: str | None,
        overwrite: bool = True,
        name: str = "hmmtag",
        *,
        lemmas: bool | None = None,
        features: bool | None = None,
        nlp: Language | None = None,
    ) -> None:
        self._path, self.overwrite, self.name = path, overwrite, name
        self.lemmas, self.features, self._nlp = lemmas, features, nlp
        # spaCy builds a saved component from its config before it calls `from_disk`. By then
        # the original file may be gone, so a bad path can be an error only at first use.
        with suppress(ModelError):
            self.model = self._load()

    @cached_property
    def model(self) -> Model:
        try:
            return self._load()
        except ModelError as error:
            raise _NoModelError(str(error)) from None

    @property
    def labels(self) -> tuple[str, ...]:
        """Every value that `tag_` can take."""
        try:
            return (*sorted(self.model.tagset(self._fine_tagset).names), SPACE_TAG)
        except ModelError:  # spaCy also asks for these before it calls `from_disk`
            return ()

    def __call__(self, doc: Doc) -> Doc:
        self._annotate([doc])
        return doc

    def pipe(self, docs: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        for batch in minibatch(docs, batch_size):
            try:
                self._annotate(batch)
            except Exception as error:
                self.get_error_handler()(self.name, self, batch, error)
            else:
                yield from batch

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        """`tag_acc`, and `pos_acc` if the model has UPOS."""
        examples = list(examples)
        scores = Scorer.score_token_attr(examples, "tag", **settings)
        if "upos" in self.model.tagsets:
            scores |= Scorer.score_token_attr(examples, "pos", **settings)
        return scores

    def get_error_handler(self) -> ErrorHandler:
        return self._error_handler or raise_error

    def set_error_handler(self, error_handler: ErrorHandler) -> None:
        self._error_handler = error_handler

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

    def _load(self) -> Model:
        return as_tagger(load(NAMED["english"] if self._path is None else self._path), self._path)

    @property
    def _fine_tagset(self) -> str:
        return "penn" if "penn" in self.model.tagsets else "native"

    def _annotate(self, docs: list[Doc]) -> None:
        model = self.model if hasattr(self, "model") else self._load()  # or a plain ModelError
        sentences = [sentence for doc in docs for sentence in self._sentences(doc)]
        words = [[token.text for token in sentence] for sentence in sentences]
        spaces = [token for doc in docs for token in doc if token.is_space]

        def assign(attribute: str, predicted: Iterable[str | None], space: str) -> None:
            tags = chain(predicted, [space] * len(spaces))
            for token, tag in zip(chain(*sentences, spaces), tags, strict=True):
                if self.overwrite or not getattr(token, attribute):
                    setattr(token, attribute, tag or "")  # an impossible sentence has no tags

        lemmas = self._sets("lemma", self.lemmas, "token.lemma")
        features = self._sets("feats", self.features, "token.morph")
        if lemmas or features:
            found = list(chain(*model.annotate_sents(words, tagset=self._fine_tagset)))
            assign("tag_", (one.tag for one in found), SPACE_TAG)
            tokens = list(chain(*sentences, spaces))
            if lemmas:
                self._set_lemmas(
                    tokens, [one.lemma for one in found] + [one.text for one in spaces]
                )
            if features:
                self._set_features(tokens, [one.feats for one in found] + ["_"] * len(spaces))
        else:
            assign("tag_", chain(*model.predict(words, tagset=self._fine_tagset)), SPACE_TAG)
        if "upos" in model.tagsets:
            assign("pos_", chain(*model.predict(words, tagset="upos")), SPACE_POS)

    def _sets(self, column: str, asked: bool | None, attribute: str) -> bool:
        """Whether to set an attribute from one of the model's columns."""
        if asked:
            require_columns(self.model, [column])
        if asked is not None:
            return asked
        metas = map(self._nlp.get_pipe_meta, self._nlp.pipe_names) if self._nlp else ()
        has_own = any(attribute in meta.assigns and meta.factory != "hmmtag" for meta in metas)
        return column in columns_of(self.model) and not has_own

    def _set_lemmas(self, tokens: list[Token], lemmas: list[str | None]) -> None:
        for token, lemma in zip(tokens, lemmas, strict=True):
            if lemma and (self.lemmas or not token.lemma):
                token.lemma_ = lemma

    def _set_features(self, tokens: list[Token], features: list[str | None]) -> None:
        key_of = cache(lambda vocab, feats: vocab.morphology.add(feats))  # parsed only once
        for token, feats in zip(tokens, features, strict=True):
            if feats and (self.features or not token.has_morph()):
                token.set_morph(key_of(token.vocab, feats))  # type: ignore[attr-defined]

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
        starts, _ = found.spans()
        return [0, *np.searchsorted(ends, starts[found.bounds[1:-1]], "right").tolist()]
