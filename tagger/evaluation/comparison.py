"""A model's tags beside a corpus's, token by token, and the measures that follow from them."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from corpora import Corpus
from corpora.batch import Batch
from corpora.caching import cached_property
from corpora.tagging import Labels
from tagger.base.arrays import Array, FloatArray, IntArray, offsets, ranges
from tagger.base.threads import in_order
from tagger.evaluation.columns import Column
from tagger.evaluation.common_tagset import gold_tags
from tagger.models.inference import Decoded, Options, decode
from tagger.models.model import Model
from tagger.models.morphology import analyse, columns_of

BLOCK_SENTENCES = 1000  # small enough that a test split keeps every thread busy
BINS = 10
RESAMPLES = 2000


@dataclass(frozen=True, eq=False)
class Comparison:
    model: Model
    corpus: Corpus
    names: list[str]  # the corpus's tags, then any others that the model has
    gold: IntArray  # (tokens,)
    predicted: IntArray  # (tokens,) -1 in an impossible sentence
    ids: IntArray  # (tokens,) in the model's vocabulary, or -1
    confidence: FloatArray | None  # (tokens,) None if the model has no probabilities
    faults: dict[int, str]  # why each impossible sentence is
    thinned: bool = False  # whether a sentence was too ambiguous to be tagged exactly
    # Lemmas and features, where the model and the corpus both have them.
    columns: dict[str, Column] = field(default_factory=dict)

    @cached_property
    def right(self) -> Array:
        return np.equal(self.gold, self.predicted)

    @cached_property
    def right_by_sentence(self) -> Array:
        return np.add.reduceat(self.right, self.corpus.bounds[:-1], dtype=np.int64)

    def confusions(self, count: int) -> list[dict[str, Any]]:
        """The commonest pairs of a gold tag and a wrong one, each with its commonest words."""
        wrong = np.flatnonzero(~self.right & (self.predicted >= 0))
        pairs = self.gold[wrong] * len(self.names) + self.predicted[wrong]
        result = []
        for pair, times in Counter(pairs.tolist()).most_common(count):
            words = Counter(self.corpus.word_ids[wrong[pairs == pair]].tolist()).most_common(3)
            gold, predicted = (self.names[tag] for tag in divmod(pair, len(self.names)))
            examples = [self.corpus.words[word] for word, _ in words]
            result.append({"gold": gold, "predicted": predicted, "count": times, "words": examples})
        return result

    def calibration(self) -> list[dict[str, Any]]:
        """Tokens in bins of equal width by confidence: how many, how sure, and how often right."""
        if self.confidence is None:
            return []
        tagged = self.predicted >= 0
        bins = np.minimum(self.confidence[tagged] * BINS, BINS - 1).astype(int)
        sums = (
            np.bincount(bins, weights, BINS).tolist()
            for weights in (None, self.confidence[tagged], self.right[tagged])
        )
        return [
            {
                "from": i / BINS,
                "tokens": tokens,
                "confidence": sure / tokens,
                "accuracy": right / tokens,
            }
            for i, (tokens, sure, right) in enumerate(zip(*sums, strict=True))
            if tokens
        ]


def blocks(corpus: Corpus) -> Iterator[Batch]:
    """Each token has a span of its own: neighbours that share one are a multiword token."""
    whole = corpus.batch()
    letters = np.frombuffer(whole.text, np.uint8)
    for first in range(0, len(corpus), BLOCK_SENTENCES):
        bounds = corpus.bounds[first : first + BLOCK_SENTENCES + 1]
        tokens = slice(bounds[0], bounds[-1])
        lengths = whole.ends[tokens] - whole.starts[tokens]
        text, edges = letters[ranges(whole.starts[tokens], lengths)].tobytes(), offsets(lengths)
        yield Batch(text, edges[:-1], edges[1:], bounds - bounds[0])


def compare(
    model: Model, corpus: Corpus, options: Options, jobs: int | None, advance: Callable[[int], None]
) -> Comparison:
    """`advance` is told how many tokens each block had."""
    options = replace(options, confidence=model.has_probabilities)
    shared = [name for name in columns_of(model) if name in corpus.columns]
    parts: list[Decoded] = []
    analyses: list[dict[str, Labels]] = []

    def work(batch: Batch) -> tuple[Decoded, dict[str, Labels]]:
        found = decode(model, batch, options)
        return found, analyse(model, batch, found.states, shared)

    def use(done: tuple[Decoded, dict[str, Labels]]) -> None:
        parts.append(done[0])
        analyses.append(done[1])
        advance(len(done[0].states))

    in_order(work, use, blocks(corpus), jobs)
    printed = model.tagset(options.tagset)
    names, gold = gold_tags(corpus, str(options.tagset))
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names + printed.names))}
    renumbered = np.array([*map(numbers.__getitem__, printed.names), -1], np.int32)
    confidences = [part.confidence for part in parts if part.confidence is not None]
    return Comparison(
        model,
        corpus,
        list(numbers),
        gold,
        predicted=renumbered[printed.tags[np.concatenate([part.states for part in parts])]],
        ids=np.concatenate([part.ids for part in parts]),
        confidence=np.concatenate(confidences) if confidences else None,
        faults={
            i * BLOCK_SENTENCES + s: why
            for i, part in enumerate(parts)
            for s, why in part.faults.items()
        },
        thinned=any(part.approximated for part in parts),
        columns={name: Column.of(name, corpus, [one[name] for one in analyses]) for name in shared},
    )


def interval(counts: Array, lengths: Array) -> list[float]:
    """A 95% interval for sum(counts) / sum(lengths), by the bootstrap over sentences.

    Given the differences between two models' counts, it is the paired bootstrap. Sentences with
    the same count and length are alike, so a resample need only say how many of each kind it has.
    """
    kinds, sizes = np.unique(np.stack([counts, lengths], axis=1), axis=0, return_counts=True)
    draws = np.random.default_rng(0).multinomial(len(counts), sizes / len(counts), RESAMPLES)
    sums = draws @ kinds
    return list(np.quantile(sums[:, 0] / sums[:, 1], [0.025, 0.975]).tolist())
