"""Training the textbook model: the output tags as states, and add-k on every count."""

import dataclasses

import numpy as np

from corpora import Corpus, DataError, tagsets
from tagger.base.arrays import Array, FloatArray, IntArray, offsets
from tagger.models.metadata import About, Tagset
from tagger.models.table.model import START, Emissions, Machine, TableModel
from tagger.models.vocabulary import Vocabulary
from tagger.training.counts import ngrams, number_pairs
from tagger.training.output_tags import printed
from tagger.training.refined.borrowing import respellings

MOST_TRANSITIONS = 30_000_000


def train_textbook(corpus: Corpus, about: About, k: float) -> TableModel:
    pairs, firsts = number_pairs(corpus)
    words, tags = corpus.word_ids[firsts], corpus.tag_ids[firsts]
    pair_tags = [
        tagsets.convert(corpus.fine_tags[tag], corpus.words[word], about.scheme, about.tagset) or ""
        for word, tag in zip(words.tolist(), tags.tolist(), strict=True)
    ]
    names = sorted(set(pair_tags))
    pair_states = np.searchsorted(names, pair_tags).astype(np.int32) + 1

    # A word under `min_count` is the unknown word, which comes last.
    kept = np.bincount(corpus.word_ids) >= about.min_count
    vocabulary = [corpus.words[word] for word in np.flatnonzero(kept).tolist()]
    if not vocabulary:
        raise DataError(f"no word is seen {about.min_count} times. Lower --min-count.")
    size = len(vocabulary)
    symbols = np.where(kept, np.cumsum(kept) - 1, size)[words]
    cells, cell_of_pair = np.unique(symbols * len(names) + pair_states - 1, return_inverse=True)
    counts = np.bincount(cell_of_pair, np.bincount(pairs))
    emitters = (cells % len(names)).astype(np.int32)
    totals = np.bincount(emitters, counts) + k * (size + 1)
    starts = offsets(np.bincount(cells // len(names), minlength=size + 1))
    emissions = Emissions(names, k / totals, starts, emitters, (counts + k) / totals[emitters])

    # Its states are the asked tags, so those are its native ones.
    scheme = about.tagset if about.tagset != "native" else tagsets.detect(names)
    printable = printed(scheme, names, [None] * len(names)) | {about.tagset: Tagset.of(names)}
    others = respellings(vocabulary)
    return TableModel(
        dataclasses.replace(about, scheme=scheme),
        printable,
        _machine(names, *ngrams(pair_states[pairs], corpus.bounds, about.order), k),
        emissions,
        Vocabulary.of([*vocabulary, *others]),
        np.array([*range(size), *others.values(), size], np.int32),
    )


def _machine(names: list[str], grams: list[IntArray], counts: Array, k: float) -> Machine:
    """The histories that training saw, and what it takes to find the way back to them.

    After any other history every outcome is equally likely, so it need keep only its longest
    suffix that begins a seen one. With k = 0 no such history can be reached.
    """
    outcomes, length = len(names) + 1, len(grams) - 1
    # A history is a number in base `outcomes`. Those of each length are listed in order.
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
    successors = np.zeros(table.shape, np.int32)
    sizes = np.repeat(list(by_length), [len(some) for some in by_length.values()])
    first = 0
    for size, some in by_length.items():  # the longest first
        if len(some):
            longer = histories[:, None] % outcomes ** (size - 1) * outcomes + np.arange(outcomes)
            places = np.searchsorted(some, longer).clip(max=len(some) - 1)
            fits = (some[places] == longer) & (successors == 0) & (sizes[:, None] + 1 >= size)
            successors[fits] = first + places[fits]
            first += len(some)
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
