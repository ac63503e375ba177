"""Training the textbook model: the output tags as states, and add-k on every count."""

import dataclasses

import numpy as np

from corpora import Corpus, DataError, tagsets
from tagger.base.arrays import Array, FloatArray, IntArray, offsets
from tagger.models.metadata import About, Tagset
from tagger.models.table.machine import START, Emissions, Machine
from tagger.models.table.model import TableModel
from tagger.models.vocabulary import Vocabulary
from tagger.training.counts import ngrams
from tagger.training.output_tags import printed
from tagger.training.refined.borrowing import respellings

MOST_TRANSITIONS = 30_000_000


def train_textbook(corpus: Corpus, about: About, k: float) -> TableModel:
    tags, tag_ids = tagsets.convert_tokens(corpus, about.scheme, about.tagset)
    names = sorted(tags)
    numbers = {name: number for number, name in enumerate(names)}
    token_emitters = np.array([numbers[tag] for tag in tags], np.int32)[tag_ids]

    # A word under `min_count` is the unknown word, which comes last.
    kept = np.bincount(corpus.word_ids) >= about.min_count
    vocabulary = [corpus.words[word] for word in np.flatnonzero(kept).tolist()]
    if not vocabulary:
        raise DataError(f"no word is seen {about.min_count} times. Lower --min-count.")
    size = len(vocabulary)
    symbols = np.where(kept, np.cumsum(kept) - 1, size)[corpus.word_ids]
    cells, counts = np.unique(symbols * len(names) + token_emitters, return_counts=True)
    emitters = (cells % len(names)).astype(np.int32)
    totals = np.bincount(emitters, counts) + k * (size + 1)
    starts = offsets(np.bincount(cells // len(names), minlength=size + 1))
    emissions = Emissions(names, k / totals, starts, emitters, (counts + k) / totals[emitters])

    # The states are the tags that were asked for, so those are this model's native tags.
    scheme = about.tagset if about.tagset != "native" else tagsets.detect(names)
    printable = printed(scheme, names, [None] * len(names)) | {about.tagset: Tagset.of(names)}
    others = respellings(vocabulary)
    return TableModel(
        dataclasses.replace(about, scheme=scheme),
        printable,
        _machine(names, *ngrams(token_emitters + 1, corpus.bounds, about.order), k),
        emissions,
        Vocabulary.of([*vocabulary, *others]),
        np.array([*range(size), *others.values(), size], np.int32),
    )


def _machine(names: list[str], grams: list[IntArray], counts: Array, k: float) -> Machine:
    """A row for each history that training saw, and for some shorter ones.

    After a history that training never saw, add-k makes every outcome equally likely. So the
    machine need not remember all of it: only its longest suffix that could grow into a seen history
    again. Those suffixes are the shorter histories. With k = 0 none can be reached.
    """
    outcomes, length = len(names) + 1, len(grams) - 1
    # A history is coded as a number in base `outcomes`, its newest state the last digit.
    codes = np.ravel_multi_index(grams[:-1], (outcomes,) * length)
    by_length = {length: np.unique(codes)}
    for shorter in range(length - 1, 0, -1) if k else ():
        begun = np.unique(by_length[shorter + 1] // outcomes)
        by_length[shorter] = (
            np.arange(1, outcomes) if shorter == 1 else begun[begun >= outcomes ** (shorter - 1)]
        )
    histories = np.concatenate(list(by_length.values()))
    if len(histories) * outcomes > MOST_TRANSITIONS:
        raise DataError(
            f"a textbook model of order {length + 1} over {len(names):,} tags is too large. "
            "Lower --order, or use a smaller --tagset or the refined estimator."
        )

    table: FloatArray = np.full((len(histories), outcomes), k, float)
    table[np.searchsorted(by_length[length], codes), grams[-1]] += counts
    sizes = np.repeat(list(by_length), [len(some) for some in by_length.values()])
    successors = _successors(by_length, histories, sizes, outcomes)
    successors[table == 0] = 0
    successors[:, 0] = 0

    spelt = [START, *names]
    row_names = [
        " ".join(spelt[code // outcomes**i % outcomes] for i in reversed(range(size)))
        for code, size in zip(histories.tolist(), sizes.tolist(), strict=True)
    ]
    states = (histories % outcomes).astype(np.int32)
    rows = np.arange(len(states), dtype=np.int32)
    table /= table.sum(axis=1, keepdims=True)
    return Machine(
        states,
        rows,
        np.maximum(states - 1, 0),
        successors.ravel(),
        table.ravel(),
        row_names,
        ends=True,
    )


def _successors(
    by_length: dict[int, Array], histories: Array, sizes: Array, outcomes: int
) -> IntArray:
    """For each history and outcome, the longest listed history that the two together end in."""
    result = np.zeros((len(histories), outcomes), np.int32)
    first = 0
    for size, listed in by_length.items():  # the longest first
        if len(listed):
            endings = histories[:, None] % outcomes ** (size - 1) * outcomes + np.arange(outcomes)
            places = np.searchsorted(listed, endings).clip(max=len(listed) - 1)
            long_enough = sizes[:, None] + 1 >= size
            found = (listed[places] == endings) & long_enough & (result == 0)
            result[found] = first + places[found]
            first += len(listed)
    return result
