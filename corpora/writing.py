"""Tagged sentences to bytes, in any format that can be written."""

from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np

from corpora.batch import Batch, Id
from corpora.formats.conllu import SERIAL
from corpora.tagging import Labels, Paths, Tagging

if TYPE_CHECKING:
    from corpora.formats.csv_table import Rows

__all__ = ["FORMATS", "Labels", "Paths", "Tagging", "Writer", "writer"]

FORMATS = ("slash", "tsv", "conllu", "jsonl", "vertical", "underscore", "csv")


class Writer:
    """Call `render` in any thread, then `finish` on its results, in order.

    A document that comes in parts goes between `begin` and `end`, which some formats mark.
    """

    def __init__(self, render: Callable[[Batch, Tagging], "bytes | Rows"]) -> None:
        self.render = render

    def header(self, confidence: bool) -> bytes:
        """What comes first in the output."""
        return b""

    def begin(self, file: str, id: Id | None, among_others: bool, input_format: str) -> None:
        pass

    def finish(self, rendered: "bytes | Rows") -> bytes:
        assert isinstance(rendered, bytes)
        return rendered

    def end(self) -> bytes:
        return b""


class _Conllu(Writer):
    """Numbers the sentences, and names each document of an output that has several."""

    FIRST_LINE = b"# sent_id = " + SERIAL

    def __init__(self) -> None:
        render = _renderer("conllu")
        super().__init__(lambda batch, tagging: self._named(batch, render(batch, tagging)))
        self._numbered = 0
        self._heading = b""  # that is still to be written

    def begin(self, file: str, id: Id | None, among_others: bool, input_format: str) -> None:
        is_named = among_others or id is not None
        self._heading = _newdoc(file if among_others else "", id) if is_named else b""

    def finish(self, rendered: "bytes | Rows") -> bytes:
        head, *rest = super().finish(rendered).split(SERIAL)
        numbered = [b"%d%b" % pair for pair in enumerate(rest, self._numbered + 1)]
        self._numbered += len(rest)
        if not head:
            return b""
        comments = head[: head.find(b"\n1\t") + 1]  # of a sentence that was copied
        heading, self._heading = b"" if b"# newdoc" in comments else self._heading, b""
        return b"".join([heading, head, *numbered])

    def end(self) -> bytes:
        self._heading = b""
        return b""

    def _named(self, batch: Batch, rendered: bytes) -> bytes:
        if not batch.documents:
            return rendered
        sentences = [self.FIRST_LINE + one for one in rendered.split(self.FIRST_LINE)[1:]]
        firsts = np.append(0, np.cumsum(np.diff(batch.bounds) > 0))[batch.documents.bounds]
        for document in np.flatnonzero(np.diff(firsts)).tolist():
            heading = _newdoc(batch.file, batch.documents.ids[document])
            sentences[firsts[document]] = heading + sentences[firsts[document]]
        return b"".join(sentences)


def _newdoc(file: str, id: Id | None) -> bytes:
    from corpora.formats.sources import on_one_line

    name = "#".join(str(part) for part in (file or None, id) if part is not None)
    return f"# newdoc id = {on_one_line(name)}\n".encode()


class _Vertical(Writer):
    """Puts each document in a `<text>` element, unless it is vertical and needs no new one."""

    def __init__(self, tag_column: int | None) -> None:
        from corpora.formats import vertical

        super().__init__(partial(vertical.render, tag_column=tag_column))
        self._opening = self._closing = b""

    def begin(self, file: str, id: Id | None, among_others: bool, input_format: str) -> None:
        from corpora.formats.vertical import opening

        is_new = input_format != "vertical" or (among_others and id is None)
        self._opening = opening(file) if is_new else b""

    def finish(self, rendered: "bytes | Rows") -> bytes:
        from corpora.formats.vertical import CLOSING

        if not (text := super().finish(rendered)) or not self._opening:
            return text
        text, self._opening, self._closing = self._opening + text, b"", CLOSING
        return text

    def end(self) -> bytes:
        closing, self._opening, self._closing = self._closing, b"", b""
        return closing


class _Csv(Writer):
    """Numbers the sentences."""

    def __init__(self, labels: Sequence[str]) -> None:
        from corpora.formats import csv_table
        from corpora.formats.sources import sentence_labels

        def render(batch: Batch, tagging: Tagging) -> "Rows":
            return csv_table.render(batch, tagging, sentence_labels(batch, "csv", labels).values())

        super().__init__(render)
        self._labels, self._numbered = labels, 0

    def header(self, confidence: bool) -> bytes:
        from corpora.formats.csv_table import header

        return header(self._labels, confidence)

    def finish(self, rendered: "bytes | Rows") -> bytes:
        assert not isinstance(rendered, bytes)
        first, self._numbered = self._numbered + 1, self._numbered + len(rendered.lengths)
        return rendered.numbered(first)


def writer(format: str, labels: Sequence[str] = (), tag_column: int | None = None) -> Writer:
    """A writer for one output file.

    `labels` are the columns of `csv` that name a source, "file" or "id". `tag_column`, from 0, is
    the one that `vertical` replaces in input of its own format.
    """
    if format not in FORMATS:
        raise ValueError(f"cannot write {format!r}; choose from {', '.join(FORMATS)}")
    if format == "conllu":
        return _Conllu()
    if format == "vertical":
        return _Vertical(tag_column)
    if format == "csv":
        return _Csv(labels)
    return Writer(_renderer(format))


def _renderer(format: str) -> Callable[[Batch, Tagging], bytes]:
    return import_module(f"corpora.formats.{format}").render
