"""What the `slash` and `tsv` writers share: words and tags with separators between them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from corpora.batch import Batch
from corpora.errors import DataError
from corpora.formats.kernels import columns
from corpora.formats.kernels.columns import Column, Ints
from corpora.tagging import Paths, Tagging

# Stand-ins for characters that would split a token when the output is read back.
LINE_BREAKERS = dict.fromkeys("\t\n\r", "\N{NO-BREAK SPACE}")
SPACE_SYMBOLS = {" ": "\N{OPEN BOX}", "\t": "\N{SYMBOL FOR HORIZONTAL TABULATION}"}
SPLIT_AT_SPACES = ("text", "lines", "tokens")
CONFIDENCE_PLACES = 4
LOG_PROB_PLACES = 6


def safe_words(batch: Batch, stand_ins: Mapping[str, str]) -> Column:
    """The tokens, with stand-ins for what the format cannot hold."""
    words = columns.words(batch)
    if batch.format in SPLIT_AT_SPACES and batch.written is None:
        return words
    return columns.replace(words, SPACE_SYMBOLS if batch.format == "chars" else stand_ins)


def token_lines(batch: Batch) -> Column:
    """Each sentence's tokens, with spaces between them."""
    return columns.join(safe_words(batch, LINE_BREAKERS), batch.bounds, b" ")


class Style(NamedTuple):
    """How a format lays out the tokens of a sentence."""

    before_tag: bytes
    between_tokens: bytes
    stand_ins: Mapping[str, str]

    def sentences(self, batch: Batch, tagging: Tagging, bounds: Ints, closing: bytes) -> Column:
        """A cell a sentence."""
        words, labels = safe_words(batch, self.stand_ins), self._labels(tagging)
        if tagging.confidence is None:
            tags = tagging.tags
            return columns.join_labelled(words, labels, tags, bounds, self.between_tokens, closing)
        confidence = np.where(tagging.tags < 0, np.nan, tagging.confidence)
        tokens = columns.concat(
            words,
            Column.of(labels).take(tagging.tags + 1),
            self.before_tag,
            columns.numbers(confidence, CONFIDENCE_PLACES, missing=b"_"),
        )
        return columns.join(tokens, bounds, self.between_tokens, closing)

    def paths(self, batch: Batch, tagging: Tagging, paths: Paths) -> tuple[Column, Column]:
        """The tagged tokens and the log probability of each path, at least one a sentence."""
        if tagging.confidence is not None:
            raise DataError("only jsonl can hold both paths and confidence. Use --to jsonl.")
        paths = _at_least_one(paths, batch.bounds)
        sentences, edges = paths.layout(batch.bounds)
        words, labels = safe_words(batch, self.stand_ins), self._labels(tagging)
        firsts = batch.bounds[sentences]
        return (
            columns.join_labelled(
                words, labels, paths.tags, edges, self.between_tokens, b"", firsts
            ),
            columns.numbers(paths.log_probs, LOG_PROB_PLACES, missing=b"-inf"),
        )

    def _labels(self, tagging: Tagging) -> list[bytes]:
        table = {ord(old): new for old, new in self.stand_ins.items()}
        return [self.before_tag + name.translate(table).encode() for name in ("_", *tagging.names)]


def _at_least_one(paths: Paths, sentence_bounds: Ints) -> Paths:
    """Give each sentence that has no path an untagged one, so that its words are still shown."""
    counts = np.diff(paths.bounds)
    lacking = np.flatnonzero(counts == 0)
    if not len(lacking):
        return paths
    edges = paths.layout(sentence_bounds)[1]
    places = paths.bounds[lacking]
    return Paths(
        columns.ints(np.append(0, np.maximum(counts, 1).cumsum())),
        np.insert(paths.log_probs, places, -np.inf),
        np.insert(paths.tags, np.repeat(edges[places], np.diff(sentence_bounds)[lacking]), -1),
    )
