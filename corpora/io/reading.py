"""Read any format as a stream of pieces, which threads can parse independently."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from corpora.batch import Batch
from corpora.formats.detection import Preview, format_to_tag
from corpora.io.chunking import Cutter, Passage, after_last_line, check_limits, cut
from corpora.io.encodings import to_utf8
from corpora.io.streams import Stream, open_stream
from corpora.limits import MAX_TOKEN_BYTES

if TYPE_CHECKING:
    from corpora.tokenizer import Conventions

TAGGED_FORMATS = ("slash", "tsv", "conllu", "bracketed")
FORMATS = ("text", "lines", "tokens", "chars", *TAGGED_FORMATS)
# Bytes of running text with no space, past which it is cut between any two tokens. This is more
# than a block, so that the place does not depend on how the text arrived.
LONGEST_RUN = 640 << 10


class Piece(NamedTuple):
    """Whole sentences, not yet parsed."""

    size: int  # bytes of the file as stored that were read for it, to show progress
    batch: Callable[[], Batch]


class Input:
    """A file that is open for tagging or scoring."""

    def __init__(
        self,
        stream: Stream,
        format: str | None,
        encoding: str | None,
        conventions: "Conventions",
        notify: Callable[[str], None],
    ) -> None:
        self.name, self.size = stream.name, stream.size
        self._stream, self._conventions = stream, conventions
        self._notify = lambda note: notify(f"{stream.name}: {note}")
        self._blocks = to_utf8(stream.blocks(), encoding, self._notify)
        if format is None and stream.file.isatty():
            format = "lines"
        elif format is None:
            preview = Preview(self._blocks)
            format, self._blocks = format_to_tag(preview.lines()), preview.blocks()
        self.format = format

    def pieces(self) -> Iterator[Piece]:
        """Each piece as soon as it is whole. Together they hold every sentence, in order."""
        reported = 0
        for passage, parse in self._passages():
            size, reported = self._stream.consumed - reported, self._stream.consumed
            yield Piece(size, partial(self._batch, passage, parse))

    def _passages(self) -> Iterator[tuple[Passage, Callable[[], Batch]]]:
        if self.format in TAGGED_FORMATS:
            from corpora.formats.tagged import tagged_passages

            for tagged in tagged_passages(self._blocks, self.name, self.format, self._notify):
                yield tagged.passage, tagged.words
        else:
            cutter, split = _untagged_format(self.format, self._conventions)
            for passage in cut(self._blocks, self.name, cutter):
                yield passage, partial(split, passage)

    def _batch(self, passage: Passage, parse: Callable[[], Batch]) -> Batch:
        batch = parse()
        check_limits(batch, passage)
        return replace(batch, format=self.format, offset=passage.offset)


def _untagged_format(
    format: str, conventions: "Conventions"
) -> tuple[Cutter, Callable[[Passage], Batch]]:
    if format in ("tokens", "chars"):
        from corpora.formats.plain import split_chars, split_tokens

        split = split_tokens if format == "tokens" else split_chars
        return after_last_line, lambda passage: split(passage.without_boms().text)

    from corpora.tokenizer import safe_cut, tokenize

    def after_last_sentence(buffer: bytearray, searched: int) -> int:
        text = bytes(buffer)
        head = text[:LONGEST_RUN]
        if length := safe_cut(head, conventions):
            return length if head == text else safe_cut(text, conventions)
        if len(head) <= MAX_TOKEN_BYTES:
            return 0
        batch = tokenize(head, conventions, False)
        if (batch.ends - batch.starts > MAX_TOKEN_BYTES).any():
            return len(text)  # to be refused now, with its line, and not once the run ends
        if head == text:
            return 0
        return int(batch.starts.max(initial=0)) or len(head)  # the last token may go on

    lines = format == "lines"
    cutter = after_last_line if lines else after_last_sentence
    return cutter, lambda passage: tokenize(passage.text, conventions, lines)


@contextmanager
def open_input(
    path: str,
    format: str | None,
    encoding: str | None,
    conventions: "Conventions",
    notify: Callable[[str], None],
) -> Iterator[Input]:
    """Open a file, or standard input for "-". The format and the encoding are detected if None."""
    if format is not None and format not in FORMATS:
        raise ValueError(f"cannot read {format!r}; choose from {', '.join(FORMATS)}")
    with open_stream(path) as stream:
        yield Input(stream, format, encoding, conventions, notify)
