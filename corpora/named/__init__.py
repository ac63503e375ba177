"""The corpora known by name: brown, treebank, ptb nltk:NAME and nltk:NAME:FILES."""

from collections.abc import Callable, Iterator

from corpora.errors import DataError

NAMES = ("brown", "treebank", "ptb")
SPLITS = ("train", "dev", "test", "all")


def is_named(name: str) -> bool:
    return name in NAMES or name.startswith("nltk:")


def read(
    name: str, split: str | None, notify: Callable[[str], None]
) -> Iterator[list[tuple[str, str]]]:
    """The (word, native tag) sentences of a split, or with None of the whole corpus.

    The corpus is found, or fetched, at once; its sentences are read as they are asked for.
    """
    if not is_named(name):
        raise DataError(f"No corpus is named {name!r}. Use {', '.join(NAMES)} or nltk:NAME.")
    if split is not None and split not in SPLITS:
        raise DataError(f"{name} has no split {split!r}. Use one of: {', '.join(SPLITS)}.")

    from corpora.named import english, general  # late, as they import NLTK, which takes seconds

    bare, _, files = name.removeprefix("nltk:").partition(":")
    return (english if bare in NAMES else general).read(bare, files, split or "all", notify)
