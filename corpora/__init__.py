"""Text in and out: encodings, file formats, the tokeniser, tagsets and named corpora."""

from importlib import import_module
from typing import TYPE_CHECKING

from corpora.errors import DataError

if TYPE_CHECKING:
    from corpora.corpus import Corpus
    from corpora.loading import load

__all__ = ["Corpus", "DataError", "load"]

# Imported on first use, so that tagging does not wait for what only training needs.
_HOMES = {"Corpus": "corpora.corpus", "load": "corpora.loading"}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'corpora' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
