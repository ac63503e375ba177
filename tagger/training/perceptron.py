"""Training the averaged structured perceptron (Collins), with a margin."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corpora import Corpus, tagsets
from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.base.errors import MAX_SIZE
from tagger.models.metadata import About
from tagger.models.perceptron.features import Classes, Describer
from tagger.models.perceptron.kernels import Features
from tagger.models.perceptron.model import PerceptronModel, Weights
from tagger.models.refined.model import RefinedModel
from tagger.training.refined.train import train_refined
from tagger.trellis.lattice import Lattice
from tagger.trellis.viterbi import viterbi

FOLDS = 4  # more make the held-out HMMs more like the final one, and take longer
EPOCHS = 6
STEP = 0.05  # of an update, against the HMM's log probabilities
MARGIN = 6.0  # by which the right path should win, for each wrong label and each wrong tag
BATCHES = 80  # updates an epoch, if that leaves each no more than BATCH_TOKENS
BATCH_TOKENS = 2000
SLOTS = 8  # for each token, up to MOST_SLOTS; with fewer, more features share a weight
MOST_SLOTS = 1 << 21


class Batch(NamedTuple):
    """Some sentences, as they look to an HMM that never saw them."""

    features: Features
    costs: FloatArray  # (nodes,) 1 for a wrong tag, and 2 if its label is wrong too
    gold: IntArray  # (columns,) the path of least cost


class Numbering(dict[object, int]):
    """Numbers labels and tags from 1, alike for every fold's HMM."""

    def __missing__(self, name: object) -> int:
        return self.setdefault(name, len(self) + 1)

    def classes(self, labels: list[str], native: list[str]) -> tuple[IntArray, IntArray]:
        coarse = [self[label] for label in labels]
        fine = [self[pair] for pair in zip(labels, native, strict=True)]
        return np.array(coarse, np.int32), np.array(fine, np.int32)

    def of_states(self, hmm: RefinedModel) -> Classes:
        printed = hmm.tagset(), hmm.tagset("native")
        names = [np.array(one.names, object)[one.tags[1:]].tolist() for one in printed]
        return Classes(*(np.insert(numbers, 0, 0) for numbers in self.classes(*names)))

    def of_tokens(self, corpus: Corpus, about: About) -> tuple[IntArray, IntArray]:
        count = len(corpus.fine_tags)
        by_word = about.tagset in ("upos", "penn")
        keys = corpus.word_ids * np.int64(count * by_word) + corpus.tag_ids
        pairs, places = np.unique(keys, return_inverse=True)
        tagged = [(corpus.fine_tags[key % count], corpus.words[key // count]) for key in pairs]
        names = [
            [tagsets.convert(tag, word, about.scheme, target) or tag for tag, word in tagged]
            for target in (about.tagset, "native")
        ]
        labels, tags = self.classes(*names)
        return labels[places], tags[places]


def train_perceptron(
    corpus: Corpus, about: About, seed: int, progress: Callable[[int, int], None] | None
) -> PerceptronModel:
    random = np.random.RandomState(seed % 2**32)  # its stream is frozen, unlike a Generator's
    folds = _folds(len(corpus))
    steps = 1 + len(folds) + EPOCHS
    report = progress or (lambda done, total: None)
    report(0, steps)

    hmm = train_refined(corpus, replace(about, estimator="refined", settings={}))
    numbering = Numbering()
    classes = numbering.of_states(hmm)
    report(1, steps)

    batches: list[Batch] = []
    size = min(len(corpus.word_ids) // BATCHES + 1, BATCH_TOKENS)
    for done, fold in enumerate(folds, 2):
        others = train_refined(corpus.select(np.delete(np.arange(len(corpus)), fold)), hmm.about)
        batches += _batches(others, corpus.select(random.permutation(fold)), numbering, size)
        report(done, steps)

    slots = min(1 << (SLOTS * len(corpus.word_ids)).bit_length(), MOST_SLOTS)
    weights, mean = np.zeros((2, slots), np.float32)
    for epoch in range(EPOCHS):
        for place, number in enumerate(random.permutation(len(batches)).tolist()):
            learn(batches[number], weights, mean, 1 - (epoch + place / len(batches)) / EPOCHS)
        report(2 + len(folds) + epoch, steps)
    return PerceptronModel(about, hmm.tagsets, hmm, classes, Weights.of(mean))


def learn(batch: Batch, weights: Array, mean: Array, remaining: float) -> None:
    """Move the weights towards the gold path, from the one that most violates the margin.

    The update stays in them for the `remaining` share of training, so that is what it adds to
    their mean over all of it.
    """
    rival = _best(batch.features.weigh(weights), MARGIN * batch.costs)
    batch.features.reward(batch.gold, rival, weights, STEP)
    batch.features.reward(batch.gold, rival, mean, STEP * remaining)


def _folds(sentences: int) -> list[Array]:
    """Runs of sentences, so that most documents are held out whole. One sentence has none."""
    return np.array_split(np.arange(sentences), min(FOLDS, sentences)) if sentences > 1 else []


def _batches(hmm: RefinedModel, unseen: Corpus, numbering: Numbering, size: int) -> Iterator[Batch]:
    """The sentences in batches of about `size` tokens."""
    classes = numbering.of_states(hmm)
    labels, tags = numbering.of_tokens(unseen, hmm.about)
    describer = Describer(hmm, classes, unseen.batch())
    firsts = np.flatnonzero(np.diff(unseen.bounds[:-1] // size, prepend=-1)).tolist()
    for first, last in zip(firsts, [*firsts[1:], len(unseen)], strict=True):
        bounds = unseen.bounds[first : last + 1]
        features = describer.features(bounds, MAX_SIZE)
        lattice = features.lattice
        costs = np.zeros(len(lattice.states))
        for offered, right in (classes.labels, labels), (classes.tags, tags):
            by_column = np.insert(right[bounds[0] : bounds[-1]], lattice.bounds, 0)
            costs += offered[lattice.states] != by_column[lattice.node_columns]
        # The right tag may be no candidate. The HMM settles ties among the next best.
        yield Batch(features, costs, _best(lattice, -1e6 * costs))


def _best(lattice: Lattice, bonuses: FloatArray) -> IntArray:
    """The best path when each node has a bonus: its node in each column, boundaries included."""
    path = lattice.columns[:-1].copy()
    chosen = viterbi(replace(lattice, log_emissions=lattice.log_emissions + bonuses)).path
    path[lattice.token_columns] = chosen
    return path
