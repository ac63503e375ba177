"""What `slash`, `underscore` and `tsv` share: words and tags with separators between them."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from corpora.batch import Batch
from corpora.errors import DataError
from corpora.formats.annotated import Annotated
from corpora.formats.plain import split_tokens
from corpora.io.chunking import Passage, excerpt
from corpora.kernels import columns, spans
from corpora.kernels.columns import Column, Ints
from corpora.tagging import PLAIN, Labels, Paths, Tagging, Values

# Substitutes for characters that would split a token when the output is read back.
LINE_BREAKERS = dict.fromkeys("\t\n\r", "\N{NO-BREAK SPACE}")
SPACE_BREAKERS = {**LINE_BREAKERS, " ": "\N{NO-BREAK SPACE}"}
SPACE_SYMBOLS = {" ": "\N{OPEN BOX}", "\t": "\N{SYMBOL FOR HORIZONTAL TABULATION}"}
SPLIT_AT_SPACES = ("text", "lines", "tokens")
INNER_SPACE = rb"(?<=\S)\xc2\xa0(?=[^\s/_])"  # a no-break space inside a word
DECIMAL_PLACES = 4  # of a column of fractions, such as confidence
LOG_PROB_PLACES = 6


def safe_words(batch: Batch, substitutes: Mapping[str, str]) -> Column:
    """The tokens, with substitutes for what the format cannot hold."""
    words = columns.words(batch)
    if batch.format in SPLIT_AT_SPACES and batch.written is None:
        return words
    return columns.replace(words, SPACE_SYMBOLS if batch.format == "chars" else substitutes)


def token_lines(batch: Batch) -> Column:
    """Each sentence's tokens, with spaces between them."""
    words = safe_words(batch, LINE_BREAKERS)
    if batch.format == "tokens" and len(words.starts) and b"\t" not in batch.text:
        has_tokens = np.diff(batch.bounds) > 0
        starts = words.starts.take(batch.bounds[:-1], mode="clip")
        lines = Column(words.text, starts, words.ends[batch.bounds[1:] - 1]).where(has_tokens)
        if lines.total_bytes() == words.total_bytes() + len(words.starts) - has_tokens.sum():
            return lines  # no space is doubled, so the input's own lines will do
    return columns.join(words, batch.bounds, b" ")


def spaced(words: Column, glued: np.ndarray, bounds: Ints) -> list[str]:
    """Each sentence as written, given which words touch the next. Accents are composed."""
    texts = columns.join_labelled(words, [b"", b" "], -columns.ints(glued), bounds, b"").cells()
    return [unicodedata.normalize("NFC", text.decode().removesuffix(" ")) for text in texts]


def printed(
    words: Column, tagging: Tagging, escape: Callable[[Column], Column], missing: bytes = b"_"
) -> dict[str, Column]:
    """The cells of each column that is to be printed, in order. `words` are escaped already."""

    def cells(values: Values) -> Column:
        if isinstance(values, Labels):
            return escape(Column.of_strings(values.names)).with_first(missing).take(values.ids + 1)
        return columns.numbers(values, DECIMAL_PLACES * (values.dtype.kind == "f"), missing)

    return {
        name: words if name == "word" else cells(tagging.column(name)) for name in tagging.order
    }


def between(separator: bytes, cells: Iterable[Column]) -> list[Column | bytes]:
    """Columns with a separator between each two, for `columns.concat`."""
    return [part for column in cells for part in (separator, column)][1:]


class Style(NamedTuple):
    """How a format lays out the tokens of a sentence."""

    before_tag: bytes
    between_tokens: bytes
    substitutes: Mapping[str, str]

    def parse_lines(self, passage: Passage) -> Annotated:
        """The words and tags of a sentence a line. A token's last mark divides it."""
        tokens, mark = split_tokens(passage.text), self.before_tag[0]
        text, starts, ends = tokens.text, tokens.starts, tokens.ends
        marks = np.empty_like(starts)
        spans.find_last_marks(text, starts.data, ends.data, marks.data, mark)
        # "a//" is the word "a" with the tag "/", but "1/2/" has lost its tag.
        ends_in_mark = np.frombuffer(text, np.uint8)[ends - 1] == mark
        untagged = (marks == starts) | (ends_in_mark & (ends - marks > 2))
        if untagged.any():
            token = np.argmax(untagged)
            found = excerpt(text[starts[token] : ends[token]])
            raise passage.error(
                starts[token],
                f'expected "word{chr(mark)}TAG" but found {found}. '
                "Add its tag, or name the format with --from.",
            )
        words = _with_spaces(Batch(text, starts, marks, tokens.bounds))
        return Annotated(words, Column(text, marks + 1, ends))

    def render_lines(self, batch: Batch, tagging: Tagging) -> bytes:
        """A line for each sentence, or for each path and its log probability."""
        if tagging.paths is None:
            return self.sentences(batch, tagging, batch.bounds, b"\n").text
        tokens, log_probs = self.paths(batch, tagging, tagging.paths)
        scores = columns.concat(b"\t", log_probs).where(tokens.ends > tokens.starts)
        return columns.concat(tokens, scores, b"\n").text

    def sentences(self, batch: Batch, tagging: Tagging, bounds: Ints, closing: bytes) -> Column:
        """A cell a sentence."""
        words = safe_words(batch, self.substitutes)
        if tuple(tagging.order) == PLAIN:  # the usual case takes one pass
            labels, tags = self._labels(tagging), tagging.tags
            return columns.join_labelled(words, labels, tags, bounds, self.between_tokens, closing)
        cells = printed(words, tagging, lambda names: columns.replace(names, self.substitutes))
        tokens = columns.concat(*between(self.before_tag, cells.values()))
        return columns.join(tokens, bounds, self.between_tokens, closing)

    def paths(self, batch: Batch, tagging: Tagging, paths: Paths) -> tuple[Column, Column]:
        """The tagged tokens and the log probability of each path, at least one a sentence."""
        if tuple(tagging.order) != PLAIN:
            raise DataError("only jsonl can hold both paths and further columns. Use --to jsonl.")
        paths = _at_least_one(paths, batch.bounds)
        sentences, edges = paths.layout(batch.bounds)
        words, labels = safe_words(batch, self.substitutes), self._labels(tagging)
        firsts = batch.bounds[sentences]
        return (
            columns.join_labelled(
                words, labels, paths.tags, edges, self.between_tokens, b"", firsts
            ),
            columns.numbers(paths.log_probs, LOG_PROB_PLACES, missing=b"-inf"),
        )

    def _labels(self, tagging: Tagging) -> list[bytes]:
        table = {ord(old): new for old, new in self.substitutes.items()}
        return [self.before_tag + name.translate(table).encode() for name in ("_", *tagging.names)]


def _with_spaces(words: Batch) -> Batch:
    """Undo what writing does to a space inside a word, such as "10 000"."""
    if b"\xa0" not in words.text:
        return words
    places = np.array([found.start() for found in re.finditer(INNER_SPACE, words.text)])
    starts, ends = (columns.ints(edges - places.searchsorted(edges)) for edges in words.spans())
    return Batch(re.sub(INNER_SPACE, b" ", words.text), starts, ends, words.bounds)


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
