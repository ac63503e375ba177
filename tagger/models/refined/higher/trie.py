"""Transitions of order 3 or 4, laid out so that an edge needs no hashing, and a file no rebuilding.

The tables of `refined/tables.py` become sparse rows that interlock in one array of 32-bit *slots*,
as `base/displacement.py` shows. A row is known by its *base*, and its entry for column c begins at
base + width · c, with a word that says which column it is:

    an event      (c + 1) · 256 + the code of its ratio
    a context     the same for a next tag; then γ of the states that have the tag, and their row
    a history     (c + 1) · 256; γ of its next tags, and their row; up to two rows of `PARENTS`

A state's column is its place among the states of its tag, since short rows interlock more tightly.
The histories of one state are in no row, but in a *record* for each state, and one for each tag.
Base 0 is an empty row, and slot 0 stands for whatever training never saw: ratios of 0, and γ = 1.

The records are checked when a model is opened. The slots are too many for that, and may be a mapped
file, so `linker.py` is safe whatever they hold: it caps each base and each probability.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from corpora.caching import cached_property
from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.models.refined.higher.linker import (
    RECORD_FIELDS,
    TAG_RECORD_FIELDS,
    HistoryLinker,
    Lookups,
)
from tagger.models.validation import check, require

# Each level's pattern and those that it backs off to, as `Lookups` has them written out.
TAG_BACKOFF = {
    "": [], "t": [""], "f": ["t"], "s": ["f"],
    "tt": ["t"], "st": ["tt"], "ts": ["s", "st"], "ss": ["ts"],
    "ttt": ["tt"], "stt": ["ttt"], "tts": ["ss", "stt"],
}  # fmt: skip
STATE_BACKOFF = {
    "": [], "t": [""], "s": ["t"],
    "s-": ["t"], "ss": ["s", "s-"],
    "s--": ["t"], "sss": ["ss", "s--"],
}  # fmt: skip

# How a history is found: in a row of its parent, the history that sees this of each of its states.
# The column is what that leaves out: a tag, a state's place (p), or a state.
PARENTS = {
    "tt": ("-t", "t"), "ts": ("-s", "t"), "st": ("s-", "t"), "ss": ("ts", "p"),
    "ttt": ("-tt", "t"), "stt": ("ttt", "p"), "tts": ("-ts", "t"), "sss": ("-ss", "s"),
}  # fmt: skip

# The ratio that each code stands for. Rounding to one moves a ratio by at most 4.4%.
CODES_PER_OCTAVE, CODE_OF_ONE = 8, 168
RATIOS = np.append(0, 2 ** ((np.arange(1, 256) - CODE_OF_ONE) / CODES_PER_OCTAVE)).astype("f4")
FLOAT_TWO = 0x40000000  # the bits of any float from 0 to 2 are less than these
MOST_STATES = 2**23 - 2  # a column shares its word with a code


def codes_of(ratios: Array, step: int = 1) -> Array:
    """The nearest code that is a multiple of `step`, as uint8; 0 for a ratio too small for any."""
    codes = np.log2(np.maximum(ratios, RATIOS[1] / 2)) * CODES_PER_OCTAVE + CODE_OF_ONE
    return (np.rint(codes / step).clip(0, 255 // step) * step).astype(np.uint8)


class HigherOrder(ABC):
    """Transitions of order 3 or 4, however they are stored."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def laid_out(self) -> "TrieTransitions": ...

    @cached_property
    def _lookups(self) -> Lookups:
        return Lookups(self.laid_out(), RATIOS)

    def linker(self, purpose: str) -> HistoryLinker:
        return HistoryLinker(self._lookups, purpose == "shortlist")

    def following(self, history: Sequence[int], states: IntArray) -> FloatArray:
        """P(state | history) for each of the states.

        A history that is empty, or begins with state 0, is the start of a sentence. Nothing is
        known of what came before any other.
        """
        given = np.array([*history] or [0], np.int32), np.ascontiguousarray(states, np.int32)
        if not all(one.min(initial=0) >= 0 and one.max(initial=0) < len(self) for one in given):
            raise IndexError("the model has no such state")
        result = np.empty(len(states))
        HistoryLinker(self._lookups, True).following(given[0], given[1], result)
        return result


@dataclass(frozen=True, eq=False)
class TrieTransitions(HigherOrder):
    order: int
    mixtures: list[float]  # as in `Tables`
    records: IntArray  # (states · fields,) with `RECORD_FIELDS`; a float is there as its bits
    tag_records: IntArray  # (tags · fields,) with `TAG_RECORD_FIELDS`
    slots: IntArray = field(metadata={"mapped": True})
    # (slots,) float32 in place of the codes, for an older file, whose scores must stay the same
    exact_ratios: Array | None = None

    def __post_init__(self) -> None:
        require(type(self.order) is int and self.order in (3, 4), "transitions")
        check_mixtures(self.order, self.mixtures)
        for array in self.records, self.tag_records, self.slots:
            check("transitions", array, np.int32)
        tag_count = len(self.tag_records) // len(TAG_RECORD_FIELDS)
        require(0 < tag_count <= len(self) <= MOST_STATES, "transitions")
        require(widest_row(len(self)) <= len(self.slots) < 2**31, "transitions")
        limits = {"tag": tag_count, "state": len(self), "place": len(self)}
        for array, names in (self.records, RECORD_FIELDS), (self.tag_records, TAG_RECORD_FIELDS):
            highest = array.view(np.uint32).reshape(-1, len(names)).max(axis=0).tolist()
            for name, value in zip(names, highest, strict=True):
                is_float = name.endswith(("gamma", "share"))
                limit = FLOAT_TWO if is_float else limits.get(name, self.last_base + 1)
                require(value < limit, "transitions")
        if self.exact_ratios is not None:
            check("transitions", self.exact_ratios, np.float32, len(self.slots))

    def __len__(self) -> int:
        return len(self.records) // len(RECORD_FIELDS)

    @property
    def last_base(self) -> int:
        """The highest base from which every column of any row is among the slots."""
        return len(self.slots) - widest_row(len(self))

    def laid_out(self) -> "TrieTransitions":
        return self


def widest_row(states: int) -> int:
    """How many slots a row can reach across, with as many columns as states, of 5 words each."""
    return 5 * (states + 1)


def patterns_of(order: int) -> list[str]:
    """The patterns that have tables, each after its parent."""
    return [one for one in ("t", "f", "s", "s-", "s--", *PARENTS) if len(one) < order]


def check_mixtures(order: int, mixtures: list[float]) -> None:
    require(isinstance(mixtures, list) and len(mixtures) == 4 * (order - 2), "levels")
    require(all(0 <= weight <= 1 for weight in mixtures), "levels")


def check_backoff(order: int, *factors: dict[str, dict[str, float]]) -> None:
    """Require that the levels of the two factors back off as `Lookups` has them."""
    for found, wanted in zip(factors, (TAG_BACKOFF, STATE_BACKOFF), strict=True):
        shape = [(pattern, list(lower)) for pattern, lower in found.items()]
        require(shape == [item for item in wanted.items() if len(item[0]) < order], "levels")
