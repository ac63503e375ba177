"""Any other tagged corpus of NLTK's, through its own reader."""

import difflib
import importlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from nltk.corpus.reader import CorpusReader
from nltk.corpus.util import LazyCorpusLoader

from corpora.errors import DataError
from corpora.named import splits
from corpora.named.locate import locate, reading

Sentence = list[tuple[str, str]]

_METHODS = ("tagged_sents", "tagged_posts")  # the chat corpus has posts for sentences


def read(name: str, split: str, notify: Callable[[str], None]) -> Iterator[Sentence]:
    module = importlib.import_module("nltk.corpus")  # the attribute nltk.corpus is a lazy proxy
    known = {
        key: value
        for key, value in vars(module).items()
        if issubclass(type(value), (LazyCorpusLoader, CorpusReader))
    }
    tagged = [key for key, value in known.items() if _method(value)]
    if name not in known:
        close = difflib.get_close_matches(name, tagged, n=1)
        hint = f"Did you mean nltk:{close[0]}?" if close else "Try nltk:conll2000, for example."
        raise DataError(f"NLTK has no corpus named {name!r}. {hint}")
    if name not in tagged:
        raise DataError(f"nltk:{name} has no tagged sentences. Try nltk:conll2000, for example.")

    corpus = known[name]
    package = vars(corpus).get("__name__", name).partition("/")[0]
    file_ids = sorted(locate(package, lambda: corpus.fileids(), notify))
    sentences_of = getattr(corpus, _method(corpus))
    by_document = len(file_ids) >= splits.MIN_DOCUMENTS
    chosen = splits.deal(file_ids, split) if by_document else file_ids
    sentences: Iterable[Any] = (sentence for one in chosen for sentence in sentences_of(one))
    if not by_document:
        sentences = splits.deal(sentences, split, splits.BLOCK)
    return _fully_tagged(f"nltk:{name}", split, sentences, notify)


def _method(corpus: Any) -> str:
    """The name of the method that gives tagged sentences, or "". It does not load the corpus."""
    reader_class = vars(corpus).get("_LazyCorpusLoader__reader_cls", type(corpus))
    return next((method for method in _METHODS if hasattr(reader_class, method)), "")


def _fully_tagged(
    name: str, split: str, sentences: Iterable[Any], notify: Callable[[str], None]
) -> Iterator[Sentence]:
    kept = skipped = 0
    with reading(name):
        for sentence in sentences:
            if not all(map(_is_tagged_word, sentence)):
                skipped += 1
            elif words := [(word, tag) for word, tag in sentence if tag != "-NONE-"]:
                kept += 1
                yield words
    if not kept and skipped:
        raise DataError(f"{name} does not give one part-of-speech tag for each word.")
    if not kept:
        raise DataError(f"{name} is too small to have a {split} split. Use --split all.")
    if skipped:
        notify(f"{name}: left out {skipped:,} sentence(s) in which a word or its tag is missing.")


def _is_tagged_word(token: object) -> bool:
    return (
        isinstance(token, tuple)
        and len(token) == 2
        and all(isinstance(part, str) and part for part in token)
    )
