"""The corpora known by name: brown, treebank, ptb, nltk:NAME, nltk:NAME:FILES and ud:NAME."""

from collections.abc import Callable, Iterator

from corpora.errors import DataError

NAMES = ("brown", "treebank", "ptb")
SPLITS = ("train", "dev", "test", "all")
_TERMS = {
    "brown": "for non-commercial use only",
    "treebank": "for non-commercial use only",
    "ptb": "licensed by the Linguistic Data Consortium",
}


def is_named(name: str) -> bool:
    return name in NAMES or name.startswith(("nltk:", "ud:"))


def full_name(name: str) -> str:
    """A source's name as a model records it: ud:cy is ud:Welsh-CCG."""
    if not name.startswith("ud:"):
        return name
    from corpora.named import ud

    return f"ud:{ud.require(name).name}"


def terms(name: str) -> str:
    """The terms of use of a corpus, or "" if they are not known."""
    if not name.startswith("ud:"):
        return _TERMS.get(name.removeprefix("nltk:").partition(":")[0], "")
    from corpora.named import ud

    return treebank.terms if (treebank := ud.find(name)) else ""


def treebank_files(name: str, split: str | None, notify: Callable[[str], None]) -> list[str]:
    """The CoNLL-U files of a split of ud:NAME, or with None of all of it, fetched if need be."""
    from corpora.named import ud

    _check_split(name, split)
    return [str(path) for path in ud.files(ud.require(name), split or "all", notify)]


def read(
    name: str, split: str | None, notify: Callable[[str], None]
) -> Iterator[list[tuple[str, str]]]:
    """The (word, native tag) sentences of a split, or with None of the whole corpus.

    The corpus is found, or fetched, at once; its sentences are read as they are asked for.
    """
    if not is_named(name):
        raise DataError(f"No corpus is named {name!r}. Use {', '.join(NAMES)} or nltk:NAME.")
    _check_split(name, split)

    from corpora.named import english, general  # late, as they import NLTK, which takes seconds

    bare, _, files = name.removeprefix("nltk:").partition(":")
    return (english if bare in NAMES else general).read(bare, files, split or "all", notify)


def _check_split(name: str, split: str | None) -> None:
    if split is not None and split not in SPLITS:
        raise DataError(f"{name} has no split {split!r}. Use one of: {', '.join(SPLITS)}.")
