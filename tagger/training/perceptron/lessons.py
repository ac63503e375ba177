"""What the perceptron learns from: sentences as an HMM that never saw them reads them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from corpora import Corpus, tagsets
from tagger.base.arrays import Array, IntArray
from tagger.models.metadata import About
from tagger.models.perceptron.driver import PerceptronDriver
from tagger.models.perceptron.features import Described
from tagger.models.perceptron.model import Classes, PerceptronModel
from tagger.models.refined.model import RefinedModel
from tagger.training.perceptron.learner import Lesson
from tagger.trellis.lattice import Lattice
from tagger.trellis.viterbi import viterbi

LESSON_TOKENS = 1000  # more have less overhead; fewer mix the corpus's parts better
# By how much the gold path has to win, for each wrong tag and again for each wrong label.
MARGIN = 6.0
# And again where the right label is not the word's commonest, so that context outweighs habit.
SURPRISE_MARGIN = 3.0


class Numbering(dict[object, int]):
    """Numbers the labels and tags of a corpus from 1, alike for every fold's HMM.

    A label is what a state prints by default, and a tag is a label with a native tag. The labels
    come first, then the tags, each commonest first.
    """

    def __init__(self, corpus: Corpus, about: About) -> None:
        self.about = about
        for names, ids in self._named(corpus):
            for commonest in np.argsort(-np.bincount(ids), kind="stable").tolist():
                self[names[commonest]]

    def __missing__(self, name: object) -> int:
        return self.setdefault(name, len(self) + 1)

    def of_tokens(self, corpus: Corpus) -> tuple[IntArray, IntArray]:
        """Each token's label and tag."""
        labels, tags = (self._numbers(*named) for named in self._named(corpus))
        return labels, tags

    def of_states(self, hmm: RefinedModel) -> Classes:
        label, native = hmm.tagset(), hmm.tagset("native")
        named = _paired(label.names, label.tags[1:], native.names, native.tags[1:])
        return Classes(*(np.insert(self._numbers(*one), 0, 0) for one in named))

    def labels_by_tag(self) -> IntArray:
        """The label of each number that is a tag's, and 0 for the rest."""
        labels = [self[name[0]] if isinstance(name, tuple) else 0 for name in self]
        return np.array([0, *labels], np.int32)

    def _named(self, corpus: Corpus) -> list[tuple[list, Array]]:
        scheme, default = self.about.scheme, self.about.tagset
        labels, native = (tagsets.convert_tokens(corpus, scheme, to) for to in (default, "native"))
        return _paired(*labels, *native)

    def _numbers(self, names: list, ids: Array) -> IntArray:
        return np.array([self[name] for name in names], np.int32)[ids]


def _paired(
    labels: list[str], label_ids: Array, natives: list[str], native_ids: Array
) -> list[tuple[list, Array]]:
    """The names and ids of some items' labels, and those of their tags."""
    keys = label_ids * np.int32(len(natives)) + native_ids
    is_used = np.bincount(keys) > 0
    pairs = (divmod(key, len(natives)) for key in np.flatnonzero(is_used).tolist())
    tags = [(labels[label], natives[native]) for label, native in pairs]
    return [(labels, label_ids), (tags, (is_used.cumsum(dtype=np.int32) - 1)[keys])]


def lessons(model: PerceptronModel, unseen: Corpus, numbering: Numbering) -> Iterator[Lesson]:
    """The sentences, in order, as a model with any weights would describe them."""
    labels, tags = numbering.of_tokens(unseen)
    by_tag = numbering.labels_by_tag()
    batch, driver = unseen.batch(), model.driver("shortlist")
    assert isinstance(driver, PerceptronDriver)
    ids = driver.find(batch)
    usual = np.append(by_tag[model.word_tables[1]], 0)[ids]
    surprising = (usual != labels) & (ids >= 0)
    starts = np.flatnonzero(np.diff(unseen.bounds[:-1] // LESSON_TOKENS, prepend=-1)).tolist()
    for first, last in zip(starts, [*starts[1:], len(unseen)], strict=True):
        bounds = unseen.bounds[first : last + 1]
        tokens = slice(bounds[0], bounds[-1])
        described = driver.describe(batch, ids, bounds)
        yield _lesson(described, by_tag, labels[tokens], tags[tokens], surprising[tokens])


def best_nodes(lattice: Lattice) -> IntArray:
    """The best path's node in each column, boundaries included."""
    path = lattice.columns[:-1].copy()
    path[lattice.token_columns] = viterbi(lattice).path
    return path


def _lesson(
    described: Described, by_tag: IntArray, labels: IntArray, tags: IntArray, surprising: Array
) -> Lesson:
    lattice = described.lattice
    widths = np.diff(lattice.columns)

    def by_node(by_token: Array) -> Array:
        return np.insert(by_token, lattice.bounds, 0).repeat(widths)

    wrong_label = by_tag[described.tags] != by_node(labels)
    faults = (described.tags != by_node(tags)) + wrong_label.astype(np.float32)
    bonuses = MARGIN * faults + SURPRISE_MARGIN * (wrong_label & by_node(surprising))
    # The right tag may be no finalist. The HMM then settles ties among the next best.
    gold = best_nodes(replace(lattice, log_emissions=lattice.log_emissions - 1e6 * faults))
    return Lesson(described, bonuses.astype(np.float32), gold, labels)
