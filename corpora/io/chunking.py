"""Cut a stream of text into passages that can be parsed independently, in any thread."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from corpora.batch import Batch
from corpora.errors import DataError
from corpora.io.encodings import Undecodable
from corpora.kernels import spans
from corpora.limits import (
    MAX_RECORD_BYTES,
    MAX_SENTENCE_BYTES,
    MAX_SENTENCE_TOKENS,
    MAX_TOKEN_BYTES,
    too_large,
)

# Given a buffer, and how much of it has been searched already: where it may be cut, or 0.
Cutter = Callable[[bytearray, int], int]


class Passage(NamedTuple):
    """Whole sentences in UTF-8, and where they stand in their file."""

    text: bytes
    name: str
    line: int = 1
    offset: int = 0  # in characters
    # For text that was extracted, and has other lines than its file: (byte, the file's line) pairs.
    origins: Sequence[tuple[int, int]] = ()

    def error(self, position: int, message: str) -> DataError:
        """An error at a byte of the text."""
        if self.origins:
            line = [self.origins[0], *(one for one in self.origins if one[0] <= position)][-1][1]
            return self.error_on_line(line - self.line, message)
        return self.error_on_line(count_lines(self.text[:position]), message)

    def error_on_line(self, index: int, message: str) -> DataError:
        """An error on a line of the text, counted from 0."""
        error = DataError(f"{self.name}, line {self.line + index}: {message}")
        error.line = self.line + index
        return error

    def without_boms(self) -> "Passage":
        """Drop the byte-order marks that joining files leaves at the start of lines."""
        if b"\xef" not in self.text:
            return self
        # A mark alone on its line leaves a space, lest a CR before it and the LF become one end.
        mark = rb"\xef\xbb\xbf(?<![^\r\n]...)(\n?)"
        return self._replace(text=re.sub(mark, lambda found: found[1] and b" \n", self.text))


def count_lines(text: bytes) -> int:
    """How many line ends there are: LF, CRLF or CR."""
    count = spans.count_line_feeds(text)
    if b"\r" in text:
        codes = np.frombuffer(text, np.uint8)
        returns = codes == ord("\r")
        count += np.count_nonzero(returns[:-1] & (codes[1:] != ord("\n"))) + returns[-1]
    return int(count)


def count_characters(text: bytes) -> int:
    """In UTF-8, bytes 0x80 to 0xBF continue a character and all others begin one."""
    if text.isascii():
        return len(text)
    return int(np.count_nonzero(np.frombuffer(text, np.int8) >= -0x40))


def after_last_line(buffer: bytearray, searched: int) -> int:
    return max(buffer.rfind(b"\n", searched), buffer.rfind(b"\r", searched)) + 1


def after_last_blank_line(buffer: bytearray, searched: int) -> int:
    pattern = re.compile(rb"(?s).*(?:\n|\r(?!\n))[ \t]*[\r\n]")
    match = pattern.match(buffer, max(0, searched - 64))  # the blank line may have begun earlier
    return match.end() if match else 0


def cut(
    blocks: Iterator[bytes], name: str, cutter: Cutter, least: int = 0, bounded: bool = False
) -> Iterator[Passage]:
    """Yield a passage as soon as a sentence is complete and `least` bytes have come.

    A sentence past the limit is refused, unless the blocks are already `bounded`.
    """
    buffer = bytearray()
    passage = Passage(b"", name)
    searched = 0
    try:
        for block in filter(None, blocks):
            buffer += block
            if len(buffer) < least:
                continue
            if length := cutter(buffer, searched):
                passage = _take(buffer, length, passage)
                if passage.text:
                    yield passage
            searched = len(buffer)
            if len(buffer) > MAX_SENTENCE_BYTES and not bounded:
                raise _take(buffer, 0, passage).error_on_line(
                    0,
                    f"no sentence ends within the limit of {MAX_SENTENCE_BYTES >> 20} MB. "
                    "For running text, use --from text.",
                )
    except Undecodable as fault:
        passage = _take(buffer, len(buffer), passage)
        raise passage.error(len(passage.text), str(fault)) from None
    passage = _take(buffer, len(buffer), passage)
    if passage.text:
        yield passage


def bound_lines(blocks: Iterator[bytes], go_on: bool) -> Iterator[bytes]:
    """Cut each line short once it is past the limit of a record, for its reader to refuse.

    If `go_on`, the rest of that line is dropped. Otherwise it is the last, and ends at once.
    """
    length = 0  # of the last line so far
    for block in blocks:
        end = max(block.rfind(b"\n"), block.rfind(b"\r")) + 1
        if length <= MAX_RECORD_BYTES:
            yield block
        elif end:
            yield block[min(at for at in (block.find(b"\n"), block.find(b"\r")) if at >= 0) :]
        length = len(block) - end if end else length + len(block)
        if length > MAX_RECORD_BYTES and not go_on:
            return


def whole_line_ends(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Hold back a block's last CR, so that no CRLF is divided between passages."""
    held = b""
    for block in blocks:
        block = held + block
        held = b"\r" if block.endswith(b"\r") else b""
        yield block[: len(block) - len(held)]
    yield held


def whole_text(passages: Iterator[Passage], limit: int) -> str:
    """All of a file, for a parser that cannot stream."""
    text = bytearray()
    for passage in passages:
        text += passage.text
        if len(text) > limit:
            message = too_large("a file of this format", limit)
            raise passage.error_on_line(0, f"{message} Split it.")
    return text.decode()


def _take(buffer: bytearray, length: int, previous: Passage) -> Passage:
    """Move the start of the buffer into the passage that follows `previous`."""
    # A cut may fall inside a CRLF, because a lone CR must not wait for the next byte.
    skip = int(previous.text.endswith(b"\r") and buffer.startswith(b"\n"))
    text = bytes(memoryview(buffer)[skip:length])
    del buffer[:length]
    line = previous.line + count_lines(previous.text)
    offset = previous.offset + count_characters(previous.text) + skip
    return Passage(text, previous.name, line, offset)


def check_limits(batch: Batch, passage: Passage) -> None:
    """Refuse a token or a sentence that is too long."""
    passage = passage._replace(text=batch.text)  # tidied, perhaps, but with the same lines
    if len(batch.text) <= MAX_TOKEN_BYTES or not len(batch.starts):
        return
    starts, ends = (np.ascontiguousarray(one, np.int32) for one in (batch.starts, batch.ends))
    if spans.measure(starts.data, ends.data)[1] > MAX_TOKEN_BYTES:
        raise passage.error(
            batch.spans()[0][np.argmax(ends - starts > MAX_TOKEN_BYTES)],
            f"a token is longer than the limit of {MAX_TOKEN_BYTES:,} bytes. "
            "For a sequence of symbols, use --from chars.",
        )
    too_long = np.diff(batch.bounds) > MAX_SENTENCE_TOKENS
    if too_long.any():
        raise passage.error(
            batch.spans()[0][batch.bounds[np.argmax(too_long)]],
            f"a sentence is longer than the limit of {MAX_SENTENCE_TOKENS:,} tokens. "
            "For running text, use --from text.",
        )


def excerpt(text: bytes) -> str:
    """The start of some input, quoted for a message."""
    shown = text[:200].decode(errors="ignore")
    return repr(shown if len(shown) <= 40 else shown[:40] + "...")
