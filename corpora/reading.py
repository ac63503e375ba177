"""Read any format as a stream of pieces, which threads can parse independently."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

from corpora.batch import Batch, Streamed
from corpora.errors import SetupError
from corpora.formats.detection import format_of_name, format_to_tag
from corpora.formats.detection.verdict import Verdict
from corpora.formats.plain import Splitter
from corpora.io.chunking import Passage, after_last_line, check_limits, cut
from corpora.io.originals import Originals
from corpora.io.pieces import Parse, Parsed, Piece, Reading
from corpora.io.streams import PARQUET, Stream, open_stream
from corpora.io.text_file import TextFile

if TYPE_CHECKING:
    from corpora.tokenizer import Conventions

__all__ = ["FORMATS", "TAGGED_FORMATS", "Input", "Piece", "Reading", "open_input"]

LINE_FORMATS = ("lines", "tokens", "chars")  # a line is a sentence, and a document
TAGGED_FORMATS = ("slash", "tsv", "conllu", "bracketed", "vertical", "underscore")
BINARY_FORMATS = ("parquet", "warc")  # whose records are found before any text is decoded
RECORD_FORMATS = ("jsonl", "csv", *BINARY_FORMATS)
FIELD_FORMATS = ("jsonl", "csv", "parquet")  # in which a field is chosen for the text
CORPUS_FORMATS = (*TAGGED_FORMATS, "xml")  # XML may have tags in its <w> elements
MARKUP_FORMATS = ("html", "xml", "markdown", "subtitles")
FORMATS = ("text", *LINE_FORMATS, *TAGGED_FORMATS, *RECORD_FORMATS, *MARKUP_FORMATS)


class Input:
    """A file that is open for tagging or scoring."""

    def __init__(
        self,
        stream: Stream,
        format: str | None,
        encoding: str | None,
        conventions: "Conventions",
        notify: Callable[[str], None],
        reading: Reading,
    ) -> None:
        self.name, self.size = stream.name, stream.size
        self._stream, self._conventions, self._reading = stream, conventions, reading
        self._originals: Originals | None = None
        self.is_blank = False  # so that detection had nothing to go by
        if format and reading.field and format not in FIELD_FORMATS:
            raise no_fields(self.name, format)
        if binary := _binary_format(stream, format):
            self.format = binary
            if not format:
                notify(f"{self.name}: read as {binary}; --from overrides that.")
        else:
            self._open_text(format, encoding, notify)
        if reading.leave_out and self.format not in ("html", "xml", "markdown", "warc"):
            notify(
                f"{self.name}: nothing is left out, as only html, xml and markdown have elements."
            )

    def _open_text(
        self, format: str | None, encoding: str | None, notify: Callable[[str], None]
    ) -> None:
        if self._reading.keep_originals:
            self._originals = Originals()
        tap = self._originals.record if self._originals is not None else iter
        self._file = TextFile(self._stream, encoding, notify, tap)
        self._verdict = Verdict(format) if format else self._detect()
        self.format = self._verdict.format

    def _detect(self) -> Verdict:
        if self._stream.file.isatty():
            return Verdict("lines")
        sample = self._file.sample()
        self.is_blank = not sample.text.strip()
        if self.is_blank and (named := format_of_name(self.name)) in FIELD_FORMATS:
            return Verdict(str(named))  # an empty shard has no documents, and not one empty one
        verdict = format_to_tag(sample, self.name, self._reading.field)
        if self._reading.prose == "lines" and (verdict.format == "text" or verdict.one_column):
            return Verdict("lines")
        if self._reading.field and verdict.format == "text":
            verdict = Verdict("text", f"read as prose, as it has no field {self._reading.field!r}.")
        if verdict.note or verdict.format != "text":
            self._file.notify(verdict.note or f"read as {verdict.format}; --from overrides that.")
        return verdict

    def pieces(self) -> Iterator[Piece]:
        """Each piece as soon as it is whole. Together they hold every sentence, in order."""
        reported = 0
        for piece in self._cut():
            size, reported = self._stream.consumed - reported, self._stream.consumed
            if self._originals is not None:
                lines = self._originals.take(piece.next_line, self._file.transcoder.encoding)
                piece = piece._replace(original=lines)
            yield piece._replace(size=size)

    def _cut(self) -> Iterator[Piece]:
        if self.format in BINARY_FORMATS:
            reader = import_module(f"corpora.crawls.{self.format}")
            return reader.pieces(self._stream, self._splitter("text"), self._reading)
        reading, file = self._reading, self._file
        if self.format in RECORD_FORMATS or self.format == "vertical":
            from corpora.documents.pieces import record_pieces

            return record_pieces(file, self.format, self._splitter("text"), reading)
        if self.format in LINE_FORMATS and (reading.line_documents or reading.skip_bad):
            from corpora.documents.pieces import line_pieces

            return line_pieces(file, self._splitter(self.format), reading)
        document = Streamed()
        return self._one_document(document, self._parts(document))

    def _parts(self, document: Streamed) -> Iterator[Parse]:
        """How to parse each part of a file that is one document."""
        file = self._file
        if self.format in MARKUP_FORMATS:
            from corpora.documents.pieces import markup_parts

            prose = self._splitter("text")
            yield from markup_parts(file, self.format, prose, self._reading, document)
        elif self.format in TAGGED_FORMATS:
            from corpora.formats.tagged import passages_of

            for tagged in passages_of(file, self._verdict):
                yield partial(self._tagged_words, tagged.words, tagged.passage)
        else:
            splitter = self._splitter(self.format)
            cutter = splitter.after_last_sentence if self.format == "text" else after_last_line
            for passage in cut(file.blocks(), self.name, cutter):
                yield partial(lambda passage: Parsed(splitter.split(passage)), passage)

    def _splitter(self, format: str) -> Splitter:
        reading = self._reading
        return Splitter(self._conventions, format, reading.text_only, reading.tokenization)

    def _tagged_words(self, words: Callable[[], Batch], passage: Passage) -> Parsed:
        batch = words()
        check_limits(batch, passage)
        return Parsed(replace(batch, format=self.format))

    def _one_document(self, document: Streamed, parts: Iterator[Parse]) -> Iterator[Piece]:
        """A document's pieces. An empty one is for an empty file, or follows the last word."""
        is_empty = True
        for parse in parts:
            is_empty = False
            yield Piece(parse, document)
        if is_empty or self._originals:
            yield Piece(lambda: Parsed(Batch.of([])), document)


def _binary_format(stream: Stream, format: str | None) -> str | None:
    """The binary format that is asked for, or that a file's first bytes or else its name show."""
    if not format:
        head = stream.head()
        is_warc = head.startswith((b"WARC/1.", b"WARC/0.")) and len(head[:64].split()[0]) <= 9
        format = "parquet" if head.startswith(PARQUET) else "warc" if is_warc else None
        format = format or format_of_name(stream.name)
    return format if format in BINARY_FORMATS else None


def no_fields(name: str, format: str) -> SetupError:
    """The error for `--field` on a file of a format that has none to choose from."""
    return SetupError(
        f"{name} is read as {format}, which has no fields for --field to choose from. Leave that "
        f"out, or give --from one of {', '.join(FIELD_FORMATS)}. To split a field's text at its "
        "spaces or into characters, use --tokenize."
    )


@contextmanager
def open_input(
    path: str,
    format: str | None,
    encoding: str | None,
    conventions: "Conventions",
    notify: Callable[[str], None],
    reading: Reading | None = None,
) -> Iterator[Input]:
    """Open a file, or standard input for "-". The format and the encoding are detected if None."""
    if format is not None and format not in FORMATS:
        raise ValueError(f"cannot read {format!r}; choose from {', '.join(FORMATS)}")
    with open_stream(path) as stream:
        yield Input(stream, format, encoding, conventions, notify, reading or Reading())
