"""Any other tagged corpus of NLTK's, through its own reader."""

import difflib
import importlib
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from nltk.corpus.reader import CorpusReader
from nltk.corpus.util import LazyCorpusLoader

from corpora.errors import DataError
from corpora.named import splits
from corpora.named.locate import chosen_files, locate, reading, some_of
from corpora.tagsets import TRACE
from corpora.wording import counted

Sentence = list[tuple[str, str]]

_METHODS = ("tagged_sents", "tagged_posts")  # the chat corpus has posts for sentences
_CESS_TRACE = re.compile(r"\*-?0-?\*")  # an omitted subject or verb, in cess_esp and cess_cat
# The corpora of several languages, and the part of a file's name that tells which it is in.
_LANGUAGE_IN_NAME = {
    "conll2002": r"[^.]*",
    "conll2007": r"[^.]*",
    "indian": r"[^.]*",
    "multext_east": r"[^.]*",
    "universal_treebanks": r"[^/]*(/[^/]*(?=/))?",
}


def read(name: str, files: str, split: str, notify: Callable[[str], None]) -> Iterator[Sentence]:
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
    file_ids = chosen_files(name, file_ids, files)
    _note_languages(name, file_ids, notify)
    if files and split != "all":
        notify(f"nltk:{name}:{files}: reading the {split} share of it. --split all reads it whole.")
    sentences_of = getattr(corpus, _method(corpus))
    by_document = len(file_ids) >= splits.MIN_DOCUMENTS
    chosen = splits.deal(file_ids, split) if by_document else file_ids
    sentences: Iterable[Any] = (sentence for one in chosen for sentence in sentences_of(one))
    if not by_document:
        sentences = splits.deal(sentences, split, splits.BLOCK)
    return _fully_tagged(f"nltk:{name}", split, sentences, notify)


def _note_languages(name: str, file_ids: list[str], notify: Callable[[str], None]) -> None:
    matches = (re.match(_LANGUAGE_IN_NAME.get(name, ""), file_id) for file_id in file_ids)
    languages = sorted({match[0] for match in matches if match})
    if len(languages) > 1:
        notify(
            f"nltk:{name} pools several languages: {some_of(languages)}. "
            f"Choose one, as in nltk:{name}:{languages[0]}"
        )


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
            elif words := [pair for pair in sentence if not _is_trace(*pair)]:
                kept += 1
                yield words
    if not kept and skipped:
        raise DataError(f"{name} does not give one part-of-speech tag for each word.")
    if not kept:
        raise DataError(f"{name} is too small to have a {split} split. Use --split all.")
    if skipped:
        notify(f"{name}: left out {counted(skipped, 'sentence')} with a word or a tag missing.")


def _is_trace(word: str, tag: str) -> bool:
    return tag == TRACE or (word[0] == "*" and _CESS_TRACE.fullmatch(word) is not None)


def _is_tagged_word(token: object) -> bool:
    return (
        isinstance(token, tuple)
        and len(token) == 2
        and all(isinstance(part, str) and part for part in token)
    )
