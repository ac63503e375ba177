"""Finding a corpus: on NLTK's data path, else in our cache, else from a source."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

import nltk

from corpora.errors import DataError
from corpora.named.fetch import fetch

T = TypeVar("T")


def cache_folder() -> Path:
    """Where fetched corpora are kept, laid out as NLTK lays out its own."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(home, "hmmtag", "nltk_data").absolute()


def locate(package: str, open_corpus: Callable[[], T], notify: Callable[[str], None]) -> T:
    """The result of `open_corpus`, which raises LookupError until the package is installed."""
    cache = cache_folder()
    if str(cache) not in nltk.data.path:  # NLTK reads nothing outside its path
        nltk.data.path.append(str(cache))
    with reading(package), suppress(LookupError):
        return open_corpus()
    if package == "ptb":
        raise DataError(
            "ptb is the full Penn Treebank, which is licensed and cannot be downloaded.\n"
            "Put your copy's parsed/mrg/wsj folder at ~/nltk_data/corpora/ptb/WSJ (or under"
            " NLTK_DATA), or use its free sample, treebank."
        )
    fetch(package, cache / "corpora", notify)
    with reading(package):
        return open_corpus()


@contextmanager
def reading(what: str) -> Iterator[None]:
    """Report a damaged or refused corpus, for which NLTK's readers raise all kinds of error."""
    try:
        yield
    except Exception as error:
        lines = (line.strip() for line in str(error).splitlines())
        reason = next((line for line in lines if line.strip("*")), type(error).__name__)
        raise DataError(
            f"{what} cannot be read: {reason}\n"
            f"If the copy is damaged, delete it from NLTK's data folder or from {cache_folder()}."
        ) from error
