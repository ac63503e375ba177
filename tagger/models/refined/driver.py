# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""How the refined model fills a lattice."""

import cython
from cython.cimports.tagger.base.native import Index
from cython.cimports.tagger.models.driver import Driver
from cython.cimports.tagger.models.refined.candidates import Gatherer
from cython.cimports.tagger.models.refined.linker import Linker
from cython.cimports.tagger.models.vocabulary import WordFinder

from tagger.models.interface import Purpose
from tagger.models.refined.lexicon import Lexicon


class RefinedDriver(Driver):
    def __init__(self, lexicon: Lexicon, linker: Linker, purpose: Purpose) -> None:
        super().__init__(WordFinder(lexicon.vocabulary), linker.lattice)
        self.gatherer, self.linker = Gatherer(lexicon, purpose), linker

    def fill(self, first: Index, last: Index) -> cython.int:
        self.gatherer.gather(self.tokens, first, last, self.linker.candidates)
        return self.linker.link()
