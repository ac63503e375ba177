"""The files that a folder stands for."""

import os
from collections.abc import Callable, Iterator

from corpora.errors import DataError

# Files that come with a corpus and are no part of it, by their names up to the first dot.
PAPERWORK = {"readme", "license", "licence", "copying", "contributing", "changelog", "contents"}
CLUTTER = {"thumbs.db", "desktop.ini", "__macosx", "cats.txt", "stats.xml", "eval.log"}


def files_under(path: str, skipped: Callable[[str], None] = lambda path: None) -> Iterator[str]:
    """The files under a folder, in order of name; any other path stands for itself.

    Hidden files and backups are passed over. So is paperwork, and `skipped` is told of that.
    """
    if path == "-" or not os.path.isdir(path):
        yield path
        return

    def refuse(error: OSError) -> None:
        raise DataError(f"{error.filename}: cannot be read: {error.strerror}.")

    def content(folder: str, names: list[str]) -> Iterator[str]:
        for name in sorted(name for name in names if not _is_hidden(name)):
            if _is_paperwork(name.lower()):
                skipped(os.path.join(folder, name))
            else:
                yield name

    for folder, subfolders, files in os.walk(path, onerror=refuse):
        subfolders[:] = content(folder, subfolders)
        yield from (os.path.join(folder, name) for name in content(folder, files))


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name.endswith("~")


def _is_paperwork(name: str) -> bool:
    return name.startswith("readme") or name.partition(".")[0] in PAPERWORK or name in CLUTTER
