# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""How the refined model fills a lattice."""

import cython
from cython.cimports.tagger.base.exponential import exponentiate
from cython.cimports.tagger.base.native import Index
from cython.cimports.tagger.base.pointers import IntPtr, double_at
from cython.cimports.tagger.models.driver import Driver
from cython.cimports.tagger.models.linker import Linker
from cython.cimports.tagger.models.refined.candidates import Gatherer
from cython.cimports.tagger.models.refined.speller import Speller
from cython.cimports.tagger.models.vocabulary import WordFinder

from tagger.models.interface import ListedRows, Purpose
from tagger.models.refined.lexicon import Lexicon
from tagger.models.refined.speller import WHOLE_EVENT
from tagger.models.refined.spelling_model import SpellingModel

# Sentences share a lattice of up to this many columns, so that they share their waits for memory.
GROUP = cython.declare(cython.const[cython.int], 160)


class RefinedDriver(Driver):
    def __init__(
        self,
        lexicon: Lexicon,
        linker: Linker,
        purpose: Purpose,
        spelling: SpellingModel | None = None,
    ) -> None:
        super().__init__(WordFinder(lexicon.vocabulary), linker.lattice)
        self.gatherer, self.linker = Gatherer(lexicon, purpose), linker
        self.speller = (
            Speller(spelling.automaton, lexicon.scored, WHOLE_EVENT) if spelling else None
        )

    def use(self, listed: ListedRows | None) -> None:
        self.gatherer.use(listed)

    def fill(self, first: Index, last: Index) -> cython.int:
        self.gatherer.gather(self.tokens, first, last, self.linker.candidates, 0)
        return self.linker.link()

    def fill_group(self, bounds: IntPtr, count: Index) -> Index:
        if self.linker.candidates is not self.lattice:  # a higher order links a sentence at a time
            return Driver.fill_group(self, bounds, count)
        size: Index = 1
        while size < count and bounds[size + 1] - bounds[0] + size < GROUP:
            size += 1
        i: Index
        for i in range(size):
            start: Index = bounds[i] - bounds[0] + i
            self.gatherer.gather(self.tokens, bounds[i], bounds[i + 1], self.lattice, start)
        self.linker.link()
        return size

    def find_spellings(self) -> None:
        if self.speller is not None:
            self.speller.spell_unknown(self.tokens)
            self._passed = 0  # how many unknown tokens come before the lattice

    def spell(self, bounds: IntPtr, count: Index) -> Index:
        if self.speller is None:
            return 0
        places: IntPtr = self.speller.places
        while places[self._passed] < bounds[0]:
            self._passed += 1
        self.log_spellings = double_at(self.speller.log_probs, self._passed)
        spelt: Index = 0
        sentence: Index = 0
        token: Index
        while (token := places[self._passed + spelt]) < bounds[count]:
            while bounds[sentence + 1] <= token:
                sentence += 1
            self.spelt_columns[spelt] = token - bounds[0] + sentence + 1
            self.charge(self.spelt_columns[spelt], self.speller.heads[self._passed + spelt])
            spelt += 1
        return spelt

    def charge(self, column: Index, head: Index) -> cython.void:
        """Make a column's emissions those of an unknown word with this head, if it is not -1."""
        if head >= 0 and self.speller is not None:
            self.speller.automaton.add_log_ratios(head, self.lattice, column)
            first: Index = self.lattice.columns[column]
            last: Index = self.lattice.columns[column + 1]
            exponentiate(self.lattice.log_emissions, self.lattice.emissions, first, last)
