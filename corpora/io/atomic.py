"""Write a file whole or not at all."""

import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from corpora.errors import DataError

DESCRIPTOR_FOLDERS = ("/dev/fd/", "/proc/self/fd/")

open_streams: set[int] = set()  # the descriptors of the devices and named pipes being written


@contextmanager
def atomic(path: str | os.PathLike[str] | None) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` only if the block ends without an error.

    None or "-" is standard output. A device or a pipe cannot be replaced, and is written as is.
    """
    name = "-" if path is None else os.fspath(path)
    refuse_url(name)
    if name in ("-", "/dev/stdout"):
        if sys.stdout is None:
            raise OSError(errno.EBADF, os.strerror(errno.EBADF), "standard output")
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    elif _is_stream(name):
        with open(name, "ab") as file:
            open_streams.add(descriptor := file.fileno())
            try:
                yield file
            finally:
                open_streams.discard(descriptor)
    else:
        with _replacing(name) as replacement:
            yield replacement


def is_url(name: str) -> bool:
    scheme, found, _ = name.partition("://")
    return bool(found) and len(scheme) > 1 and scheme.replace("+", "").isalnum()


def refuse_url(name: str) -> None:
    if is_url(name):
        raise DataError(
            f"{name} is a URL, and only local paths can be written. "
            "Mount it as a folder, or write locally and copy the result."
        )


def _is_stream(name: str) -> bool:
    if name == "/dev/stderr" or name.startswith(DESCRIPTOR_FOLDERS):
        return True
    return name.endswith(os.sep) or (os.path.exists(name) and not os.path.isfile(name))


@contextmanager
def _replacing(name: str) -> Iterator[BinaryIO]:
    target = os.path.realpath(name)
    temporary = os.path.join(os.path.dirname(target), f".hmmtag-{os.urandom(8).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            _inherit_permissions(target, temporary)
            yield file
            file.flush()
            # A crash must not leave an empty file in place of a good one.
            if os.path.exists(target):
                os.fsync(file.fileno())
        os.replace(temporary, target)
    except OSError as error:
        if error.filename in (temporary, target) or error.errno in (errno.ENOSPC, errno.EFBIG):
            raise OSError(error.errno, error.strerror, name) from None
        raise
    finally:
        with suppress(OSError):
            os.unlink(temporary)


def _inherit_permissions(target: str, temporary: str) -> None:
    try:
        status = os.stat(target)
    except FileNotFoundError:
        return
    if not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), target)
    with suppress(OSError, AttributeError):  # not every user, or system, can set an owner
        os.chown(temporary, status.st_uid, status.st_gid)
    with suppress(PermissionError):  # nor does every file system keep a mode
        os.chmod(temporary, stat.S_IMODE(status.st_mode))
