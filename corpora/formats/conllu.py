"""`conllu`: CoNLL-U, the format of Universal Dependencies."""

import re
import unicodedata
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from corpora.batch import Batch
from corpora.formats.delimited import LINE_BREAKERS, safe_words
from corpora.formats.kernels import columns
from corpora.formats.kernels.columns import Column, Ints, ints
from corpora.io.chunking import Passage, excerpt
from corpora.io.writing import SERIAL
from corpora.tagging import Labels, Tagging

FIELDS = 10
ID, FORM, UPOS, XPOS = 0, 1, 3, 4
HEADER = [b"id", b"form", b"lemma"]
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


def parse(passage: Passage, need_tags: bool) -> tuple[Batch, Column]:
    """The syntactic words, and their tags as "UPOS<TAB>XPOS", or XPOS where there is no UPOS."""
    text = passage.text
    starts: list[int] = []
    ends, bounds, upos, xpos = [], [0], [], []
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
        elif fault := _fault(fields):
            raise passage.error(position, fault)
    if len(starts) > bounds[-1]:
        bounds.append(len(starts))
    batch = Batch(text, ints(starts), ints(ends), ints(bounds))
    if not need_tags:
        return batch, Column.of([])
    main = xpos if set(upos) == {b"_"} else upos
    if b"_" in main:
        raise passage.error(starts[main.index(b"_")], "this word has no UPOS tag. Add one.")
    tags = xpos if main is xpos else list(map(b"\t".join, zip(upos, xpos, strict=True)))
    return batch, Column.of(tags)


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
    """The input again with new tags, and one blank line after each sentence."""
    new = {
        field: map(_names(labels).__getitem__, labels.ids.tolist())
        for field, labels in changes.items()
        if labels is not None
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

    glued = np.zeros(count, bool)  # no space between this token and the next
    if batch.format in ("text", "lines"):
        glued[:-1] = batch.ends[:-1] == batch.starts[1:]
        glued[bounds[1:] - 1] = False
    joined = np.zeros(count, bool)  # this token and the next are parts of one written word
    joined[glued] = [_is_one_word(*cells[i : i + 2]) for i in np.flatnonzero(glued).tolist()]
    in_range = joined | np.roll(joined, 1)

    upos_field, xpos_field = (
        b"_" if labels is None else Column.of(_names(labels)).take(labels.ids)
        for labels in (upos, xpos)
    )
    rows = columns.concat(
        _ranges(ids, forms, glued, joined),
        *(ids, b"\t", forms, b"\t_\t", upos_field, b"\t", xpos_field, b"\t_" * 4),
        LAST_FIELD.take(ints(glued & ~in_range)),
    )
    heading = b"# sent_id = " + SERIAL + b"\n# text = "
    sentences = columns.join(rows, bounds, b"", closing=b"\n")
    return columns.concat(heading, _texts(forms, glued, bounds), b"\n", sentences).text


def _tidy(form: bytes) -> bytes:
    """A field has composed accents, no kind of space at either end, and never two in a row."""
    text = form.decode().strip() or "\N{OPEN BOX}"
    if len(text.split()) > 1:
        text = re.sub(r"(\s)\s+", r"\1", text)
    return unicodedata.normalize("NFC", text).encode()


def _is_one_word(left: bytes, right: bytes) -> bool:
    """Whether two touching tokens are a multiword token, as "do" "n't" and "gon" "na" are."""
    if (left[-1:] + right[:1]).isalpha():
        return True
    return right.lower() in CLITICS and left.decode()[-1].isalnum()


def _ranges(ids: Column, forms: Column, glued: Flags, joined: Flags) -> Column:
    """For each word, the line of the multiword token that it begins, if any."""
    follows = np.roll(joined, 1)
    begins = joined & ~follows
    firsts, lasts = np.flatnonzero(begins), np.flatnonzero(follows & ~joined)
    surfaces = Column(forms.text, forms.starts[firsts], forms.ends[lasts])
    lines = columns.concat(
        *(ids.take(firsts), b"-", ids.take(lasts), b"\t", surfaces, b"\t_" * 7),
        LAST_FIELD.take(ints(glued[lasts])),
    )
    starts, ends = np.zeros((2, len(begins)), np.int32)
    starts[begins], ends[begins] = lines.starts, lines.ends
    return Column(lines.text, starts, ends)


def _texts(forms: Column, glued: Flags, bounds: Ints) -> Column:
    """Each sentence as written. An accent may compose with the end of the token before it."""
    spaced = columns.join_labelled(forms, [b"", b" "], -ints(glued), bounds, b"").cells()
    return Column.of([unicodedata.normalize("NFC", text[:-1].decode()).encode() for text in spaced])
