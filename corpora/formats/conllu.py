"""Reading `conllu`: CoNLL-U, the format of Universal Dependencies, and CoNLL-U Plus."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from corpora.batch import Batch
from corpora.corpus import Opening, Range, Written
from corpora.formats.annotated import Annotated, Need
from corpora.formats.grid import Grid, tidied
from corpora.io.chunking import Passage, after_last_blank_line, cut, excerpt
from corpora.kernels import columns
from corpora.kernels.columns import Column, Ints, equal_to, ints

STANDARD = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
NAMED_COLUMNS = {"lemma": "LEMMA", "feats": "FEATS"}  # ours, and their fields
NO_SPACE = b"SpaceAfter=No"
# The comment with which CoNLL-U Plus names its fields. Each opens with a literal, to be quick.
DECLARATION = re.compile(rb"#(?<![^\n]#) *global\.columns *=(.*)\n")
HEADER_ROW = re.compile(rb"(?i)\nid\tform\tlemma(?:\t.*)?(?=\n)")
TEXT_COMMENT = re.compile(rb"#(?<![^\n]#) *text *=(.*)")
PARAGRAPH_COMMENT = re.compile(rb"# new(?<![^\r\n]# new)(?:par|doc)\b")
OTHER_ID = re.compile(rb"\d+[-.]\d+")  # of a range or an empty node


def passages(blocks: Iterator[bytes], name: str, least: int = 0) -> Iterator[Passage]:
    """Tidy passages of whole sentences. Each one of CoNLL-U Plus opens with its declaration."""
    declaration = b""
    for passage in cut(blocks, name, after_last_blank_line, least):
        text = tidied(passage, _tidy_line).text
        text, line = HEADER_ROW.sub(b"\n", b"\n" + text)[1:], passage.line
        starts = [found.start() for found in DECLARATION.finditer(text)]
        for start, end in zip([0, *starts], [*starts, len(text)], strict=True):
            part = text[start:end]
            if found := DECLARATION.match(part):
                declaration = b"" if fields_of(part) == STANDARD else found[0]
                yield Passage(part, name, line)
            elif part:
                yield Passage(declaration + part, name, line - bool(declaration))
            line += part.count(b"\n") if starts else 0


def _tidy_line(line: bytes) -> bytes:
    if line.lstrip().startswith(b"#"):
        return line.lstrip().rstrip(b"\t")
    return b"\t".join(field.strip(b" ") for field in line.strip().split(b"\t"))


def fields_of(text: bytes) -> tuple[str, ...]:
    """The names of the fields in the text of a passage."""
    found = DECLARATION.match(text)
    return tuple(found[1].decode().split()) if found else STANDARD


class Lines(NamedTuple):
    """The lines of a tidy passage, by their kinds."""

    fields: tuple[str, ...]
    all: Grid
    words: Ints  # the lines of syntactic words
    others: Ints  # those of ranges and empty nodes, and any that are faulty
    blanks: Ints

    @classmethod
    def of(cls, text: bytes) -> "Lines":
        fields, grid = fields_of(text), Grid.of(text)
        firsts, is_whole = grid.first_bytes(), grid.widths() == len(fields)
        is_comment = firsts == ord("#")
        if fields[:1] != ("ID",) and len(fields) > 1:  # so a word may begin its line
            is_comment &= ~is_whole
        is_row = ~is_comment & (firsts != ord("\n"))
        is_word = is_row & is_whole
        if "ID" in fields:
            is_word &= _are_digits(grid.column(fields.index("ID")))
        kinds = is_word, is_row & ~is_word, firsts == ord("\n")
        return cls(fields, grid, *(ints(np.flatnonzero(kind)) for kind in kinds))

    def field(self, name: str, lines: Ints) -> Column:
        """A field of some lines; empty cells if the file has no such field."""
        grid = self.all.take(lines)
        if name not in self.fields:
            return grid.lines.where(np.zeros(len(lines), bool))
        return grid.column(self.fields.index(name))

    def bounds(self) -> Ints:
        return ints(np.unique(np.r_[0, self.words.searchsorted(self.blanks), len(self.words)]))

    def ranges(self) -> Iterator[tuple[int, int, int]]:
        """Each multiword token's line, its first word, and the word after its last."""
        firsts = self.words.searchsorted(self.others).tolist()
        ids = self.field("ID", self.others).cells()
        for line, first, id in zip(self.others.tolist(), firsts, ids, strict=True):
            if b"-" in id:
                low, high = (int(number[:9]) for number in id.split(b"-"))
                yield line, first, first + high - low + 1

    def glued(self) -> np.ndarray:
        """Whether no space followed each word. In a range, that is if its words spell it out."""
        misc = self.field("MISC", ints(np.arange(len(self.all.lasts)))).cells()
        is_marked = np.array([NO_SPACE in cell.split(b"|") for cell in misc], bool)
        found, forms = is_marked[self.words], self.all.column(self.fields.index("FORM"))
        for line, first, end in self.ranges():
            if first < end <= len(found):
                found[first:end] = b"".join(map(forms.cell, self.words[first:end])) == forms.cell(
                    line
                )
                found[end - 1] = is_marked[line]
        return found


def _are_digits(cells: Column) -> np.ndarray:
    codes = np.frombuffer(cells.text, np.uint8)
    found = cells.ends > cells.starts
    rows, place = np.flatnonzero(found), 0
    while len(rows):
        found[rows] = codes[cells.starts[rows] + place] - ord("0") < 10  # unsigned, so it wraps
        place += 1
        rows = rows[found[rows] & (cells.starts[rows] + place < cells.ends[rows])]
    return found


def is_blank(cells: Column) -> np.ndarray:
    return (cells.starts == cells.ends) | equal_to(cells, b"_")


def parse(passage: Passage, need: Need) -> Annotated:
    """The syntactic words, and their tags as "UPOS<TAB>XPOS", or XPOS where there is no UPOS."""
    lines = Lines.of(passage.text)
    if "FORM" not in lines.fields:
        raise passage.error(0, "global.columns does not name FORM, the field of the words.")
    forms, bounds = lines.field("FORM", lines.words), lines.bounds()
    if fault := min(_faults(lines, forms, bounds), default=None):
        raise passage.error_on_line(*fault)
    batch = Batch(*forms, bounds)
    if need is Need.WORDS:
        return Annotated(batch, Column.of([]))
    others = {name: lines.field(field, lines.words) for name, field in NAMED_COLUMNS.items()}
    return Annotated(batch, _tags(passage, lines, need), others, _written(lines, bounds))


def _faults(lines: Lines, forms: Column, bounds: Ints) -> Iterator[tuple[int, str]]:
    """Faulty lines, and what is wrong with each. The first of the passage is among them."""
    for word in np.flatnonzero(forms.starts == forms.ends)[:1]:
        yield int(lines.words[word]), "the FORM field is empty."
    for word in np.setdiff1d(
        np.flatnonzero(equal_to(lines.field("ID", lines.words), b"1")), bounds
    ):
        yield int(lines.words[word]), "a sentence starts with no blank line before it."
    rows = lines.all.lines.take(lines.others).cells()
    for line, row in zip(lines.others.tolist(), rows, strict=True):
        cells, count = row.split(b"\t"), len(lines.fields)
        named = dict(zip(lines.fields, cells, strict=False))
        if len(cells) != count:
            whose = "CoNLL-U has" if lines.fields == STANDARD else "global.columns names"
            yield (
                line,
                f"{whose} {count} tab-separated fields, but {excerpt(row)} has {len(cells)}.",
            )
        elif not OTHER_ID.fullmatch(named["ID"]):
            yield line, f"expected an ID such as 3, 3-4 or 3.1 but found {excerpt(named['ID'])}."
        elif not named["FORM"]:
            yield line, "the FORM field is empty."


def _tags(passage: Passage, lines: Lines, need: Need) -> Column:
    upos, xpos = lines.field("UPOS", lines.words), lines.field("XPOS", lines.words)
    if need is Need.SOME_TAGS:
        return columns.concat(upos, b"\t", xpos)
    main = xpos if is_blank(upos).all() else upos
    if (missing := is_blank(main)).any():
        raise passage.error(main.starts[missing.argmax()], "this word has no UPOS tag. Add one.")
    if main is xpos:
        return xpos
    return columns.concat(upos, b"\t", xpos, columns.either(xpos.starts == xpos.ends, b"_"))


def _written(lines: Lines, bounds: Ints) -> tuple[Written, ...] | None:
    """The `# text` and the ranges of each sentence; None if there are none."""
    text, starts, _ = lines.all.lines

    def groups(positions: ArrayLike) -> list[int]:
        """For some bytes of the text, how many blank lines come before each."""
        return np.searchsorted(starts[lines.blanks], np.asarray(positions)).tolist()

    comments = list(TEXT_COMMENT.finditer(text))[::-1]  # so that a sentence's first one wins
    texts = dict(zip(groups([one.start() for one in comments]), comments, strict=True))
    openers = set(groups([one.start() for one in PARAGRAPH_COMMENT.finditer(text)]))
    ranges: dict[int, list[Range]] = {}
    for sentence, found in _ranges(lines, bounds):
        ranges.setdefault(sentence, []).append(found)
    written = tuple(
        (Opening if group in openers else Written)(
            _composed(texts[group][1]).strip() if group in texts else "",
            (*ranges.get(i, ()),),
        )
        for i, group in enumerate(groups(starts[lines.words[bounds[:-1]]]))
    )
    return written if any(map(any, written)) else None


def _ranges(lines: Lines, bounds: Ints) -> Iterator[tuple[int, Range]]:
    """With its sentence, each range that covers two or more words and overlaps no earlier one."""
    ids, heads = lines.field("ID", lines.words), lines.field("HEAD", lines.words)
    forms = lines.all.column(lines.fields.index("FORM"))
    done = 0
    for line, first, end in lines.ranges():
        sentence = int(bounds.searchsorted(first, "right")) - 1
        if not done <= first < end - 1 < bounds[-1] or end > bounds[sentence + 1]:
            continue
        inside = {ids.cell(word) for word in range(first, end)}
        main = next((word for word in range(first, end) if heads.cell(word) not in inside), first)
        done, start = end, int(bounds[sentence])
        yield sentence, Range(_composed(forms.cell(line)), first - start, end - start, main - start)


def _composed(field: bytes) -> str:
    return unicodedata.normalize("NFC", field.decode())
