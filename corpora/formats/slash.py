"""`slash`: a sentence a line, each token `word/TAG`."""

import re

import numpy as np

from corpora.batch import Batch
from corpora.formats.delimited import LINE_BREAKERS, Style
from corpora.formats.kernels import columns, scan
from corpora.formats.kernels.columns import Column
from corpora.formats.plain import split_tokens
from corpora.io.chunking import Passage, excerpt
from corpora.tagging import Tagging

STYLE = Style(b"/", b" ", {**LINE_BREAKERS, " ": "\N{NO-BREAK SPACE}"})
INNER_SPACE = rb"(?<=\S)\xc2\xa0(?=[^\s/])"  # a no-break space inside a word


def parse(passage: Passage) -> tuple[Batch, Column]:
    """The words and their tags. The last slash divides them, so a word may hold others."""
    tokens = split_tokens(passage.text)
    text, starts, ends = tokens.text, tokens.starts, tokens.ends
    slashes = np.empty_like(starts)
    scan.find_slashes(text, starts.data, ends.data, slashes.data)
    # "a//" is the word "a" with the tag "/", but "1/2/" has lost its tag.
    untagged = (slashes == starts) | (
        (np.frombuffer(text, np.uint8)[ends - 1] == ord("/")) & (ends - slashes > 2)
    )
    if untagged.any():
        token = np.argmax(untagged)
        found = excerpt(text[starts[token] : ends[token]])
        raise passage.error(
            starts[token],
            f'expected "word/TAG" but found {found}. Add its tag, or name the format with --from.',
        )
    return _with_spaces(Batch(text, starts, slashes, tokens.bounds)), Column(
        text, slashes + 1, ends
    )


def _with_spaces(words: Batch) -> Batch:
    """Undo what `render` does to a space inside a word, such as "10 000"."""
    if b"\xa0" not in words.text:
        return words
    places = np.array([found.start() for found in re.finditer(INNER_SPACE, words.text)])
    starts, ends = (
        columns.ints(edges - places.searchsorted(edges)) for edges in (words.starts, words.ends)
    )
    text = re.sub(INNER_SPACE, b" ", words.text)
    return Batch(text, starts, ends, words.bounds, written=(starts, ends))


def render(batch: Batch, tagging: Tagging) -> bytes:
    if tagging.paths is None:
        return STYLE.sentences(batch, tagging, batch.bounds, b"\n").text
    tokens, log_probs = STYLE.paths(batch, tagging, tagging.paths)
    scores = columns.concat(b"\t", log_probs).where(tokens.ends > tokens.starts)
    return columns.concat(tokens, scores, b"\n").text
