"""Bytes from a file or a pipe, in blocks, unpacked if they are gzip."""

import os
import select
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from itertools import chain
from typing import cast

from corpora.errors import DataError
from corpora.io.atomic import is_url

BLOCK_BYTES = 512 << 10  # larger spends less on each block; smaller stays in the cache
PATIENCE = 0.005  # seconds given to a pipe to fill a block: throughput against delay
PAUSE = 0.2  # seconds of silence after which a guess stops waiting for more of a pipe
HEAD_BYTES = 64  # enough to tell a file's kind

GZIP = b"\x1f\x8b"
NOT_TEXT = {
    b"%PDF-": "a PDF file. Extract its text first, as with pdftotext",
    b"PK\x03\x04": "a Word, Excel or other zip file. Save it as plain text, or unpack it",
    b"\xd0\xcf\x11\xe0": "a Word or Excel file. Save it as plain text",
    b"{\\rtf": "an RTF document. Save it as plain text",
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
    b"\xfd7zXZ": "an xz archive. Unpack it first",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive. Unpack it first",
    b"BZh91AY&SY": "a bzip2 archive. Unpack it first",
}


class Stream:
    """An open file, or standard input."""

    def __init__(self, file: BufferedIOBase, name: str) -> None:
        self.file = file
        self.name = name
        self.consumed = 0  # bytes read so far
        self.size: int | None = None
        self._is_pipe = self._is_in_memory = False
        try:
            status = os.fstat(file.fileno())
        except OSError:  # a file in memory
            self._is_in_memory = True
            return
        if stat.S_ISREG(status.st_mode):
            self.size = status.st_size
        else:
            self._is_pipe = sys.platform != "win32"  # where select takes sockets only

    def blocks(self) -> Iterator[bytes]:
        """The content. The first block holds `HEAD_BYTES`, or a line end, or all there is."""
        head, rest = _take_head(self._read())
        if head.startswith(GZIP):
            head, rest = _take_head(self._gunzip(chain([head], rest)))
        for magic, kind in NOT_TEXT.items():
            if head.startswith(magic):
                raise DataError(f"{self.name}: this is not plain text but {kind}.")
        return chain([head], rest)

    def is_idle(self) -> bool:
        """Whether this is a pipe whose writer has paused, perhaps to wait for an answer."""
        if self._is_pipe:
            return not select.select([self.file], [], [], PAUSE)[0]
        return self.size is None and not self._is_in_memory  # Windows cannot tell, so assume it

    def _read(self) -> Iterator[bytes]:
        while part := self._read_some(BLOCK_BYTES):
            parts, room = [part], BLOCK_BYTES - len(part)
            deadline = time.monotonic() + PATIENCE
            while part and room and self._has_more(deadline):
                parts.append(part := self._read_some(room))
                room -= len(part)
            yield b"".join(parts)
            if not part:  # a terminal signals its end only once
                return

    def _read_some(self, most: int) -> bytes:
        try:
            if self._is_pipe and not os.get_blocking(self.file.fileno()):
                select.select([self.file], [], [])  # or a pause would look like the end
            part = self.file.read1(most)
        except OSError as error:
            raise DataError(f"{self.name}: cannot be read: {error.strerror}.") from None
        self.consumed += len(part)
        return part

    def _has_more(self, deadline: float) -> bool:
        wait = deadline - time.monotonic()
        return self._is_pipe and wait > 0 and bool(select.select([self.file], [], [], wait)[0])

    def _gunzip(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        """Unlike the gzip module, this never waits for more input than it needs."""
        import zlib

        member = zlib.decompressobj(wbits=31)
        try:
            for packed in blocks:
                while True:
                    if member.eof:
                        if not (packed := packed.lstrip(b"\0")):
                            break
                        member = zlib.decompressobj(wbits=31)
                    block = member.decompress(packed, BLOCK_BYTES)
                    packed = member.unused_data if member.eof else member.unconsumed_tail
                    if block:
                        yield block
                    elif not packed:
                        break
        except zlib.error:
            raise DataError(f"{self.name}: this gzip file is damaged.") from None
        if not member.eof:
            raise DataError(f"{self.name}: this gzip file is cut short.")


def _take_head(blocks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    head = b""
    for block in blocks:
        head += block
        if len(head) >= HEAD_BYTES or head.startswith(GZIP) or b"\n" in head or b"\r" in head:
            break
    return head, blocks


def is_stored(path: str) -> bool:
    """Whether a path, or standard input for "-", is a file on disk, and so never pauses."""
    try:
        return os.path.isfile(sys.stdin.fileno() if path == "-" else path)
    except (AttributeError, OSError, ValueError):  # standard input is closed, or is in memory
        return False


@contextmanager
def open_stream(path: str) -> Iterator[Stream]:
    """Open a file, or standard input for "-"."""
    if path == "-":
        if sys.stdin is None:
            raise DataError("standard input is closed. Name a file to read.")
        yield Stream(cast(BufferedIOBase, sys.stdin.buffer), "standard input")
        return
    try:
        file = open(path, "rb")  # noqa: SIM115 - an OSError in the caller's block is not ours
    except OSError as error:
        advice = " Only local files are read; pipe a download to standard input." * is_url(path)
        raise DataError(f"{path}: cannot be read: {error.strerror}.{advice}") from None
    with file:
        yield Stream(file, path)
