# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""How the refined model fills a lattice."""

import cython
import numpy as np
from cython.cimports.tagger.base.exponential import exponentiate
from cython.cimports.tagger.base.native import Index
from cython.cimports.tagger.base.pointers import char_pointer
from cython.cimports.tagger.models.driver import Driver
from cython.cimports.tagger.models.linker import Linker
from cython.cimports.tagger.models.refined.candidates import Gatherer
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
        ids, starts, ends = self.tokens.ids, self.tokens.starts, self.tokens.ends
        columns, log_spellings, scored = self.lattice.columns, self.log_spellings, self.scored
        found: cython.bint = False
        token: Index
        head: Index
        for token in range(first, last):
            column: Index = token - first + 1
            log_spellings[column] = 0.0
            if ids[token] >= 0 and scored[ids[token]]:
                continue
            if self.speller.is_whole_event(self.tokens.text, starts[token], ends[token]):
                continue
            found = True
            log_spellings[column], head = self.speller.spell(
                self.tokens.text, starts[token], ends[token]
            )
            self.speller.add_log_ratios(head, self.lattice, column)
            exponentiate(
                self.lattice.log_emissions,
                self.lattice.emissions,
                columns[column],
                columns[column + 1],
            )
        return found
