"""`conllu`: CoNLL-U, the format of Universal Dependencies."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import pairwise, repeat

import numpy as np

from corpora.batch import Batch
from corpora.columns import Column, ints
from corpora.formats.delimited import LINE_BREAKERS, safe_words
from corpora.pieces import Passage, excerpt
from corpora.tagging import Labels, Tagging
from corpora.writing import SERIAL

FIELDS = 10
ID, FORM, UPOS, XPOS = 0, 1, 3, 4
HEADER = [b"id", b"form", b"lemma"]
CLITIC = r"(?i)n['’]t|['’](?:s|m|d|re|ve|ll)"


def _rows(text: bytes) -> Iterator[tuple[int, list[bytes]]]:
    """Where each line starts, and its fields. A comment has one field, a blank line none."""
    position = 0
    for line in text.splitlines(keepends=True):
        row = line.strip()
        if row.startswith(b"#"):
            yield position, [row]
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
    return _compose(batch, _names(upos), _names(xpos))


def _names(labels: Labels | None) -> Iterator[str]:
    if labels is None:
        return repeat("_")
    ids, names = labels
    table = [*("_".join(name.split()) for name in names), "_"]  # so that -1 is "_"
    return map(table.__getitem__, ids.tolist())


def _copy(text: bytes, changes: dict[int, Labels | None]) -> bytes:
    """The input again with new tags, and one blank line after each sentence."""
    new = {field: _names(labels) for field, labels in changes.items() if labels is not None}
    lines: list[bytes] = []
    for _, fields in _rows(text + b"\n\n"):
        if fields and fields[ID].isdigit():
            for field, names in new.items():
                fields[field] = next(names).encode()
        if fields or (lines and lines[-1] != b"\n"):
            lines.append(b"\t".join(fields) + b"\n")
    return b"".join(lines)


def _compose(batch: Batch, upos: Iterator[str], xpos: Iterator[str]) -> bytes:
    """CoNLL-U for sentences that came without it. The format demands composed accents."""
    cells = safe_words(batch, LINE_BREAKERS).cells()
    forms = [unicodedata.normalize("NFC", _tidy(cell.decode())) for cell in cells]
    glued = np.zeros(len(forms), bool)  # no space between this token and the next
    if batch.format in ("text", "lines"):
        glued[:-1] = batch.ends[:-1] == batch.starts[1:]
        glued[batch.bounds[batch.bounds > 0] - 1] = False
    touching = glued.tolist()
    sentences = [
        _sentence(forms[first:last], touching[first:last], upos, xpos)
        for first, last in pairwise(batch.bounds.tolist())
        if first < last
    ]
    return b"".join(b"# sent_id = %b\n%b\n" % (SERIAL, lines.encode()) for lines in sentences)


def _tidy(form: str) -> str:
    """A field may not begin or end with any kind of space, nor hold two in a row."""
    if form.isalnum():
        return form
    return re.sub(r"(\s)\s+", r"\1", form.strip()) or "\N{OPEN BOX}"


def _sentence(forms: list[str], glued: list[bool], upos: Iterator[str], xpos: Iterator[str]) -> str:
    text, rows, first = [], [], 0
    while first < len(forms):
        last = first + 1
        while glued[last - 1] and _is_one_word(forms[last - 1], forms[last]):
            last += 1
        surface = "".join(forms[first:last])
        misc = "SpaceAfter=No" if glued[last - 1] else "_"
        text.append(surface if glued[last - 1] else surface + " ")
        if last > first + 1:
            rows.append(f"{first + 1}-{last}\t{surface}\t_\t_\t_\t_\t_\t_\t_\t{misc}\n")
            misc = "_"
        for i in range(first, last):
            rows.append(f"{i + 1}\t{forms[i]}\t_\t{next(upos)}\t{next(xpos)}\t_\t_\t_\t_\t{misc}\n")
        first = last
    return f"# text = {unicodedata.normalize('NFC', ''.join(text)).rstrip()}\n{''.join(rows)}"


def _is_one_word(left: str, right: str) -> bool:
    """Whether two touching tokens are a multiword token, as "do" "n't" and "gon" "na" are."""
    letters = left[-1] + right[0]
    if letters.isascii() and letters.isalpha():
        return True
    return left[-1].isalnum() and re.fullmatch(CLITIC, right) is not None
