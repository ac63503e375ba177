"""`train_untagged`: a refined model whose tags are word classes, induced from the text.

    text → parts on disk → a sample → classes → each part's classes → counts → the refined estimator

Each stage keeps within its share of a budget of memory. A text that fits is its own sample.
"""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import starmap
from typing import NamedTuple

import numpy as np

from corpora import Corpus, DataError
from corpora.tokenizer import Conventions
from corpora.wording import counted
from tagger.base.arrays import IntArray
from tagger.base.tokens import keys_of_words
from tagger.models.metadata import SKETCH_SIZE, About, sketch
from tagger.models.model import Model
from tagger.training.refined.train import estimate
from tagger.training.segmenter.train import learn_segmenter
from tagger.training.train import ORDERS, Progress
from tagger.training.untagged.census import Census
from tagger.training.untagged.classes import Labeller, induce
from tagger.training.untagged.memory import (
    LARGEST_PART,
    LEAST_MEMORY,
    Limits,
    Spool,
    default_memory,
)
from tagger.training.untagged.reading import (
    PIECE_SENTENCES,
    Files,
    parts_of,
    pieces_of,
    some_of,
    untagged,
)
from tagger.training.untagged.text import ClassedText

MOST_CLASSES = 1000  # that may be asked for
CLASSES = 120  # more gain nothing on Brown or on 3 million words, and slow training and scoring
# The percentage of the work that is done when each stage begins and ends.
STAGES = {"read": (0, 15), "induce": (15, 45), "label": (45, 60), "count": (65, 90)}

Report = Callable[[float], None]  # called with the share of a stage that is done


class Tuning(NamedTuple):
    own_count: int  # a word seen this often has states of its own
    greedy_sweeps: (
        int  # at the end of Gibbs sampling, in which each token takes its likeliest class
    )
    stray_share: float  # a word's class with less of its commonest's count is merged into that one


# Above order 2, the work of scoring grows with the cube of a word's states, and those that chance
# gave it predict no better. A bigram does gain from them, and scores fast enough.
BIGRAM, HIGHER = Tuning(10, 0, 0.0005), Tuning(5, 2, 0.05)


def train_untagged(
    sentences: Iterable[Iterable[str]] | Corpus | Files,
    order: int = 2,
    *,
    classes: int | None = None,
    min_count: int = 1,
    seed: int = 0,
    max_size: int | None = None,
    conventions: Conventions | None = None,
    progress: Progress | None = None,
    max_memory: int | None = None,
) -> Model:
    """Train a language model on lists of words, which are read once, or on a `Corpus`.

    The model's tags are at most `classes` word classes, C1 the commonest. `conventions` are the
    tokeniser's rules that split the text; without them, they are learnt from the words.
    `min_count` and `max_size` are as for `train`. Training keeps within `max_memory` bytes, by
    default half of the machine's, and warns of whatever it has to leave out for that.
    """
    if order not in ORDERS:
        raise ValueError(f"the order is 2, 3 or 4, not {order!r}")
    if classes is not None and classes not in range(1, MOST_CLASSES + 1):
        raise ValueError(f"classes is a whole number from 1 to {MOST_CLASSES}, not {classes!r}")
    if min_count < 1 or (max_size is not None and max_size < 1) or not 0 <= seed < 2**32:
        raise ValueError("min_count and max_size must be at least 1, and the seed 0 to 2³² − 1")
    if max_memory is not None and not LEAST_MEMORY <= max_memory < math.inf:
        raise ValueError(f"max_memory is at least {LEAST_MEMORY:,} bytes, not {max_memory!r}")
    memory = int(max_memory or default_memory())
    limits = Limits.within(memory, order, int(classes or CLASSES))
    report, tuning = _reporter(progress), BIGRAM if order == 2 else HIGHER

    parts, census, about = _read(sentences, limits, report("read"))
    sample = _sample(parts, about.tokens, limits, seed)
    conventions = conventions or getattr(sentences, "conventions", None)
    whole = sentences if isinstance(sentences, Corpus) else sample
    conventions, segmenter = (conventions, None) if conventions else learn_segmenter(whole)
    classes, greedy = int(classes or _default_classes(about.tokens)), tuning.greedy_sweeps
    induced = induce(sample, classes, seed, greedy, report("induce"))
    sampled = len(induced)
    labelled = _labelled(parts, sample, induced, seed, greedy, report("label"))
    chosen = census.chosen()
    del parts, sample, whole, induced, census  # each is freed when `labelled` is done with it
    text = ClassedText(labelled, chosen, tuning.stray_share, limits, report("count"))

    settings = {"classes": len(text.tally.tags), "seed": int(seed)}
    settings["own_count"] = own_count = _own_count(text, tuning.own_count, limits.own_words)
    about = replace(
        about,
        order=int(order),
        min_count=int(min_count),
        settings=settings,
        conventions=conventions.to_json(),
        segmenter=segmenter,
    )
    model = estimate(text, about, max_bytes=max_size)
    if losses := list(_losses(text, sampled, own_count if own_count > tuning.own_count else 0)):
        size = f"{memory / 1e9:.3g}GB"
        warnings.warn(f"to keep within {size} of memory, {'; '.join(losses)}.", stacklevel=2)
        settings = model.about.settings | {"max_memory": memory}
        model = replace(model, about=replace(model.about, settings=settings))
    if progress:
        progress(100, 100)
    return model


def _reporter(progress: Progress | None) -> Callable[[str], Report]:
    """From a stage, its `Report`. A stage that is run again does not take the bar back."""
    highest = 0

    def report(first: int, last: int, share: float) -> None:
        nonlocal highest
        highest = max(highest, int(first + share * (last - first)))
        if progress:
            progress(highest, 100)

    return lambda stage: lambda share: report(*STAGES[stage], share)


def _read(
    sentences: Iterable[Iterable[str]] | Corpus | Files, limits: Limits, report: Report
) -> tuple[Spool, Census, About]:
    """The text's parts, the counts of its words, and what a model records of it."""
    report(0)
    pieces = sentences.pieces(report) if isinstance(sentences, Files) else pieces_of(sentences)
    parts, census = Spool(limits.spool_bytes), Census(limits.counted_words, limits.words)
    about = About(
        "refined", 2, corpus=sentences.name if isinstance(sentences, Corpus | Files) else ""
    )
    if isinstance(sentences, Corpus) and sentences.named:
        about = replace(about, split=sentences.split or "all")
    for part in parts_of(pieces, limits.part_tokens, limits.part_words):
        parts.append((part.words, part.word_ids, np.diff(part.bounds)))
        keys = keys_of_words(part.words)
        census.add(keys, np.bincount(part.word_ids))
        about = replace(
            about,
            sentences=about.sentences + len(part),
            tokens=about.tokens + len(part.word_ids),
            sketch=np.union1d(about.sketch, sketch(keys[part.word_ids], part.bounds))[:SKETCH_SIZE],
        )
    if not parts:
        raise DataError(f"{about.corpus}{': ' * bool(about.corpus)}there are no sentences.")
    return parts, census, about


def _sample(parts: Spool, tokens: int, limits: Limits, seed: int) -> Corpus:
    """Sentences from all through the text, as many as make one part."""
    if len(parts) == 1:
        return untagged(*parts[0])
    chance, share = (
        np.random.RandomState(seed),
        min(limits.part_tokens / tokens, 1 / (len(parts) - 1)),
    )

    def pieces() -> Iterator[Corpus]:
        for part in starmap(untagged, parts):
            picked = chance.permutation(len(part))[: math.ceil(share * len(part))]
            for some in np.array_split(np.sort(picked), len(picked) // PIECE_SENTENCES + 1):
                yield some_of(part, some)

    return next(parts_of(pieces(), limits.part_tokens, limits.part_words))


def _labelled(
    parts: Spool, sample: Corpus, induced: IntArray, seed: int, greedy: int, report: Report
) -> Iterator[tuple[Corpus, IntArray]]:
    """Each part, with a class for each token."""
    if len(parts) == 1:
        yield sample, induced
        return
    labeller = Labeller(sample, induced)
    del sample, induced
    for number, part in enumerate(starmap(untagged, parts)):
        report(number / len(parts))
        yield part, labeller.classes(part, seed + number + 1, greedy)


def _default_classes(tokens: int) -> int:
    """Fewer for a text under about 60,000 tokens, where more would only slow scoring."""
    return min(CLASSES, max(2, round(math.sqrt(tokens) / 2)))


def _own_count(text: ClassedText, usual: int, most_words: int) -> int:
    """The count that gives a word states of its own: too high for a stand-in, or for too many."""
    counts = np.bincount(text.tally.pair_words, text.tally.pair_counts)
    too_low = np.append(counts[text.tally.stand_ins], np.sort(counts)[:-most_words][-1:])
    return max(usual, int(too_low.max(initial=0)) + 1)


def _losses(text: ClassedText, sampled: int, own_count: int) -> Iterator[str]:
    """What the budget cost, in words. `own_count` is 0 unless the budget raised it."""
    if sampled < min(text.tokens, 0.9 * LARGEST_PART):  # more memory would give no larger sample
        yield f"the classes were induced on {sampled:,} of the {text.tokens:,} tokens"
    if text.lost_tokens:
        words, share = (
            counted(int((~text.tally.stand_ins).sum()), "word"),
            text.lost_tokens / text.tokens,
        )
        yield f"only the commonest {words} were kept, and {share:.1%} of the tokens became unknown"
    if own_count:
        yield f"words seen under {own_count:,} times share their contexts with their class"
    if text.sampled:
        classes, least = counted(len(text.sampled), "class", "classes"), min(text.sampled.values())
        yield f"what follows {classes} was counted on as little as {least:.0%} of the text"
    if text.dropped_events:
        yield f"the least useful {text.dropped_events:,} of {text.all_events:,} events were dropped"
