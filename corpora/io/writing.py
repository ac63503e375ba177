"""Tagged sentences to bytes, in any format that can be written."""

from collections.abc import Callable
from importlib import import_module

from corpora.batch import Batch
from corpora.tagging import Labels, Paths, Tagging

__all__ = ["FORMATS", "Labels", "Paths", "Tagging", "Writer", "writer"]

FORMATS = ("slash", "tsv", "conllu", "jsonl")
SERIAL = b"\xff"  # never in UTF-8, so it can stand for a sentence's number until that is known


class Writer:
    """Call `render` in any thread, then `finish` on its results, in order."""

    def __init__(self, render: Callable[[Batch, Tagging], bytes]) -> None:
        self.render = render
        self._numbered = 0

    def finish(self, rendered: bytes) -> bytes:
        """Number the sentences, where the format does."""
        if SERIAL not in rendered:
            return rendered
        head, *rest = rendered.split(SERIAL)
        numbered = [b"%d%b" % pair for pair in enumerate(rest, self._numbered + 1)]
        self._numbered += len(rest)
        return b"".join([head, *numbered])


def writer(format: str) -> Writer:
    """A writer for one output file."""
    if format not in FORMATS:
        raise ValueError(f"cannot write {format!r}; choose from {', '.join(FORMATS)}")
    return Writer(import_module(f"corpora.formats.{format}").render)
