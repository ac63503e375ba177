"""What ends a sentence in a table of tokens, other than a blank row."""

import re
from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter

import numpy as np

from corpora.io.chunking import after_last_blank_line
from corpora.kernels.columns import Column, Ints, equal_to, ints

DOCSTART = b"-DOCSTART-"  # the word with which CoNLL-2002 and 2003 begin a document
SENT = b"SENT"  # TreeTagger's tag for a sentence's last stop
CLOSERS = {mark.encode() for mark in (")", "]", "}", "”", "’", "»")}
CLOSING_TAGS = (SENT, b"''")
SENT_ROW = re.compile(rb"\tSENT(?![^\t\r\n])")
# The last such row that is followed by a whole row of an ordinary word.
LAST_SENT_ROW = re.compile(
    rb"(?s).*\tSENT(?:\t[^\r\n]*)?(?:\r\n?|\n)(?=[\w\xc3-\xe1\xe4-\xed](?![^\r\n]*(?:SENT|''))[^\r\n]*[\r\n])"
)
LONGEST_ROWS = 4 << 10  # bytes of those two


def ends_at_sent(lines: Sequence[bytes]) -> bool:
    """Whether a file's first lines are TreeTagger's, in which only `SENT` ends a sentence."""
    rows = b"\n".join(line.strip() for line in lines).strip()
    return bool(SENT_ROW.search(rows)) and b"\n\n" not in rows


def after_last_sent(buffer: bytearray, searched: int) -> int:
    """Where TreeTagger's output can be cut."""
    found = LAST_SENT_ROW.match(buffer, max(0, searched - LONGEST_ROWS))
    return max(found.end() if found else 0, after_last_blank_line(buffer, searched))


def after_sents(words: Column, tags: Column) -> Ints:
    """The token after each `SENT`, and after any closing quotes and brackets that follow it."""
    ends: list[int] = []
    for end in (np.flatnonzero(equal_to(tags, SENT)) + 1).tolist():
        if ends and end <= ends[-1]:
            continue
        while end < len(tags.starts) and (
            tags.cell(end) in CLOSING_TAGS or words.cell(end) in CLOSERS
        ):
            end += 1
        ends.append(end)
    return ints(ends)


def changes(labels: Column) -> list[int]:
    """The rows at which a new label begins. An empty cell continues the label above it."""
    filled = ((row, label) for row, label in enumerate(labels.cells()) if label)
    return [next(run)[0] for _, run in groupby(filled, itemgetter(1))]
