"""Which words were written with no space between them, and which are parts of one token."""

import numpy as np
from numpy.typing import NDArray

from corpora.batch import RUNNING_TEXT, Batch
from corpora.formats import conllu, vertical
from corpora.kernels import columns

CLITICS = {f"{mark}{end}".encode() for mark in "'’" for end in ("s", "m", "d", "re", "ve", "ll")}
# By a byte of UTF-8.
IS_LETTER = np.array([bytes([code]).isalpha() for code in range(256)])
OPENS_CLITIC = np.isin(np.arange(256), [clitic[0] for clitic in CLITICS])

Flags = NDArray[np.bool_]


def touching(batch: Batch) -> Flags:
    """Whether the input shows that no space stood between each word and the next."""
    found = np.zeros(len(batch.starts), bool)
    if batch.format in RUNNING_TEXT:
        starts, ends = batch.spans()
        found[:-1] = ends[:-1] >= starts[1:]
    elif batch.format == "vertical":
        found = vertical.Lines.of(batch.text).glued()
    elif batch.format == "conllu":
        found = conllu.Lines.of(batch.text).glued()
    return found


def within_sentences(flags: Flags, batch: Batch) -> Flags:
    """Flags of each word and the next, cleared at the end of each sentence."""
    flags = flags.copy()
    flags[batch.filled_bounds()[1:] - 1] = False
    return flags


def share_a_span(batch: Batch) -> Flags:
    """Whether each word and the next were written as one, as "à" and "le" are in "au"."""
    starts = batch.spans()[0]
    return np.append(starts[:-1] == starts[1:], False)[: len(starts)]


def joined_words(batch: Batch) -> Flags:
    """Whether each word and the next are parts of one multiword token.

    They are if they share a span, if letters touch as in "do" "n't", or if the second is a clitic.
    """
    joined = within_sentences(touching(batch), batch)
    lefts = np.flatnonzero(joined & ~share_a_span(batch))
    codes, words = np.frombuffer(batch.text, np.uint8), columns.words(batch)
    lasts, firsts = codes[batch.ends[lefts] - 1], codes[batch.starts[lefts + 1]]
    joined[lefts] = IS_LETTER[lasts] & IS_LETTER[firsts]
    lefts = lefts[OPENS_CLITIC[firsts]]
    pairs = zip(words.take(lefts).cells(), words.take(lefts + 1).cells(), strict=True)
    joined[lefts] = [
        right.lower() in CLITICS and left.decode()[-1].isalnum() for left, right in pairs
    ]
    return joined
