# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""How the refined model fills a lattice."""

import cython
from cython.cimports.tagger.base.exponential import exponentiate
from cython.cimports.tagger.base.native import Index
from cython.cimports.tagger.models.driver import Driver
from cython.cimports.tagger.models.linker import Linker
from cython.cimports.tagger.models.refined.candidates import Gatherer
from cython.cimports.tagger.models.refined.speller import Speller
from cython.cimports.tagger.models.vocabulary import WordFinder

from tagger.models.interface import ListedRows, Purpose
from tagger.models.refined.lexicon import Lexicon
from tagger.models.refined.spelling_model import SpellingModel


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
        self.speller = Speller(spelling.automaton, lexicon.scored) if spelling else None

    def use(self, listed: ListedRows | None) -> None:
        self.gatherer.use(listed)

    def fill(self, first: Index, last: Index) -> cython.int:
        self.gatherer.gather(self.tokens, first, last, self.linker.candidates)
        return self.linker.link()

    def spell(self, first: Index, last: Index) -> cython.bint:
        if self.speller is None:
            return False
        ids, columns, log_spellings = self.tokens.ids, self.lattice.columns, self.log_spellings
        found: cython.bint = False
        token: Index
        head: Index
        for token in range(first, last):
            column: Index = token - first + 1
            log_spellings[column] = 0.0
            if not self.speller.is_unknown(ids[token]):
                continue
            log_spellings[column], head = self.speller.spell(self.tokens, token)
            if head < 0:
                continue
            found = True
            self.speller.automaton.add_log_ratios(head, self.lattice, column)
            exponentiate(
                self.lattice.log_emissions,
                self.lattice.emissions,
                columns[column],
                columns[column + 1],
            )
        return found
