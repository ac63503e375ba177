"""Refuse an output that would destroy a file that the same run reads."""

import os
import stat
from collections.abc import Iterable
from contextlib import suppress

from corpora.errors import DataError
from corpora.io.folders import files_under

Identity = tuple[int, int]  # a file's device and inode, which all its names and links share


class Guard:
    """Knows all that one run of a command reads.

    An output may lie in a folder that is read, and is then left out of the reading. A hidden record
    beside it lets the next run tell it from the folder's other files, and replace it.
    """

    def __init__(self, command: str = "") -> None:
        self._command = command
        self._roles: dict[Identity, list[str]] = {}  # of the files that are named
        self._folders: list[str] = []
        self._members: dict[Identity, str] | None = None  # the folder that each file is read for
        self._watched: dict[str, str] = {}  # outputs in those folders, with their stamps before

    def add(self, paths: Iterable[str | int], role: str) -> None:
        """Note files, folders or descriptors that are read. `role` is such as "the model"."""
        for path in paths:
            if found := identity(path):
                self._roles.setdefault(found, []).append(role)
            elif isinstance(path, str) and os.path.isdir(path):
                self._folders.append(path)
                self._members = None

    def check(self, output: str | int, is_own: bool = False, may_replace: str = "") -> None:
        """Raise `DataError` if writing this file or descriptor would destroy one that is read.

        `is_own` says that a file there, unless it is named as an input, is an earlier output.
        `may_replace` is the role of an input that the run can rewrite in place.
        """
        found = identity(output)
        roles = self._roles.get(found, []) if found else []
        if role := next((one for one in roles if one != may_replace), None):
            shown = "standard output" if isinstance(output, int) else output
            raise DataError(
                f"writing {shown}, which is {role}, would destroy it. Give another name."
            )
        if is_own or isinstance(output, int):
            return
        path = os.path.realpath(output)
        if found and (folder := self._folder_of(found)) and not self._was_written_here(path):
            raise DataError(
                f"writing {output}, which is an input in {folder}, would destroy it. "
                "Give another name, or delete it first if it is an earlier output."
            )
        if path.startswith(tuple(os.path.join(os.path.realpath(one), "") for one in self._folders)):
            self._watched[path] = self._stamp(path)

    def reads(self, path: str) -> bool:
        """Whether a file is one of those named as inputs."""
        return identity(path) in self._roles

    @property
    def outputs_among_inputs(self) -> list[str]:
        """The outputs checked so far that lie in a folder that is read, and are not to be read."""
        return list(self._watched)

    def record(self) -> None:
        """Leave a record beside each output that has been written into a folder that is read."""
        for path, before in self._watched.items():
            if (stamp := self._stamp(path)) != before:
                with suppress(OSError), open(_record_of(path), "w", encoding="utf-8") as file:
                    file.write(stamp)

    def _folder_of(self, file: Identity) -> str | None:
        if self._members is None:
            self._members = {
                found: folder
                for folder in self._folders
                for found in map(identity, files_under(folder))
                if found
            }
        return self._members.get(file)

    def _was_written_here(self, path: str) -> bool:
        """Whether a file is as this command left it, or is empty and so has nothing to lose."""
        with suppress(OSError, ValueError), open(_record_of(path), encoding="utf-8") as file:
            if file.read() == self._stamp(path):
                return True
        return not os.path.getsize(path)

    def _stamp(self, path: str) -> str:
        if not os.path.isfile(path):
            return ""
        status = os.stat(path)
        return f"hmmtag {self._command} wrote {status.st_size} bytes at {status.st_mtime_ns} ns\n"


def identity(path: str | int) -> Identity | None:
    """None for anything but a regular file, as only that can be destroyed."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def _record_of(path: str) -> str:
    folder, name = os.path.split(path)
    return os.path.join(folder, f".{name}.hmmtag")
