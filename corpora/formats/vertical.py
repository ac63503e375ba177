"""Reading `vertical`: a token a line, with its tag after a tab, among XML tags on their own lines.

It is the input of the Corpus Workbench and of Sketch Engine.
"""

import re
from collections.abc import Mapping
from html import unescape
from typing import NamedTuple

import numpy as np

from corpora.batch import Batch
from corpora.corpus import Written
from corpora.documents.vocabularies import SENTENCES, XML_BLOCKS
from corpora.formats.annotated import Annotated, Need
from corpora.formats.delimited import LINE_BREAKERS, spaced
from corpora.formats.grid import Grid, tidied
from corpora.formats.sentence_ends import SENT, after_sents
from corpora.io.chunking import Passage, excerpt
from corpora.kernels import columns
from corpora.kernels.columns import Column, Ints, ints

# A name may have letters of any script, but not the punctuation that starts with the byte E2.
TAG_LINE = re.compile(
    rb"<(?:/?([A-Za-z_\xc3-\xe1\xe3-\xf0][\w:.\x80-\xff-]*)(?:[ /][^\t<]*)?|[?!][^\t]*)>"
)
GLUE = b"g"  # Sketch Engine's element between two tokens that were written with no space
ENTITY = re.compile(r"&(?:amp|lt|gt|quot|apos|#[0-9]{1,7}|#x[0-9a-fA-F]{1,6});")
BLOCKS = {name.encode() for name in SENTENCES | XML_BLOCKS}
SENTENCE_END = re.compile(  # the last line that is blank, or is the tag of a block
    rb"(?is).*(?:\n|\r(?!\n)) *(?:</?(?:%b)(?: [^\t\r\n<]*)?>)?[ \t]*[\r\n]" % b"|".join(BLOCKS)
)
LONGEST_TAG = 4 << 10  # bytes; no passage ends at a longer one


def after_last_sentence(buffer: bytearray, searched: int) -> int:
    found = SENTENCE_END.match(buffer, max(0, searched - LONGEST_TAG))
    return found.end() if found else 0


def tidy(passage: Passage) -> Passage:
    """A passage whose lines end in LF, with no space around a cell and no tab after the last."""
    return tidied(passage, _tidy_line)


def _tidy_line(line: bytes) -> bytes:
    if TAG_LINE.fullmatch(line.strip()):
        return line.strip()
    return b"\t".join(cell.strip(b" ") for cell in line.split(b"\t")).rstrip(b"\t")


class Lines(NamedTuple):
    """The lines of tidy text, by their kinds."""

    all: Grid
    tokens: Ints
    sentence_edges: Ints  # the lines that are blank, or the tag of a sentence
    block_edges: Ints  # the tags of other blocks
    glues: Ints

    @classmethod
    def of(cls, text: bytes) -> "Lines":
        grid = Grid.of(text)
        firsts = grid.first_bytes()
        kinds = np.where(firsts == ord("\n"), _SENTENCE, _TOKEN)
        suspects = np.flatnonzero(firsts == ord("<"))
        cells = grid.lines.take(suspects).cells()
        kind_of = {cell: _kind(cell) for cell in set(cells)}
        kinds[suspects] = [kind_of[cell] for cell in cells]
        wanted = _TOKEN, _SENTENCE, _BLOCK, _GLUE
        return cls(grid, *(ints(np.flatnonzero(kinds == kind)) for kind in wanted))

    def glued(self) -> np.ndarray:
        """Whether a `<g/>` stands between each token and the next."""
        found = np.zeros(len(self.tokens) + 1, bool)
        found[self.tokens.searchsorted(self.glues)] = True
        found[-1] = False
        return found[1:]


_TOKEN, _SENTENCE, _BLOCK, _GLUE, _INLINE = range(5)


def _kind(line: bytes) -> int:
    if not (tag := TAG_LINE.fullmatch(line)):
        return _TOKEN
    name = (tag[1] or b"").lower()
    if name in BLOCKS:
        return _SENTENCE if name.decode() in SENTENCES else _BLOCK
    return _GLUE if name == GLUE and line.endswith(b"/>") else _INLINE


def parse(
    passage: Passage,
    tag_column: int | None,
    others: Mapping[str, int] = {},
    need: Need = Need.WORDS,
) -> Annotated:
    """The words of a tidy passage, with their tags and other named columns. Those count from 0."""
    lines = Lines.of(passage.text)
    rows = lines.all.take(lines.tokens)
    words, tags = rows.column(0), rows.column(tag_column or 1)
    faulty = (words.starts == words.ends) | ((tags.starts == tags.ends) & (need is Need.TAGS))
    if faulty.any():
        token = int(np.argmax(faulty))
        missing = "word" if words.starts[token] == words.ends[token] else "tag"
        message = f"found no {missing} in {excerpt(rows.lines.cell(token))}. Add one."
        raise passage.error(words.starts[token], message)
    plain = _unescaped(words)
    written = None if plain is words else (words.starts, words.ends)
    batch = Batch(*plain, _bounds(lines, words, tags), written=written)
    if need is Need.WORDS:
        return Annotated(batch, tags)
    found = {name: _unescaped(rows.column(index)) for name, index in others.items()}
    return Annotated(batch, _unescaped(tags), found, _written(batch, lines))


def _bounds(lines: Lines, words: Column, tags: Column) -> Ints:
    """TreeTagger's `SENT` ends a sentence too, in a block that is not marked as one."""
    marked = lines.tokens.searchsorted(lines.sentence_edges)
    bounds = np.unique(
        np.r_[0, marked, lines.tokens.searchsorted(lines.block_edges), len(lines.tokens)]
    )
    if SENT in words.text:
        edges = np.r_[np.union1d(lines.sentence_edges, lines.block_edges), len(lines.all.lasts)]
        ends = after_sents(words, tags)
        closers = edges[edges.searchsorted(lines.tokens[ends - 1])]
        bounds = np.union1d(bounds, ends[~np.isin(closers, lines.sentence_edges)])
    return ints(bounds)


def _written(batch: Batch, lines: Lines) -> tuple[Written, ...] | None:
    """The text of each sentence, if glue shows how the words were spaced."""
    if not len(lines.glues):
        return None
    return tuple(map(Written, spaced(columns.words(batch), lines.glued(), batch.bounds)))


def _unescaped(cells: Column) -> Column:
    """The cells with their entities replaced. Those that change are added after the text."""
    if not len(changed := columns.holding(cells, b"&")):
        return cells

    def character(entity: re.Match[str]) -> str:
        found = unescape(entity[0])
        return LINE_BREAKERS.get(found, found) or entity[0]

    old = cells.take(changed).cells()
    new = Column.of([ENTITY.sub(character, cell.decode()).encode() for cell in old])
    return cells.changed(changed, new)
