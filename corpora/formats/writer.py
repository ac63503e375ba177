"""What the writer of every format offers, and what it is told."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from corpora.batch import Batch, Id
from corpora.tagging import Tagging


class Settings(NamedTuple):
    """What holds for a whole output. Each format takes what it has a use for."""

    labels: Sequence[str] = ()  # the columns of a table that name a source: "file" or "id"
    tag_column: int | None = None  # from 0, of vertical text that is copied
    chosen: Sequence[str] = ()  # columns that the user named, which replace the input's own
    carry: Sequence[str] = ()  # the documents' fields that were asked for, or "all"


class Writer:
    """Call `render` in any thread, then `finish` on its results, in order.

    A document that comes in parts goes between `begin` and `end`, which some formats mark.
    """

    def __init__(self, render: Callable[[Batch, Tagging], Any]) -> None:
        self.render = render  # whose result can be pickled

    def header(self, columns: Sequence[str]) -> bytes:
        """What comes first in an output of these columns."""
        return b""

    def begin(self, file: str, id: Id | None, among_others: bool, input_format: str) -> None:
        pass

    def finish(self, rendered: Any) -> bytes:
        return rendered

    def end(self) -> bytes:
        return b""
