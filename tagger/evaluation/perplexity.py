"""Scores summed over sentences, documents or a whole text, as perplexity and bits per byte.

    perplexity    = exp(−log P / (tokens + ends of sentences))
    bits per byte = −log₂ P / bytes

A sentence with no tokens is a blank line, and adds nothing to any sum.
"""

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from corpora.batch import Batch
from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.base.tokens import count_bytes
from tagger.models.language.scoring import Scored


@dataclass(frozen=True, eq=False, repr=False)
class Sums:
    """A row for each sentence, or for each group of them, such as a document."""

    sentences: Array
    ends: Array  # of sentences, that were predicted
    tokens: Array
    bytes: Array
    unknown_tokens: Array
    log_prob: FloatArray

    @classmethod
    def of(cls, batch: Batch, scored: Scored) -> "Sums":
        lengths = np.diff(batch.bounds).astype(np.int64)
        return cls(
            sentences=np.minimum(lengths, 1),
            ends=np.minimum(lengths, scored.ends),
            tokens=lengths,
            bytes=count_bytes(batch),
            unknown_tokens=np.diff(scored.unknown.searchsorted(batch.bounds)),
            log_prob=np.where(lengths > 0, scored.log_probs, 0.0),
        )

    @classmethod
    def joined(cls, parts: Sequence["Sums"]) -> "Sums":
        """The rows of each in turn."""
        none = cls(*np.zeros((5, 0), np.int64), np.zeros(0))  # type: ignore[call-arg]
        columns = zip(*(vars(part).values() for part in [none, *parts]), strict=True)
        return cls(*map(np.concatenate, columns))

    def __len__(self) -> int:
        return len(self.tokens)

    def __getitem__(self, rows: slice | Array) -> "Sums":
        return Sums(*(column[rows] for column in vars(self).values()))

    def grouped(self, bounds: IntArray | Sequence[int]) -> "Sums":
        """A row for each group of rows, from `bounds[g]` to `bounds[g + 1]`."""
        count = len(bounds) - 1
        groups = np.repeat(np.arange(count), np.diff(bounds))
        columns = vars(self[bounds[0] : bounds[-1]]).values()
        return Sums(*(np.bincount(groups, one, count).astype(one.dtype) for one in columns))

    @property
    def bits_per_byte(self) -> FloatArray:
        """NaN for a row with no text, and infinite for an impossible one."""
        return (0.0 - self.log_prob) / math.log(2) / np.where(self.bytes > 0, self.bytes, np.nan)

    def perplexity(self) -> FloatArray:
        """NaN for a row with no text. It includes whatever `log_prob` does, such as spellings."""
        events = np.where(self.tokens > 0, self.tokens + self.ends, np.nan)
        with np.errstate(over="ignore"):
            return np.exp(-self.log_prob / events)

    def figures(self) -> dict[str, Array]:
        """What `score --by document` gives, by name."""
        return {
            "log_prob": self.log_prob,
            "perplexity": self.perplexity(),
            "unknown_tokens": self.unknown_tokens,
            "bits_per_byte": self.bits_per_byte,
            "sentences": self.sentences,
            "tokens": self.tokens,
            "bytes": self.bytes,
        }


@dataclass(frozen=True)
class Totals:
    """Sums over a whole text. Tagging fills in only the first three."""

    sentences: int = 0
    tokens: int = 0
    impossible: int = 0  # sentences
    unknown_tokens: int = 0
    log_prob: float = 0.0  # with the spellings of unknown words, if they were charged
    unknown_log_prob: float = 0.0  # the unknown tokens' part of `unspelt_log_prob`
    unspelt_log_prob: float = 0.0  # with each unknown word as the whole unknown-word event
    bytes: int = 0
    ends: int = 0  # of sentences, that were predicted
    approximated: int = 0  # sentences whose probabilities are only lower bounds

    @classmethod
    def of(cls, batch: Batch, scored: Scored, sums: Sums | None = None) -> "Totals":
        """`sums` are those of the same sentences, if the caller has them already."""
        sums = Sums.of(batch, scored) if sums is None else sums
        log_prob = float(sums.log_prob.sum())
        return cls(
            sentences=int(sums.sentences.sum()),
            tokens=int(sums.tokens.sum()),
            impossible=int(np.isinf(sums.log_prob).sum()),
            unknown_tokens=len(scored.unknown),
            log_prob=log_prob,
            unknown_log_prob=scored.unknown_log_prob,
            unspelt_log_prob=log_prob - scored.spelling_log_prob,
            bytes=int(sums.bytes.sum()),
            ends=int(sums.ends.sum()),
            approximated=scored.approximated,
        )

    def __add__(self, other: "Totals") -> "Totals":
        return Totals(*map(operator.add, vars(self).values(), vars(other).values()))

    @property
    def bits_per_byte(self) -> float | None:
        """Infinite if a sentence is impossible, and None if there is no text."""
        return (0.0 - self.log_prob) / math.log(2) / self.bytes if self.bytes else None

    def perplexity(self, known_only: bool = False) -> float:
        """With each unknown word as one event, or with `known_only` left out.

        It is NaN if there is nothing to predict, and infinite if a sentence is impossible. But the
        words after an impossible unknown word have no probability at all, so where that may be
        the cause, `known_only` gives NaN.
        """
        events = self.tokens + self.ends
        if not known_only or not self.unknown_tokens:
            return _perplexity(self.unspelt_log_prob, events)
        if self.impossible:
            return math.nan
        log_prob = self.unspelt_log_prob - self.unknown_log_prob
        return _perplexity(log_prob, events - self.unknown_tokens)

    def spelt_perplexity(self) -> float:
        """The perplexity of `log_prob`."""
        return _perplexity(self.log_prob, self.tokens + self.ends)


def _perplexity(log_prob: float, events: int) -> float:
    if not events:
        return math.nan
    return math.exp(-log_prob / events) if -log_prob / events < 709 else math.inf
