# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""How the perceptron fills a lattice: the HMM's finalists, weighed again by their features."""

from typing import Any

import cython
from cython.cimports.tagger.base.native import Index, Ints
from cython.cimports.tagger.base.pointers import IntPtr
from cython.cimports.tagger.models.driver import Driver
from cython.cimports.tagger.models.perceptron.attributes import Attributes
from cython.cimports.tagger.models.perceptron.features import Features
from cython.cimports.tagger.models.perceptron.finalists import Chooser
from cython.cimports.tagger.models.perceptron.words import WordReader

from corpora.batch import Batch
from tagger.base.arrays import IntArray
from tagger.models.interface import ListedRows
from tagger.models.perceptron.features import Described


class PerceptronDriver(Driver):
    def __init__(self, model: Any, hmm: Driver, exact: cython.bint) -> None:
        """For a `PerceptronModel` and a driver of its HMM. If `exact`, all nodes are finalists."""
        perceptron = model.weights
        self._features = Features(perceptron.weighing(model.classes.by_tag))
        super().__init__(hmm.finder, self._features.lattice)
        self._hmm, self.tokens = hmm, hmm.tokens
        self._words = WordReader(model.hmm.lexicon, *model.word_tables)
        self.attributes = Attributes(*perceptron.hashing)
        gaps = perceptron.label_gap, perceptron.tag_gap
        self._chooser = Chooser(
            hmm.lattice, self._features, self.attributes, model.classes.tags, *gaps, exact
        )

    def use(self, listed: ListedRows | None) -> None:
        self._hmm.use(listed)

    def fill(self, first: Index, last: Index) -> cython.int:
        self._features.clear()
        self._add_lone_sentence(first, last)
        self._features.weigh(0, last - first + 1)
        return 0

    def fill_group(self, bounds: IntPtr, count: Index) -> Index:
        self._features.clear()
        count = self._hmm.fill_group(bounds, count)
        self._words.prefetch(self.tokens, bounds[0], bounds[count])
        i: Index
        for i in range(count):
            start: Index = bounds[i] - bounds[0] + i
            self._add_sentence(bounds[i], bounds[i + 1], start)
            self._features.weigh(start, self.lattice.column_count - 1)
        return count

    def describe(self, batch: Batch, ids: IntArray, bounds: IntArray) -> Described:
        """For training: the sentences of a batch that have these bounds, before any weighing."""
        edges: Ints = bounds.data
        sentence: Index
        self.tokens.look_at(batch, ids)
        self._features.clear()
        with cython.nogil:
            for sentence in range(len(edges) - 1):
                self._add_lone_sentence(edges[sentence], edges[sentence + 1])
        self.use(None)  # which forgets what was queued for this batch
        self.tokens.release()
        return self._features.described(bounds - bounds[0])

    def _add_lone_sentence(self, first: Index, last: Index) -> cython.int:
        """One that has the HMM's lattice to itself."""
        self._words.prefetch(self.tokens, first, last)
        self._hmm.fill(first, last)
        return self._add_sentence(first, last, 0)

    def _add_sentence(self, first: Index, last: Index, start: Index) -> cython.int:
        """One that starts from this column of the HMM's lattice."""
        self._words.read(self.tokens, first, last, self.attributes)
        self._chooser.add_finalists(start, start + last - first + 1)
        return self.attributes.add_contexts(self._features)
