"""Text in and out: encodings, file formats, the tokeniser, tagsets and named corpora."""

from importlib import import_module
from typing import TYPE_CHECKING

from corpora.errors import DataError

if TYPE_CHECKING:
    from corpora.corpus import Corpus
    from corpora.documents.texts import Document, read_documents
    from corpora.loading import load

__all__ = ["Corpus", "DataError", "Document", "load", "read_documents"]

# Imported on first use, so that tagging does not wait for what only training needs.
_HOMES = {
    "Corpus": "corpora.corpus",
    "load": "corpora.loading",
    "Document": "corpora.documents.texts",
    "read_documents": "corpora.documents.texts",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'corpora' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
