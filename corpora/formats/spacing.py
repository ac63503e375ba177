"""Which words were written with no space between them, and which are parts of one token."""

import numpy as np
from numpy.typing import NDArray

from corpora.batch import Batch
from corpora.kernels import columns

RUNNING_TEXT = ("text", "lines")
CLITICS = {f"{mark}{end}".encode() for mark in "'’" for end in ("s", "m", "d", "re", "ve", "ll")}

Flags = NDArray[np.bool_]


def touching(batch: Batch) -> Flags:
    """Whether the input shows that no space stood between each word and the next."""
    found = np.zeros(len(batch.starts), bool)
    if batch.format in RUNNING_TEXT:
        starts, ends = batch.spans()
        found[:-1] = ends[:-1] >= starts[1:]
    elif batch.format == "vertical":
        from corpora.formats import vertical

        found = vertical.Lines.of(batch.text).glued()
    elif batch.format == "conllu":
        from corpora.formats import conllu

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
    """Whether each word and the next are parts of one multiword token."""
    joined = within_sentences(touching(batch), batch)
    apart = np.flatnonzero(joined & ~share_a_span(batch))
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
