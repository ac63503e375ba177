"""Functions on raw strings. Each does what its command does with a file of running text."""

import os
import warnings
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from corpora import DataError
from corpora.batch import Batch
from corpora.formats.plain import Splitter
from tagger.base.errors import ImpossibleWarning
from tagger.evaluation.documents import document_record
from tagger.loading import as_tagger, files_of, load, locate
from tagger.models.columns import Token, as_list, as_tokens, token_columns
from tagger.models.inference import THINNED_NOTE, Decoded, Options
from tagger.models.language.interface import LanguageModel, approximation_note
from tagger.models.model import Model
from tagger.pipeline.job import SEQUENCE_ESTIMATORS, Job
from tagger.pipeline.scoring import score_batch
from tagger.pipeline.tagging import tag_batch
from tagger.segmenting import conventions_of, segment

ModelOrName = LanguageModel | str | os.PathLike[str] | None

KEPT_MODELS = 4  # that stay open, so that a loop over texts does not read a file each time


def tokenize(text: str, model: ModelOrName = None) -> list[list[str]]:
    """The sentences of a text, each a list of tokens, split as the model's corpus is."""
    model = _opened(model)
    tokens = _tokens(text, model)
    shown = segment(model.tagger, tokens)[0] if model.tagger else tokens
    return [words for words in shown.sentences() if words]


def tag_text(text: str, model: ModelOrName = None, **options: Any) -> list[list[tuple[str, str]]]:
    """The sentences of a text, as (word, tag) pairs.

    The options are those of `Model.tag`, and `as_written`, which keeps "don't" whole.
    """
    sentences, found = _tagged(text, as_tagger(_opened(model)), ["tag"], options)
    tags = iter(as_list(found.columns["tag"], len(found.states)))
    return [[(word, next(tags)) for word in words] for words in sentences]


def annotate_text(text: str, model: ModelOrName = None, **options: Any) -> list[list[Token]]:
    """The sentences of a text, with each word's tag, lemma and features.

    The options are those of `tag_text`.
    """
    model = as_tagger(_opened(model))
    return as_tokens(*_tagged(text, model, token_columns(model), options))


def _tagged(
    text: str, model: Model, columns: Sequence[str], options: dict[str, Any]
) -> tuple[list[list[str]], Decoded]:
    """The words of each sentence that has any, and what the model found for them."""
    options.pop("jobs", None)  # one text is one block, which takes one thread
    whole = options.pop("as_written", False)
    settings = Options(**options)
    shown, found, *_ = tag_batch(model, _tokens(text, model, settings), settings, columns, whole)
    sentences = shown.sentences()
    for number, why in found.faults.items():
        if sentences[number]:
            warnings.warn(f"sentence {number + 1} is impossible: {why}", ImpossibleWarning, 3)
    if found.approximated:
        warnings.warn(THINNED_NOTE, RuntimeWarning, 3)
    return list(filter(None, sentences)), found


def score_text(
    text: str,
    model: ModelOrName = None,
    spelling: bool = True,
    start: bool = True,
    end: bool = True,
) -> dict[str, Any]:
    """What `hmmtag score --by document` gives. A figure that is not finite is None."""
    model = _opened(model)
    model.require_probabilities()
    job = Job(spelling=spelling, start=start, end=end)
    shown, scored = score_batch(model, _tokens(text, model), job)
    if scored.approximated:
        warnings.warn(approximation_note(scored.approximated), RuntimeWarning, 2)
    return document_record(shown, scored)


def _tokens(text: str, model: LanguageModel, options: Options | None = None) -> Batch:
    if not isinstance(text, str):
        raise TypeError(
            f"expected a string, not {type(text).__name__}. For tokens, use the model's methods."
        )
    try:
        data = text.removeprefix("\ufeff").encode()
    except UnicodeEncodeError as error:
        raise DataError(
            f"the text is not Unicode: it holds {error.object[error.start]!r}."
        ) from None
    by_line = model.about.estimator in SEQUENCE_ESTIMATORS
    format, tokenization = "lines" if by_line else "text", model.about.tokenization
    splitter = Splitter(conventions_of(model, options), format, tokenization=tokenization)
    return splitter.split_text(data)


def _opened(model: ModelOrName) -> LanguageModel:
    if isinstance(model, LanguageModel):
        return model
    try:
        files = list(map(os.stat, files_of(path := locate(model))))
    except OSError:
        return load(model)  # which says what is wrong
    return _loaded(path, *((one.st_dev, one.st_ino, one.st_size, one.st_mtime_ns) for one in files))


@lru_cache(KEPT_MODELS)
def _loaded(path: str, *versions: tuple[int, ...]) -> LanguageModel:
    """`versions` change when the model's files do."""
    return load(path)
