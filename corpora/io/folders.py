"""The files that a folder stands for."""

import os
import stat
from collections.abc import Callable, Iterable, Iterator, Sequence

from corpora.errors import DataError

# Files that come with a corpus and are no part of it, by their names up to the first dot.
PAPERWORK = {"readme", "license", "licence", "copying", "contributing", "changelog", "contents"}
CLUTTER = {"thumbs.db", "desktop.ini", "__macosx", "cats.txt", "stats.xml", "eval.log"}


def files_under(path: str, skipped: Callable[[str], None] = lambda path: None) -> Iterator[str]:
    """The files under a folder, in order of name; any other path stands for itself.

    Hidden files and backups are passed over. So are paperwork, models, pipes, devices and a link to
    a folder that is read anyway, and `skipped` is told of those. A dangling link or a folder that
    cannot be listed is given as a file, so that opening it fails in its turn.
    """
    if path == "-" or not os.path.isdir(path):
        yield path
        return
    trees = [_as_prefix(path)]  # the folder, and those that links in it have led to
    waiting = [path]
    while waiting:
        folder, subfolders = waiting.pop(), []
        try:
            with os.scandir(folder) as listing:
                entries = sorted(listing, key=lambda entry: entry.name)
        except OSError:
            yield folder
            continue
        for entry in entries:
            if _is_hidden(entry.name):
                continue
            kind = _kind(entry)
            if _is_paperwork(entry.name.lower()) or kind not in (stat.S_IFREG, stat.S_IFDIR):
                skipped(entry.path)
            elif kind == stat.S_IFREG:
                yield entry.path
            elif _as_prefix(entry.path) in trees:  # a link has led here already
                skipped(entry.path)
            elif not entry.is_symlink():
                subfolders.append(entry.path)
            elif _is_new(target := _as_prefix(entry.path), trees):
                trees.append(target)
                subfolders.append(entry.path)
            else:
                skipped(entry.path)
        waiting += reversed(subfolders)


def _kind(entry: os.DirEntry[str]) -> int:
    """The type of file that an entry is or links to. One that cannot be told is a regular file."""
    try:
        return stat.S_IFREG if entry.is_file() else stat.S_IFMT(entry.stat().st_mode)
    except OSError:
        return stat.S_IFREG


def _as_prefix(path: str) -> str:
    """What the real path of everything under a folder starts with."""
    return os.path.join(os.path.realpath(path), "")


def _is_new(folder: str, trees: list[str]) -> bool:
    """Whether a folder is neither inside one that is read, nor around the first."""
    return not folder.startswith(tuple(trees)) and not trees[0].startswith(folder)


def left_out_note(paths: Sequence[str]) -> str:
    """What to say of the paths that `files_under` skipped."""
    more = f" and {len(paths) - 3:,} more" if len(paths) > 3 else ""
    return f"Left out {', '.join(paths[:3])}{more}. To read such a file, name it."


def input_files(
    paths: Sequence[str], outputs: Iterable[str | None], notify: Callable[[str], None]
) -> list[str]:
    """The files that a command's paths stand for. Its own outputs in a folder are left out."""
    files: list[str] = []
    skipped: list[str] = []
    written = [_as_prefix(path) for path in outputs if path]
    for path in paths:
        if path == "-" or not os.path.isdir(path):
            files.append(path)
            continue
        if (root := _as_prefix(path)) in written:
            raise DataError(f"{path} is both read and written. Give another folder for outputs.")
        found = list(files_under(path, skipped.append))
        if own := tuple(one for one in written if not root.startswith(one)):
            found = [one for one in found if not _as_prefix(one).startswith(own)]
        if not found:
            note = f" {left_out_note(skipped)}" if skipped else ""
            raise DataError(f"{path}: there are no files to read in this folder.{note}")
        files += found
    if skipped:
        notify(left_out_note(skipped))
    return files


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name.endswith("~")


def _is_paperwork(name: str) -> bool:
    is_clutter = name in CLUTTER or name.endswith(".hmm")
    return name.startswith("readme") or name.partition(".")[0] in PAPERWORK or is_clutter
