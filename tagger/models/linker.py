# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The step from a sentence's candidates to its lattice, which each order takes in its own way."""

import cython
from cython.cimports.tagger.trellis.workspace import Workspace


class Linker:
    """One thread's means of adding edges. At order 2 its two workspaces are the same one."""

    def __init__(self, candidates: Workspace, lattice: Workspace) -> None:
        self.candidates, self.lattice = candidates, lattice

    def link(self) -> cython.int:
        """Make `lattice` from the columns, states and emissions in `candidates`."""
        return 0
