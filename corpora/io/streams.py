"""Bytes from a file or a pipe, in blocks, unpacked if they are compressed."""

import os
import select
import stat
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from io import BufferedIOBase
from itertools import chain
from typing import BinaryIO, cast

from corpora.errors import DataError
from corpora.io.atomic import is_url
from corpora.io.compression import Codec, codec_of_head, unpack

BLOCK_BYTES = 512 << 10  # larger spends less on each block; smaller stays in the cache
PATIENCE = 0.005  # seconds given to a pipe to fill a block: throughput against delay
PAUSE = 0.2  # seconds of silence after which a guess stops waiting for more of a pipe
HEAD_BYTES = 64  # enough to tell a file's kind

PARQUET = b"PAR1\x15"  # its mark, and the start of the first page's header or of the footer
NOT_TEXT = {
    b"%PDF-": "a PDF file. Extract its text first, as with pdftotext",
    b"PK\x03\x04": "a Word, Excel or other zip file. Save it as plain text, or unpack it",
    b"\xd0\xcf\x11\xe0": "a Word or Excel file. Save it as plain text",
    b"{\\rtf": "an RTF document. Save it as plain text",
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
    b"\x04\x22\x4d\x18": "an LZ4 archive. Unpack it first",
    PARQUET: "a Parquet file",
}


class Stream:
    """An open file, or standard input."""

    def __init__(self, file: BufferedIOBase, name: str) -> None:
        self.file = file
        self.name = name
        self.consumed = 0  # bytes read so far
        self.size: int | None = None
        self.codec: Codec | None = None  # known once the head has been read
        self._head: bytes | None = None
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

    def head(self) -> bytes:
        """The start of the content: at least `HEAD_BYTES`, or a line, or all there is."""
        if self._head is None:
            self._head, self._rest = _take_head(self._read())
            self.codec = codec_of_head(self._head)
            if self.codec:
                packed = chain([self._head], self._rest)
                self._head, self._rest = _take_head(
                    unpack(self.codec, packed, self.name, BLOCK_BYTES)
                )
        return self._head

    def content(self) -> Iterator[bytes]:
        """All the content, of whatever kind. Its first block is the head."""
        return chain([self.head()], self._rest)

    def blocks(self) -> Iterator[bytes]:
        """The content, which is refused if it is of a well-known kind that is not text."""
        for magic, kind in NOT_TEXT.items():
            if self.head().startswith(magic):
                raise DataError(f"{self.name}: this is not plain text but {kind}.")
        return self.content()

    @contextmanager
    def seekable(self) -> Iterator[BinaryIO]:
        """The content as a file that can be read in any order: this one, or a temporary copy."""
        blocks = self.content()
        if self.size is not None and not self.codec:
            self.consumed = 0
            yield cast(BinaryIO, self.file)
        else:
            with _copy_of(blocks) as copy:
                yield copy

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


def _take_head(blocks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    head = b""
    for block in blocks:
        head += block
        if len(head) >= HEAD_BYTES or codec_of_head(head) or b"\n" in head or b"\r" in head:
            break
    return head, blocks


@contextmanager
def _copy_of(blocks: Iterator[bytes]) -> Iterator[BinaryIO]:
    from tempfile import TemporaryFile

    with TemporaryFile() as copy:
        copy.writelines(blocks)
        copy.seek(0)
        yield copy


class _Saved(str):
    """The path of a pipe, with a copy of what came through it, which is read in its place."""

    copy: BinaryIO


@contextmanager
def rereadable(paths: Sequence[str]) -> Iterator[list[str]]:
    """Paths that can each be opened again. A pipe is read to its end, into a temporary file."""
    with ExitStack() as stack:
        found = list(paths)
        for index, path in enumerate(paths):
            if path == "-" or (os.path.exists(path) and not os.path.isfile(path)):
                found[index] = saved = _Saved(path)
                with open_stream(path) as stream:
                    saved.copy = stack.enter_context(_copy_of(stream._read()))
        yield found


@contextmanager
def open_stream(path: str) -> Iterator[Stream]:
    """Open a file, or standard input for "-"."""
    if isinstance(path, _Saved):
        path.copy.seek(0)
        yield Stream(cast(BufferedIOBase, path.copy), "standard input" if path == "-" else path)
        return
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
