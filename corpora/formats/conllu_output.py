"""Writing `conllu`: the input again with new fields, or new rows for text that came without."""

import re
import unicodedata
from collections.abc import Collection
from functools import partial
from typing import NamedTuple

import numpy as np

from corpora.batch import NO_FIELDS, RUNNING_TEXT, Batch, Fields, Id
from corpora.errors import DataError
from corpora.formats.carried import as_text, free_names
from corpora.formats.conllu import NAMED_COLUMNS, NO_SPACE, STANDARD, Lines, is_blank
from corpora.formats.delimited import LINE_BREAKERS, safe_words, spaced
from corpora.formats.sources import on_one_line
from corpora.formats.spacing import Flags, joined_words, share_a_span, touching
from corpora.formats.writer import Settings, Writer
from corpora.kernels import columns
from corpora.kernels.columns import Column, Ints
from corpora.tagging import Labels, Tagging
from corpora.tokenizer import printed_form

FIELD_OF = {"upos": "UPOS", "xpos": "XPOS", **NAMED_COLUMNS}  # each column that has a place
OWN_COMMENT = re.compile(r"(?:sent_id|text|newdoc|newpar|global\.columns)(?!\w)")
# White space past ASCII, in UTF-8. A pattern that starts with a fixed byte is searched for quickly.
WIDE_SPACES = (
    *(rb"\xc2[\x85\xa0]", rb"\xe1\x9a\x80", rb"\xe3\x80\x80"),
    rb"\xe2(?:\x80[\x80-\x8a\xa8\xa9\xaf]|\x81\x9f)",
)
LAST_FIELD = b"\t%b\n" % NO_SPACE, b"\t_\n"


class Copied(NamedTuple):
    text: bytes
    field_names: tuple[str, ...]


class Composed(NamedTuple):
    """A cell for each sentence, in three parts. Its number is to go after the first."""

    before: Column
    after: Column
    words: Column  # the lines of its words, which are the bulk and so are copied only once more
    fields: Fields  # of the document that they are a part of
    # Running text may be cut between two sentences that touch. These say if it may have been.
    opens_text: bool  # the first word is at the very start
    last_misc: int  # if no space follows the last word: the bytes from its MISC to the end; else 0


class ConlluWriter(Writer):
    """Numbers the sentences, and names each document of an output that has several."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(partial(_render, chosen=settings.chosen))
        self._numbered = 0
        self._field_names: tuple[str, ...] | None = None  # of the output, once it has begun
        self._document: tuple[str, Id | None, bool] | None = None  # that is yet to be named
        self._held = b"", b""  # a sentence that may touch the next, cut before its last MISC
        _keep_freed_memory()

    def begin(self, file: str, id: Id | None, among_others: bool, input_format: str) -> None:
        self._document = file, id, among_others

    def finish(self, rendered: Copied | Composed) -> bytes:
        if isinstance(rendered, Copied):
            return self._opened(*rendered, NO_FIELDS)
        before, after, words, fields, opens_text, last_misc = rendered
        earlier = self._released(opens_text)
        numbers = columns.numbers(np.arange(len(after.starts)) + self._numbered + 1)
        self._numbered += len(after.starts)
        sentences = columns.concat(before, numbers, after, words, b"\n")
        text = self._opened(sentences.text, STANDARD, fields)
        if last_misc:
            last = len(sentences.cell(-1))
            text, self._held = text[:-last], (text[-last:-last_misc], text[-last_misc:])
        return earlier + text

    def end(self) -> bytes:
        self._document = None
        return self._released(touches=False)

    def _released(self, touches: bool) -> bytes:
        (head, tail), self._held = self._held, (b"", b"")
        return head + (NO_SPACE + tail[1:] if touches and tail else tail)

    def _opened(self, text: bytes, field_names: tuple[str, ...], fields: Fields) -> bytes:
        """Sentences, after what must come before the first of an output and of a document."""
        if not text:
            return b""
        opening = b""
        if self._field_names is None and field_names != STANDARD:
            opening = f"# global.columns = {' '.join(field_names)}\n".encode()
        elif self._field_names not in (None, field_names):
            raise DataError(
                "the inputs have different columns of CoNLL-U, which one output cannot hold. "
                "Give each an output of its own, with -o FOLDER/."
            )
        self._field_names = field_names
        if self._document and not re.match(rb"(?:#.*\n+)*?# newdoc", text):
            file, id, among_others = self._document
            if among_others or id is not None or fields:
                opening += _newdoc(file if among_others or id is None else "", id, fields)
        self._document = None
        return opening + text


def _newdoc(file: str, id: Id | None, fields: Fields) -> bytes:
    name = on_one_line("#".join(str(part) for part in (file or None, id) if part is not None))
    others = {key: value for key, value in fields.items() if key != "id" or id is None}
    return _comment("newdoc id", name) + _comments(others)


def _comment(key: str, value: str) -> bytes:
    return unicodedata.normalize("NFC", f"# {key} = {value}".rstrip() + "\n").encode()


def _comments(fields: Fields) -> bytes:
    if not fields:
        return b""
    keys = free_names(
        fields,
        lambda key: not key or bool(OWN_COMMENT.match(key)),
        lambda name: as_text(name).strip().replace("=", "_"),
    )
    values = {key: as_text(fields[name]).strip() for name, key in keys.items()}
    return b"".join(_comment(key, value) for key, value in values.items() if value)


def _keep_freed_memory() -> None:
    """A piece's output takes megabytes, which glibc would give back and fault in again each time.

    Once it has freed one large block, it keeps twice so much. An untouched block costs nothing.
    """
    np.empty(30 << 20, np.uint8)


def _render(batch: Batch, tagging: Tagging, chosen: Collection[str]) -> Copied | Composed:
    given = dict(tagging.columns)
    if "upos" not in given and "xpos" not in given:
        given["xpos"] = tagging.column("tag")
    cells = {
        FIELD_OF[name]: _cells(labels, is_tag=name not in NAMED_COLUMNS)
        for name, labels in given.items()
        if name in FIELD_OF and isinstance(labels, Labels)
    }
    if batch.format != "conllu":
        return _compose(batch, cells)
    asked, replaced = ({FIELD_OF.get(name) for name in some} for some in (tagging.order, chosen))
    return _copy(Lines.of(batch.text), cells, asked, replaced)


def _cells(labels: Labels, is_tag: bool) -> Column:
    """A field is never empty, and a tag has no space in it."""
    if is_tag:
        names = Column.of([("_".join(name.split()) or "_").encode() for name in labels.names])
    else:
        names = _tidied(columns.replace(Column.of_strings(labels.names), LINE_BREAKERS))
    return names.with_first(b"_").take(labels.ids + 1)


def _copy(
    lines: Lines,
    cells: dict[str, Column],
    asked: Collection[str | None],
    replaced: Collection[str | None],
) -> Copied:
    """The input again with new fields, and one blank line after each sentence.

    A tag that the model cannot give is emptied, so that the input's never passes for the model's.
    The input's lemmas and features are kept, unless they are to be `replaced`. CoNLL-U Plus gains
    a field that was `asked` for, and those of the tags if it has no place for any.
    """
    has_place = {"UPOS", "XPOS"} & set(cells) & set(lines.fields)
    wanted = {*asked, *(() if has_place else ("UPOS", "XPOS"))}
    added = [name for name in STANDARD if name in wanted - set(lines.fields) and name in cells]
    names = (*lines.fields, *added)
    for name in set(cells) & set(NAMED_COLUMNS.values()) - set(replaced):
        kept = np.flatnonzero(_annotated(lines, name))
        cells[name] = cells[name].changed(kept, lines.field(name, lines.words[kept]))
    cells = dict.fromkeys(["UPOS", "XPOS"], _blanks(len(lines.words))) | cells
    changes = {names.index(name): column for name, column in cells.items() if name in names}
    text = lines.all.lines.changed(lines.words, lines.all.take(lines.words).with_cells(changes))
    if added:
        others = columns.concat(lines.all.lines.take(lines.others), b"\t_" * len(added))
        text = text.changed(lines.others, others)
    if lines.fields != STANDARD:  # the writer declares them, once
        text = text.take(np.arange(1, len(text.starts)))
    is_filled = text.ends > text.starts
    text = text.take(np.flatnonzero(is_filled | np.append(False, is_filled[:-1])))
    return Copied(columns.concat(text, b"\n").text + b"\n" * bool(is_filled[-1:].any()), names)


def _blanks(count: int) -> Column:
    return columns.either(np.ones(count, bool), b"_")


def _annotated(lines: Lines, name: str) -> Flags:
    """Whether each word has a value in a field.

    In FEATS, `_` is one for a word that has a lemma, if others of its sentence have features.
    """
    found = ~is_blank(lines.field(name, lines.words))
    if name == "FEATS" and found.any():
        bounds = lines.bounds()
        has_any = np.logical_or.reduceat(found, bounds[:-1]).repeat(np.diff(bounds))
        found |= has_any & _annotated(lines, "LEMMA")
    return found


def _compose(batch: Batch, cells: dict[str, Column]) -> Composed:
    """CoNLL-U for sentences that came without it."""
    bounds = batch.filled_bounds()
    forms = _tidied(safe_words(batch, LINE_BREAKERS))
    ids = columns.numbers(np.arange(bounds[-1]) - np.repeat(bounds[:-1], np.diff(bounds)) + 1)
    glued, joined = touching(batch), joined_words(batch)
    in_range = joined | np.roll(joined, 1)
    surfaces = _surfaces(batch, forms, joined)
    parts: list[Column | bytes] = [_ranges(ids, surfaces, glued, joined), ids, b"\t", forms]
    for name in STANDARD[2:-1]:
        parts += [b"\t", cells.get(name, b"_")]
    rows = columns.concat(*parts, columns.either(glued & ~in_range, *LAST_FIELD))
    texts = _texts(surfaces, glued, bounds)
    sentences = Column(rows.text, rows.starts[bounds[:-1]], rows.ends[bounds[1:] - 1])
    filled = np.flatnonzero(np.diff(batch.bounds)).tolist()
    own = [_comments(batch.sentence_fields[one]) for one in filled] if batch.sentence_fields else []
    after = columns.concat(b"\n", Column.of(own) if own else b"", b"# text = ", texts, b"\n")
    before = columns.concat(_headings(batch), b"# sent_id = ")
    opens_text = bool(len(joined)) and batch.spans()[0][0] == 0
    return Composed(
        before, after, sentences, batch.fields, opens_text, _last_misc(batch, rows, joined)
    )


def _texts(surfaces: Column, glued: Flags, bounds: Ints) -> Column:
    """Each sentence as written. Seldom must an accent be composed with the token before it."""
    texts = columns.join_labelled(surfaces, [b"", b" "], -columns.ints(glued), bounds, b"")
    if not unicodedata.is_normalized("NFC", texts.text.decode()):
        return Column.of_strings(spaced(surfaces, glued, bounds))
    return texts._replace(ends=texts.ends - ~glued[bounds[1:] - 1])


def _headings(batch: Batch) -> Column:
    """For each sentence that is not empty, the comments of the document that it begins, if any."""
    is_filled = np.diff(batch.bounds) > 0
    headings = [b""] * int(is_filled.sum())
    if documents := batch.documents:
        firsts = np.append(0, is_filled.cumsum())[documents.bounds]
        for one in np.flatnonzero(np.diff(firsts)).tolist():
            fields = documents.fields[one] if documents.fields else NO_FIELDS
            headings[firsts[one]] = _newdoc(batch.file, documents.ids[one], fields)
    return Column.of(headings)


def _last_misc(batch: Batch, rows: Column, joined: Flags) -> int:
    """`Composed.last_misc`. For a multiword token, that field is in the line of its range."""
    if batch.format != "text" or batch.documents or not len(joined):
        return 0
    end = batch.spans()[1][-1]
    if batch.text[end : end + 1].isspace():
        return 0
    first = np.flatnonzero(np.append(True, ~joined[:-1]))[-1]
    return len(rows.text) - rows.text.index(b"\n", rows.starts[first]) + len(b"_\n")


def _tidied(cells: Column) -> Column:
    """Cells as fields. Most have no space and no loose accent, and so are fit already."""
    codes, text = np.frombuffer(cells.text, np.uint8), cells.text.decode(errors="replace")
    is_odd = codes <= ord(" ")
    if not text.isascii() and (
        any(re.search(space, cells.text) for space in WIDE_SPACES)
        or not unicodedata.is_normalized("NFC", text)
    ):
        is_odd |= codes > 0x7F
    before = np.append(0, np.cumsum(is_odd, dtype=np.int32))
    odd = np.flatnonzero((before[cells.ends] > before[cells.starts]) | (cells.starts == cells.ends))
    old = cells.take(odd).cells()
    tidy = {cell: _tidy(cell) for cell in set(old)}
    changed = [place for place, cell in enumerate(old) if tidy[cell] != cell]
    return cells.changed(odd[changed], Column.of([tidy[old[place]] for place in changed]))


def _tidy(form: bytes) -> bytes:
    """A field has composed accents, no kind of space at either end, and never two in a row."""
    text = form.decode().strip() or "\N{OPEN BOX}"
    if len(text.split()) > 1:
        text = re.sub(r"(\s)\s+", r"\1", text)
    return unicodedata.normalize("NFC", text).encode()


def _surfaces(batch: Batch, forms: Column, joined: Flags) -> Column:
    """What was written for each word. Of words that share a span, the first has all of it."""
    if batch.written is None or batch.format not in RUNNING_TEXT:
        return forms
    shares = joined & share_a_span(batch)
    follows = np.roll(shares, 1)
    firsts = np.flatnonzero(shares & ~follows)
    tokens = Column(batch.text, *batch.written).take(firsts).cells()
    printed = {token: _tidy(printed_form(token).encode()) for token in set(tokens)}
    return forms.changed(firsts, Column.of([printed[token] for token in tokens])).where(~follows)


def _ranges(ids: Column, surfaces: Column, glued: Flags, joined: Flags) -> Column:
    """For each word, the line of the multiword token that it begins, if any."""
    follows = np.roll(joined, 1)
    firsts, lasts = np.flatnonzero(joined & ~follows), np.flatnonzero(follows & ~joined)
    bounds: Ints = columns.ints(np.append(0, (lasts + 1 - firsts).cumsum()))
    tokens = columns.join(surfaces.take(np.flatnonzero(joined | follows)), bounds, b"")
    lines = columns.concat(
        *(ids.take(firsts), b"-", ids.take(lasts), b"\t", tokens, b"\t_" * 7),
        columns.either(glued[lasts], *LAST_FIELD),
    )
    return Column(b"", *np.zeros((2, len(joined)), np.int32)).changed(firsts, lines)
