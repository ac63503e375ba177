# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""How the refined model fills a lattice."""

import cython
import numpy as np
from cython.cimports.tagger.base.exponential import exponentiate
from cython.cimports.tagger.base.native import Index
from cython.cimports.tagger.base.pointers import char_pointer
from cython.cimports.tagger.models.driver import Driver
from cython.cimports.tagger.models.refined.candidates import Gatherer
from cython.cimports.tagger.models.refined.linker import Linker
from cython.cimports.tagger.models.refined.spelling_model import Speller
from cython.cimports.tagger.models.vocabulary import WordFinder

from tagger.models.interface import ListedRows, Purpose
from tagger.models.refined.lexicon import Lexicon


class RefinedDriver(Driver):
    def __init__(
        self, lexicon: Lexicon, linker: Linker, purpose: Purpose, speller: Speller | None = None
    ) -> None:
        super().__init__(WordFinder(lexicon.vocabulary), linker.lattice)
        self.gatherer, self.linker = Gatherer(lexicon, purpose), linker
        self.speller, self.scored = speller, char_pointer(lexicon.scored.view(np.int8))

    def use(self, listed: ListedRows | None) -> None:
        self.gatherer.use(listed)

    def fill(self, first: Index, last: Index) -> cython.int:
        self.gatherer.gather(self.tokens, first, last, self.linker.candidates)
        return self.linker.link()

    def spell(self, first: Index, last: Index) -> cython.bint:
        if self.speller is None:
            return False
        log_emissions = self.lattice.log_emissions
        found: cython.bint = False
        token: Index
        node: Index
        head: Index
        for token in range(first, last):
            column: Index = token - first + 1
            self.log_spellings[column] = 0.0
            if self._is_spelt(token):
                found = True
                self.log_spellings[column], head = self.speller.spell(
                    self.tokens.text, self.tokens.starts[token], self.tokens.ends[token]
                )
                start: Index = self.lattice.columns[column]
                end: Index = self.lattice.columns[column + 1]
                for node in range(start, end):
                    state: Index = self.lattice.states[node]
                    log_emissions[node] += self.speller.log_ratio(head, state)
                exponentiate(log_emissions, self.lattice.emissions, start, end)
        return found

    def _is_spelt(self, token: Index) -> cython.bint:
        if self.tokens.ids[token] >= 0 and self.scored[self.tokens.ids[token]]:
            return False
        return self.speller is not None and not self.speller.is_whole_event(
            self.tokens.text, self.tokens.starts[token], self.tokens.ends[token]
        )
