"""The files that a folder stands for."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence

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


def input_files(
    paths: Sequence[str], outputs: Iterable[str | None], notify: Callable[[str], None]
) -> list[str]:
    """The files that a command's paths stand for. Its own outputs in a folder are left out."""
    files: list[str] = []
    paperwork: list[str] = []
    written = [os.path.join(os.path.realpath(path), "") for path in outputs if path]
    for path in paths:
        if path == "-" or not os.path.isdir(path):
            files.append(path)
            continue
        if (root := os.path.join(os.path.realpath(path), "")) in written:
            raise DataError(f"{path} is both read and written. Give another folder for outputs.")
        inside = tuple(one for one in written if one.startswith(root))
        found = list(files_under(path, paperwork.append))
        if inside:
            found = [
                one for one in found if not (os.path.realpath(one) + os.sep).startswith(inside)
            ]
        if not found:
            raise DataError(f"{path}: there are no files to read in this folder.")
        files += found
    if paperwork:
        names = ", ".join(paperwork[:3]) + f" and {len(paperwork) - 3:,} more" * (
            len(paperwork) > 3
        )
        notify(f"Left out {names}. To read such a file, name it.")
    return files


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name.endswith("~")


def _is_paperwork(name: str) -> bool:
    return name.startswith("readme") or name.partition(".")[0] in PAPERWORK or name in CLUTTER
