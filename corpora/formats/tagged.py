"""Cut a file of any format that holds tags into passages, each with its parser."""

from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from typing import NamedTuple

from corpora.batch import Batch
from corpora.formats import spreadsheet, tsv
from corpora.formats.annotated import Annotated, Need
from corpora.formats.detection.verdict import Verdict
from corpora.formats.sentence_ends import after_last_sent
from corpora.io.chunking import Passage, after_last_blank_line, after_last_line, cut
from corpora.io.text_file import TextFile
from corpora.limits import too_large

MAX_NUMBERED_BYTES = 1 << 30  # of a table that is read whole, to be put in order


class TaggedPassage(NamedTuple):
    passage: Passage
    parse: Callable[[Need], Annotated]

    def words(self) -> Batch:
        return self.parse(Need.WORDS).batch


def passages_of(file: TextFile, verdict: Verdict, least: int = 0) -> Iterator[TaggedPassage]:
    """A file in passages of whole sentences, each of at least so many bytes."""
    if verdict.format == "tsv":
        yield from _tsv_passages(file, verdict, least)
        return
    blocks, format = file.blocks(), verdict.format
    module = import_module(f"corpora.formats.{format}")
    if format == "conllu":
        for passage in module.passages(blocks, file.name, least):
            yield TaggedPassage(passage, partial(module.parse, passage))
    elif format == "vertical":
        for passage in map(module.tidy, cut(blocks, file.name, module.after_last_sentence, least)):
            parse = partial(module.parse, passage, verdict.tag_column, verdict.others)
            yield TaggedPassage(passage, parse)
    else:
        cutter = module.TreeCutter() if format == "bracketed" else after_last_line
        for passage in map(Passage.without_boms, cut(blocks, file.name, cutter, least)):
            yield TaggedPassage(passage, partial(lambda one, need: module.parse(one), passage))


def _tsv_passages(file: TextFile, verdict: Verdict, least: int) -> Iterator[TaggedPassage]:
    blocks = file.blocks()
    if verdict.sheet:
        blocks = spreadsheet.as_tsv(blocks, file.name, verdict.sheet, file.notify)
    cutter = after_last_sent if verdict.ends_at_sent else after_last_blank_line
    passages = map(Passage.without_boms, cut(blocks, file.name, cutter, least))
    layout = None
    for passage in passages:
        if layout is None:
            layout, passage = tsv.read_layout(passage, file.notify)
            if layout is None:
                continue
            layout = layout._replace(
                tag_column=verdict.tag_column or layout.tag_column,
                others=layout.others if layout.header else verdict.others,
                ends_at_sent=verdict.ends_at_sent,
            )
            if layout.is_numbered:
                passage = _whole(passage, passages)
        yield TaggedPassage(passage, partial(_parse_tsv, passage, layout, verdict, file.notify))


def _whole(first: Passage, rest: Iterator[Passage]) -> Passage:
    text = bytearray(first.text)
    for passage in rest:
        text += passage.text
        if len(text) > MAX_NUMBERED_BYTES:
            message = too_large("a table with a column of positions", MAX_NUMBERED_BYTES)
            raise passage.error(0, f"{message} Split it.")
    return first._replace(text=bytes(text))


def _parse_tsv(
    passage: Passage,
    layout: tsv.Layout,
    verdict: Verdict,
    notify: Callable[[str], None],
    need: Need,
) -> Annotated:
    found = tsv.parse(passage, layout, need, notify)
    if need is Need.WORDS and not layout.header and (verdict.one_column or verdict.tag_column):
        tsv.check_shape(passage, found.batch, found.tags, verdict.one_column)
    return found
