"""An open file as blocks of UTF-8, with a look at its first lines before they are read."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from corpora.errors import DataError
from corpora.io.encodings import Transcoder, Undecodable
from corpora.io.streams import Stream

SAMPLE_BYTES = 64 << 10
ENOUGH_LINES = 20  # to judge a format by, when a pipe pauses


class Sample(NamedTuple):
    """The start of a file, with LF for each line end."""

    text: bytes
    is_whole: bool  # it is all of the file

    def lines(self) -> list[bytes]:
        """The sample's lines, less one that is cut short, unless that is the only one."""
        lines = self.text.split(b"\n")
        return lines if self.is_whole or not b"".join(lines[:-1]).strip() else lines[:-1]


class TextFile:
    """`tap` sees the bytes as they are stored, or as they are unpacked, and passes them on."""

    def __init__(
        self,
        stream: Stream,
        encoding: str | None,
        notify: Callable[[str], None],
        tap: Callable[[Iterator[bytes]], Iterator[bytes]] = iter,
    ) -> None:
        self.name = stream.name
        self.notify = lambda note: notify(f"{stream.name}: {note}")
        self.transcoder = Transcoder(encoding, self.notify, stream.is_idle)
        self._is_idle = stream.is_idle
        self._blocks = self.transcoder.to_utf8(tap(stream.blocks()))
        self._seen: list[bytes] = []
        self._fault: Exception | None = None  # met in sampling, and raised in its turn

    def sample(self) -> Sample:
        """The first `SAMPLE_BYTES`, or fewer if a pipe pauses where its format can be judged."""
        head, is_whole = b"", False
        try:
            while len(head) < SAMPLE_BYTES and not (
                head and self._is_idle() and _can_be_judged(head)
            ):
                if is_whole := (block := next(self._blocks, None)) is None:
                    break
                self._seen.append(block)
                head += block[: SAMPLE_BYTES - len(head)]
        except (Undecodable, DataError) as fault:
            self._fault = fault
        if b"\r" in head:
            head = head.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        return Sample(head, is_whole)

    def blocks(self, with_faults: bool = False) -> Iterator[bytes]:
        """All of the text. Bytes that are not text raise `Undecodable`, unless `with_faults`."""
        return self._replay() if with_faults else self.transcoder.refuse_faults(self._replay())

    def _replay(self) -> Iterator[bytes]:
        while self._seen:
            yield self._seen.pop(0)
        if self._fault:
            raise self._fault
        yield from self._blocks


def _can_be_judged(head: bytes) -> bool:
    """Whether a sentence, a record or an element has ended, so that a reader could answer."""
    if not head.endswith((b"\n", b"\r")):
        head = head[: max(head.rfind(b"\n"), head.rfind(b"\r")) + 1]
    lines = head.lstrip().splitlines()
    if not lines:
        return False
    last = lines[-1].strip()
    if not last or b"</" in last or len(lines) >= ENOUGH_LINES:
        return True
    if b"\t" in last or last.startswith((b"#", b"<")):
        return False
    return b" " in last or (len(lines) == 1 and last.endswith((b".", b"?", b"!", b"}")))
