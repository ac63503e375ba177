"""One way in to the four formats that hold tags."""

from collections.abc import Callable, Iterator

from corpora.batch import Batch
from corpora.formats import bracketed, conllu, slash, tsv
from corpora.formats.kernels.columns import Column
from corpora.io.chunking import Cutter, Passage, after_last_blank_line, after_last_line, cut


class TaggedPassage:
    """A passage with all that is needed to parse it."""

    def __init__(self, passage: Passage, format: str, layout: tsv.Layout | None) -> None:
        self.passage, self._format, self._layout = passage, format, layout

    def parse(self, need_tags: bool) -> tuple[Batch, Column]:
        """The words and their tags. Unless they are needed, the tags may be missing."""
        if self._layout is not None:
            return tsv.parse(self.passage, self._layout, need_tags)
        if self._format == "conllu":
            return conllu.parse(self.passage, need_tags)
        return (slash.parse if self._format == "slash" else bracketed.parse)(self.passage)

    def words(self) -> Batch:
        return self.parse(need_tags=False)[0]


def tagged_passages(
    blocks: Iterator[bytes], name: str, format: str, notify: Callable[[str], None], least: int = 0
) -> Iterator[TaggedPassage]:
    cutter: Cutter = after_last_line if format == "slash" else after_last_blank_line
    if format == "bracketed":
        cutter = bracketed.TreeCutter()
    layout = None
    for passage in map(Passage.without_boms, cut(blocks, name, cutter, least)):
        if format == "tsv" and layout is None:
            layout, passage = tsv.read_layout(passage, notify)
            if layout is None:
                continue
        yield TaggedPassage(passage, format, layout)
