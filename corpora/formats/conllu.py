"""`conllu`: CoNLL-U, the format of Universal Dependencies."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import repeat
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from corpora.batch import Batch
from corpora.formats.annotated import Annotated
from corpora.formats.delimited import LINE_BREAKERS, safe_words
from corpora.io.chunking import Passage, excerpt
from corpora.kernels import columns
from corpora.kernels.columns import Column, Ints, ints
from corpora.tagging import Labels, Tagging
from corpora.tokenizer import printed_form

if TYPE_CHECKING:
    from corpora.corpus import Range, Written

SERIAL = b"\xff"  # never in UTF-8, so it can stand for a sentence's number until that is known
FIELDS = 10
ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD = range(7)
HEADER = [b"id", b"form", b"lemma"]
BLANK_OR_HEADER = rb"(?i)\n[ \t\v\f]*(?:id *\t *form *\t *lemma\b.*)?(?=\n)"
CLITICS = {f"{mark}{end}".encode() for mark in "'’" for end in ("s", "m", "d", "re", "ve", "ll")}
LAST_FIELD = Column.of([b"\t_\n", b"\tSpaceAfter=No\n"])

Flags = NDArray[np.bool_]


def _rows(text: bytes) -> Iterator[tuple[int, list[bytes]]]:
    """Where each line starts, and its fields. A comment has one field, a blank line none."""
    position = 0
    for line in text.splitlines(keepends=True):
        row = line.strip()
        if row.startswith(b"#"):
            yield position, [line.lstrip().rstrip(b"\t\r\n")]
        else:
            fields = row.split(b"\t") if row else []
            if b" " in row:
                fields = [field.strip(b" ") for field in fields]
            is_header = row[:1] in b"Ii" and [field.lower() for field in fields[:3]] == HEADER
            yield position, [] if is_header else fields
        position += len(line)


def parse(passage: Passage, need_tags: bool) -> Annotated:
    """The syntactic words, and their tags as "UPOS<TAB>XPOS", or XPOS where there is no UPOS."""
    text = passage.text
    starts: list[int] = []
    ends, bounds, upos, xpos, lemmas, feats = [], [0], [], [], [], []
    for position, fields in _rows(text):
        if not fields:
            if len(starts) > bounds[-1]:
                bounds.append(len(starts))
        elif len(fields) == FIELDS and fields[ID].isdigit() and fields[FORM]:
            if fields[ID] == b"1" and len(starts) > bounds[-1]:
                raise passage.error(position, "a sentence starts with no blank line before it.")
            start = text.index(fields[FORM], text.index(b"\t", text.index(fields[ID], position)))
            starts.append(start)
            ends.append(start + len(fields[FORM]))
            upos.append(fields[UPOS] or b"_")
            xpos.append(fields[XPOS] or b"_")
            lemmas.append(fields[LEMMA])
            feats.append(fields[FEATS])
        elif fault := _fault(fields):
            raise passage.error(position, fault)
    if len(starts) > bounds[-1]:
        bounds.append(len(starts))
    batch = Batch(text, ints(starts), ints(ends), ints(bounds))
    if not need_tags:
        return Annotated(batch, Column.of([]))
    main = xpos if set(upos) == {b"_"} else upos
    if b"_" in main:
        raise passage.error(starts[main.index(b"_")], "this word has no UPOS tag. Add one.")
    tags = xpos if main is xpos else list(map(b"\t".join, zip(upos, xpos, strict=True)))
    others = {"lemma": Column.of(lemmas), "feats": Column.of(feats)}
    return Annotated(batch, Column.of(tags), others, written(passage))


def written(passage: Passage) -> "tuple[Written, ...] | None":
    """The `# text` and ranges of each sentence that `parse` found; None if there are none."""
    from corpora.corpus import Written

    text = re.sub(rb"\r\n?", b"\n", passage.text) if b"\r" in passage.text else passage.text
    sentences = []
    for lines in re.split(BLANK_OR_HEADER, b"\n" + text):
        if not re.search(rb"\n\s*\d+ *\t", lines):
            continue
        raw = re.search(rb"\n[ \t]*# *text *=(.*)", lines)
        has_ranges = re.search(rb"\n\s*\d+-\d+ *\t", lines)
        ranges = tuple(_read_ranges(lines)) if has_ranges else ()
        sentences.append(Written(_composed(raw[1]).strip() if raw else "", ranges))
    return tuple(sentences) if any(map(any, sentences)) else None


def _read_ranges(sentence: bytes) -> "Iterator[Range]":
    """Those that cover two or more of the sentence's words, and overlap no earlier one."""
    from corpora.corpus import Range

    rows = [fields for _, fields in _rows(sentence) if len(fields) == FIELDS]
    words = [fields for fields in rows if fields[ID].isdigit()]
    seen = end = 0
    for fields in rows:
        seen += fields[ID].isdigit()
        if b"-" not in fields[ID] or seen < end:
            continue
        low, high = (int(number[:9]) for number in fields[ID].split(b"-"))
        parts = words[seen : seen + high - low + 1]
        if len(parts) == high - low + 1 > 1:
            inside = {part[ID] for part in parts}
            main = next((i for i, part in enumerate(parts) if part[HEAD] not in inside), 0)
            end = seen + len(parts)
            yield Range(_composed(fields[FORM]), seen, end, seen + main)


def _composed(field: bytes) -> str:
    return unicodedata.normalize("NFC", field.decode())


def _fault(fields: list[bytes]) -> str | None:
    """What is wrong with a line that is not a word, unless it is a comment, range or empty node."""
    if fields[0].startswith(b"#"):
        return None
    if len(fields) != FIELDS:
        found = excerpt(b"\t".join(fields))
        return f"CoNLL-U has {FIELDS} tab-separated fields, but {found} has {len(fields)}."
    if not re.fullmatch(rb"\d+(?:[-.]\d+)?", fields[ID]):
        return f"expected an ID such as 3, 3-4 or 3.1 but found {excerpt(fields[ID])}."
    return None if fields[FORM] else "the FORM field is empty."


def render(batch: Batch, tagging: Tagging) -> bytes:
    upos, xpos = tagging.upos, tagging.xpos
    if upos is None and xpos is None:
        xpos = Labels(tagging.tags, tagging.names)
    if batch.format == "conllu":
        return _copy(batch.text, {UPOS: upos, XPOS: xpos})
    return _compose(batch, upos, xpos)


def _names(labels: Labels) -> list[bytes]:
    """The names as fields, and last a blank one, for the id -1."""
    return [*("_".join(name.split()).encode() for name in labels.names), b"_"]


def _copy(text: bytes, changes: dict[int, Labels | None]) -> bytes:
    """The input again with new tags, and one blank line after each sentence.

    A column with no labels is emptied, so that the input's tags never pass for the model's.
    """
    new = {
        field: map(_names(labels).__getitem__, labels.ids.tolist()) if labels else repeat(b"_")
        for field, labels in changes.items()
    }
    lines: list[bytes] = []
    for _, fields in _rows(text + b"\n\n"):
        if fields and fields[ID].isdigit():
            for field, names in new.items():
                fields[field] = next(names)
        if fields or (lines and lines[-1] != b"\n"):
            lines.append(b"\t".join(fields) + b"\n")
    return b"".join(lines)


def _compose(batch: Batch, upos: Labels | None, xpos: Labels | None) -> bytes:
    """CoNLL-U for sentences that came without it."""
    bounds = batch.filled_bounds()
    count = int(bounds[-1])
    cells = safe_words(batch, LINE_BREAKERS).cells()
    cells = [cell if cell.isalnum() else _tidy(cell) for cell in cells]
    forms = Column.of(cells)
    ids = columns.numbers(np.arange(count) - np.repeat(bounds[:-1], np.diff(bounds)) + 1)

    glued, joined = _touching(batch), joined_words(batch)
    in_range = joined | np.roll(joined, 1)
    surfaces = _surfaces(batch, forms, joined)

    upos_field, xpos_field = (
        b"_" if labels is None else Column.of(_names(labels)).take(labels.ids)
        for labels in (upos, xpos)
    )
    rows = columns.concat(
        _ranges(ids, surfaces, glued, joined),
        *(ids, b"\t", forms, b"\t_\t", upos_field, b"\t", xpos_field, b"\t_" * 4),
        LAST_FIELD.take(ints(glued & ~in_range)),
    )
    heading = b"# sent_id = " + SERIAL + b"\n# text = "
    sentences = columns.join(rows, bounds, b"", closing=b"\n")
    return columns.concat(heading, _texts(surfaces, glued, bounds), b"\n", sentences).text


def _tidy(form: bytes) -> bytes:
    """A field has composed accents, no kind of space at either end, and never two in a row."""
    text = form.decode().strip() or "\N{OPEN BOX}"
    if len(text.split()) > 1:
        text = re.sub(r"(\s)\s+", r"\1", text)
    return unicodedata.normalize("NFC", text).encode()


def _touching(batch: Batch) -> Flags:
    """Whether no space was written between each word and the next of its sentence."""
    touching = np.zeros(len(batch.starts), bool)
    if batch.format in ("text", "lines"):
        starts, ends = batch.spans()
        touching[:-1] = ends[:-1] >= starts[1:]
        touching[batch.filled_bounds()[1:] - 1] = False
    return touching


def joined_words(batch: Batch) -> Flags:
    """Whether each word and the next are parts of one multiword token."""
    joined, starts = _touching(batch), batch.spans()[0]
    apart = np.flatnonzero(joined[:-1] & (starts[:-1] < starts[1:]))  # the others share a span
    words = columns.words(batch)
    joined[apart] = list(
        map(_is_one_word, words.take(apart).cells(), words.take(apart + 1).cells())
    )
    return joined


def _is_one_word(left: bytes, right: bytes) -> bool:
    """Whether two touching tokens are a multiword token, as "do" "n't" and "gon" "na" are."""
    if (left[-1:] + right[:1]).isalpha():
        return True
    return right.lower() in CLITICS and left.decode()[-1].isalnum()


def _surfaces(batch: Batch, forms: Column, joined: Flags) -> Column:
    """What was written for each word. Of words that share a span, the first has all of it."""
    if batch.written is None:
        return forms
    starts, ends = batch.written
    shares = np.append(joined[:-1] & (starts[:-1] == starts[1:]), False)
    cells = forms.cells()
    for word in np.flatnonzero(shares).tolist():
        if not (word and shares[word - 1]):
            cells[word] = _tidy(printed_form(batch.text[starts[word] : ends[word]]).encode())
        cells[word + 1] = b""
    return Column.of(cells)


def _ranges(ids: Column, surfaces: Column, glued: Flags, joined: Flags) -> Column:
    """For each word, the line of the multiword token that it begins, if any."""
    follows = np.roll(joined, 1)
    begins = joined & ~follows
    firsts, lasts = np.flatnonzero(begins), np.flatnonzero(follows & ~joined)
    tokens = Column(surfaces.text, surfaces.starts[firsts], surfaces.ends[lasts])
    lines = columns.concat(
        *(ids.take(firsts), b"-", ids.take(lasts), b"\t", tokens, b"\t_" * 7),
        LAST_FIELD.take(ints(glued[lasts])),
    )
    starts, ends = np.zeros((2, len(begins)), np.int32)
    starts[begins], ends[begins] = lines.starts, lines.ends
    return Column(lines.text, starts, ends)


def _texts(forms: Column, glued: Flags, bounds: Ints) -> Column:
    """Each sentence as written. An accent may compose with the end of the token before it."""
    spaced = columns.join_labelled(forms, [b"", b" "], -ints(glued), bounds, b"").cells()
    return Column.of([unicodedata.normalize("NFC", text[:-1].decode()).encode() for text in spaced])
