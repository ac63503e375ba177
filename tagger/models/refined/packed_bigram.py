"""Smoothed bigram transitions, laid out so that an edge costs at most four lookups.

With t and t′ the tags of states s and s′,

    log P(s′ | s) = pair(s, s′)                              if training saw the pair,
                    tags(t, t′) + out(s, t′) + in(t, s′)     otherwise.

`tags` is a dense table. `pair`, `out` and `in` are sparse, with a row for each state, and a row of
`out` or `in` has a default for the entries that it lacks.

All the sparse rows share one array of slots, each row's entries falling in the gaps of the others
(row displacement, after Tarjan and Yao). Entry c of a row is in the slot at the row's base plus c.
Each slot records the base of the row that owns it, so a lookup can tell another row's entry.

`bigram_linker.py` reads them, and says what a state's record holds.
"""

from dataclasses import dataclass

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.models.refined.bigram_linker import LOG_UNIT, BigramLinker, Weigher
from tagger.models.validation import check, require


@dataclass(frozen=True, eq=False)
class BigramTransitions:
    tag_count: int
    records: IntArray  # (states · 8,)
    slots: Array  # (slots,) int64: a log weight in the high half, its row's base in the low
    log_tags: IntArray  # (tags · tags,) by t′ and then t

    def __post_init__(self) -> None:
        check("transitions", self.records, np.int32)
        check("transitions", self.slots, np.int64)
        check("transitions", self.log_tags, np.int32, self.tag_count**2)
        require(self.tag_count > 0 and len(self.records) % 8 == 0, "transitions")
        tags, states, pairs_in, pairs_out, outs, ins, _, _ = self.records.reshape(-1, 8).T
        check("transitions", tags, np.int32, None, 0, self.tag_count)
        check("transitions", states, np.int32, None, 0, len(self))
        slots = len(self.slots)
        for bases in pairs_in, pairs_out:
            require(bases.min() >= 0 and (bases[states] < slots - states).all(), "transitions")
        for bases in outs, ins:
            check("transitions", bases, np.int32, None, 0, slots - self.tag_count + 1)

    def __len__(self) -> int:
        return len(self.records) // 8

    @staticmethod
    def units(probabilities: Array) -> IntArray:
        return np.rint(np.log(probabilities, dtype=float) / LOG_UNIT).astype(np.int32)

    def linker(self, purpose: str) -> BigramLinker:
        return BigramLinker(self)

    def following(self, history: tuple[int, ...], states: IntArray) -> FloatArray:
        """P(state | history), for each of some states."""
        sources = np.full(len(states), history[-1] if history else 0, np.int32)
        return np.exp(Weigher(self).log_probs(sources, states))
