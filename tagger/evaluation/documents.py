"""The scores of whole documents, with and without what they repeat.

Padding is cheap to predict, so it lowers a document's bits per byte. The figure *without repeats*
leaves out both the bits and the bytes of each token that `repeats.py` marks.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from corpora.batch import Batch
from tagger.base.arrays import Array, FloatArray, IntArray, offsets
from tagger.base.hashing import fingerprints
from tagger.base.tokens import count_bytes
from tagger.evaluation.perplexity import Sums
from tagger.evaluation.repeats import mark_tokens, measure_runs
from tagger.models.language.scoring import Scored

# A document that comes in parts is searched for repeats a stretch at a time, to bound the memory.
# A stretch ends with the sentence that brings it to this many tokens.
STRETCH_TOKENS = 1 << 17
# About what the bundled models give to the end of a sentence that has no stop.
LOG_ABRUPT_END = math.log(2**-8)
REPEAT_FIGURES = ("unrepeated_bits_per_byte", "repeated_share")
DIFFERENCES = ("bits_difference", "unrepeated_bits_difference")  # against another model


class ScoredTokens(NamedTuple):
    """The tokens of some sentences, and what one or two models charge for them."""

    keys: Array  # (tokens,) fingerprints
    bytes: Array  # (tokens,)
    run_bytes: Array  # (tokens,) how many of those lie in runs within the token
    lengths: Array  # (sentences,)
    log_steps: FloatArray  # (models, tokens + sentences): each sentence's tokens, then its end

    @classmethod
    def of(cls, batch: Batch, log_steps: Sequence[FloatArray]) -> "ScoredTokens":
        starts, ends = np.ascontiguousarray(batch.starts), np.ascontiguousarray(batch.ends)
        sizes = count_bytes(replace(batch, bounds=np.arange(len(starts) + 1, dtype=np.int32)))
        run_bytes = np.zeros(len(starts), np.int32)
        measure_runs(batch.text, starts.data, ends.data, run_bytes.data)
        keys, lengths = fingerprints(batch.text, starts, ends), np.diff(batch.bounds)
        return cls(keys, sizes, run_bytes, lengths, np.stack(log_steps))

    def split(self, sentences: int) -> tuple["ScoredTokens", "ScoredTokens"]:
        """The first few sentences, and the rest."""
        tokens = int(self.lengths[:sentences].sum())
        cuts = tokens, tokens, tokens, sentences, tokens + sentences
        parts = [np.split(one, [cut], axis=-1) for one, cut in zip(self, cuts, strict=True)]
        return ScoredTokens(*(part[0] for part in parts)), ScoredTokens(
            *(part[1] for part in parts)
        )


class Repeats(NamedTuple):
    """A column for each document. Those of a document's stretches add up."""

    bytes: FloatArray  # (documents,) in its repeats
    uncounted_bytes: FloatArray  # (documents,) the same, less the starts of runs that count
    log_probs: FloatArray  # (models, documents) of all of it
    uncounted_log_probs: FloatArray  # (models, documents)


def find_repeats(scored: ScoredTokens, documents: IntArray) -> Repeats:
    """Document d is sentences `documents[d]` to `documents[d + 1]`."""
    bounds, count = offsets(scored.lengths), len(documents) - 1
    first_tokens = bounds[documents]
    places = np.zeros(len(scored.keys) + 1, np.int64)
    scored.bytes.cumsum(out=places[1:])
    is_repeat, starts_run = _marks(scored, places, bounds, documents)

    # A token that is one run, such as a rule, is the start of a run. One that only holds a run is
    # charged in full, but the run's bytes never count.
    holders = np.flatnonzero(scored.run_bytes > 0)
    is_run = np.zeros_like(is_repeat)
    is_run[holders] = scored.run_bytes[holders] >= scored.bytes[holders]
    starts_run |= is_run
    holders = holders[~is_run[holders]]
    held_bytes = np.bincount(_groups(first_tokens, holders), scored.run_bytes[holders], count)

    def sizes(tokens: Array) -> Array:
        return scored.bytes[tokens] - scored.run_bytes[tokens] * ~is_run[tokens]

    def left_out(tokens: Array) -> tuple[Array, Array]:
        """The bytes and the log probabilities that each document loses with some tokens."""
        lost = np.bincount(_groups(first_tokens, tokens), sizes(tokens), count)
        sentences, log_probs = _lost_steps(scored, bounds, tokens)
        owners = _groups(documents, sentences)
        return held_bytes + lost, np.array([np.bincount(owners, row, count) for row in log_probs])

    marked = np.flatnonzero(is_repeat | starts_run)
    log_probs = _document_sums(scored, bounds, documents)
    repeated_bytes, repeated_log_probs = left_out(marked)
    if not len(starts := marked[~is_repeat[marked]]):
        return Repeats(repeated_bytes, repeated_bytes, log_probs, repeated_log_probs)

    # The start of a run counts if it costs more for each byte than the rest does, or junk could
    # hide by repeating. Where there is no rest, a phrase counts and a single token does not.
    rest = np.diff(places[first_tokens]) - repeated_bytes
    rates = (log_probs[0] - repeated_log_probs[0]) / np.maximum(rest, 1)
    owners = _groups(first_tokens, starts)
    is_apart = (
        (np.diff(starts) > 1) | (np.diff(owners) > 0) | is_run[starts[1:]] | is_run[starts[:-1]]
    )
    runs = np.append(0, is_apart).cumsum()
    steps = _finite(scored.log_steps[0, starts + _groups(bounds, starts)])
    run_rates = np.bincount(runs, steps) / np.maximum(np.bincount(runs, sizes(starts)), 1)
    is_phrase = np.bincount(runs) > 1
    counts = np.where(rest[owners] > 0, run_rates[runs] < rates[owners], is_phrase[runs])
    uncounted_bytes, uncounted_log_probs = left_out(
        np.delete(marked, marked.searchsorted(starts[counts]))
    )
    return Repeats(repeated_bytes, uncounted_bytes, log_probs, uncounted_log_probs)


def _groups(bounds: Array, items: Array) -> Array:
    """The group of each item, where group g is items `bounds[g]` to `bounds[g + 1]`."""
    return bounds.searchsorted(items, "right") - 1


def _lost_steps(scored: ScoredTokens, bounds: IntArray, tokens: Array) -> tuple[Array, FloatArray]:
    """What goes with some tokens: the sentence of each loss, and its log probability to each model.

    A sentence that loses every token loses its end. One that loses only its last few now ends
    unexpectedly, and that is charged for, lest padding supply a cheap end.
    """
    sentences = _groups(bounds, tokens)
    endless = sentences[tokens == bounds[sentences + 1] - 1]
    is_emptied = np.bincount(sentences, minlength=len(bounds))[endless] == scored.lengths[endless]
    ends = _finite(scored.log_steps[:, bounds[endless + 1] + endless])
    surcharges = np.where(ends < 0, np.maximum(ends - LOG_ABRUPT_END, 0), 0)  # 0: no end is scored
    losses = (
        _finite(scored.log_steps[:, tokens + sentences]),
        np.where(is_emptied, ends, surcharges),
    )
    return np.append(sentences, endless), np.hstack(losses)


def _marks(scored: ScoredTokens, places: Array, bounds: IntArray, documents: IntArray) -> Array:
    """Whether each token repeats earlier ones, and whether it starts a run: (2, tokens)."""
    marks = np.zeros((3, len(scored.keys)), np.uint8)
    room = int(np.diff(bounds[documents]).max(initial=0)) + 1
    scratch = np.empty(32 * room, np.uint8), np.empty(8 * room, np.int64)
    arrays = np.ascontiguousarray(scored.keys), places, bounds, documents, *scratch, *marks
    mark_tokens(*(one.data for one in arrays))
    return marks[1:].view(bool)


def _finite(log_steps: FloatArray) -> FloatArray:
    """An impossible step is never left out."""
    return np.where(np.isfinite(log_steps), log_steps, 0.0)


def _document_sums(scored: ScoredTokens, bounds: IntArray, documents: IntArray) -> FloatArray:
    """Each model's log probability of each document. A blank line costs nothing."""
    count, sentences = len(documents) - 1, documents[-1]
    if not sentences:
        return np.zeros((len(scored.log_steps), count))
    sums = np.add.reduceat(scored.log_steps, bounds[:-1] + np.arange(len(scored.lengths)), axis=1)
    sums[:, scored.lengths == 0] = 0.0
    owners = np.repeat(np.arange(count), np.diff(documents))
    return np.array([np.bincount(owners, row[documents[0] : sentences], count) for row in sums])


@dataclass(frozen=True)
class DocumentSums:
    """A row for each document."""

    sums: Sums
    repeats: Repeats

    @classmethod
    def of(
        cls, sums: Sums, scored: ScoredTokens, documents: IntArray | Sequence[int]
    ) -> "DocumentSums":
        """From the sums and the tokens of sentences, and the first sentence of each document."""
        bounds = np.ascontiguousarray(documents, np.int32)
        return cls(sums.grouped(bounds), find_repeats(scored, bounds))

    def figures(self) -> dict[str, Array]:
        """What `score --by document` gives, by name."""
        repeats, size = self.repeats, self.sums.bytes
        rest = repeats.log_probs - repeats.uncounted_log_probs
        unrepeated = bits_per_byte(rest, size - repeats.uncounted_bytes)
        share = repeats.bytes / np.where(size > 0, size, np.nan)
        figures = self.sums.figures()
        figures.update(zip(REPEAT_FIGURES, [unrepeated[0], share], strict=True))
        if len(unrepeated) > 1:
            both = difference(*bits_per_byte(repeats.log_probs, size)), difference(*unrepeated)
            figures.update(zip(DIFFERENCES, both, strict=True))
        return figures


def document_record(batch: Batch, scored: Scored) -> dict[str, float | None]:
    """The figures of a batch as one document, with None for any that is not finite, as in JSON."""
    document = LongDocument()
    document.add(Sums.of(batch, scored), ScoredTokens.of(batch, [scored.log_steps]))
    figures = {name: one.item() for name, one in document.total().figures().items()}
    return {name: value if math.isfinite(value) else None for name, value in figures.items()}


def bits_per_byte(log_probs: FloatArray, size: Array) -> FloatArray:
    """NaN where there are no bytes."""
    return (0.0 - log_probs) / math.log(2) / np.where(size > 0, size, np.nan)


def difference(bits: FloatArray, other_bits: FloatArray) -> FloatArray:
    """Moore and Lewis's score. It is NaN where the other model finds the text impossible."""
    return bits - np.where(np.isfinite(other_bits), other_bits, np.nan)


class LongDocument:
    """Adds up a document that comes in parts. The result does not depend on where they end."""

    def __init__(self) -> None:
        self._sums: list[Sums] = []  # at most one row
        self._repeats: list[Repeats] = []  # likewise, of the stretches that have ended
        self._waiting: list[ScoredTokens] = []
        self._tokens = 0  # that are waiting

    def add(self, sums: Sums, scored: ScoredTokens) -> None:
        joined = Sums.joined([*self._sums, sums])
        self._sums = [joined.grouped([0, len(joined)])]
        self._waiting.append(scored)
        self._tokens += len(scored.keys)
        if len(self._waiting) > 64:  # as when a pipe gives a line at a time
            self._waiting = [self._joined()]
        while self._tokens >= STRETCH_TOKENS:
            waiting = self._joined()
            last = int(waiting.lengths.cumsum().searchsorted(STRETCH_TOKENS))
            stretch, rest = waiting.split(last + 1)
            self._count(stretch)
            self._waiting, self._tokens = [rest], len(rest.keys)

    def total(self) -> DocumentSums:
        """One row, once every part has been added."""
        self._count(self._joined())
        return DocumentSums(self._sums[0], self._repeats[0])

    def _joined(self) -> ScoredTokens:
        columns = zip(*self._waiting, strict=True)
        return ScoredTokens(*(np.concatenate(column, axis=-1) for column in columns))

    def _count(self, stretch: ScoredTokens) -> None:
        found = find_repeats(stretch, np.array([0, len(stretch.lengths)], np.int32))
        self._repeats = [
            Repeats(*(np.sum(one, axis=0) for one in zip(found, *self._repeats, strict=True)))
        ]
