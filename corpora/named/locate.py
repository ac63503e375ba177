"""Finding a corpus: on NLTK's data path, else in our cache, else from a source."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from fnmatch import fnmatchcase
from pathlib import Path
from typing import TypeVar

import nltk

from corpora.errors import DataError
from corpora.named.fetch import fetch
from corpora.named.sources import cache_home

T = TypeVar("T")

SHOWN_FILES = 12


def cache_folder() -> Path:
    """Where fetched corpora are kept, laid out as NLTK lays out its own."""
    return cache_home() / "nltk_data"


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


def chosen_files(name: str, file_ids: Sequence[str], choice: str) -> list[str]:
    """The files that a choice such as "esp.train,ned.*" picks; all of them if it is empty.

    Each part is a file's name, or else a shell pattern or the start of some names.
    """
    chosen: set[str] = set()
    for part in filter(None, choice.split(",")):
        patterns = (part, part + "*")
        matches = ([one for one in file_ids if fnmatchcase(one, some)] for some in patterns)
        if not (found := next(filter(None, matches), None)):
            raise DataError(f"nltk:{name} has no file {part!r}. It has {some_of(file_ids)}.")
        chosen.update(found)
    return sorted(chosen or file_ids)


def some_of(names: Sequence[str]) -> str:
    more = len(names) - SHOWN_FILES
    return ", ".join(names[:SHOWN_FILES]) + (f" and {more:,} more" if more > 0 else "")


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
