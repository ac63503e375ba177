"""What inference and sampling need of a model."""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple, Protocol

from corpora.batch import Batch
from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.models.metadata import Tagset
from tagger.trellis.lattice import Lattice

UNKNOWN = "<unk>"  # how the unknown-word event is written
END = "</s>"  # and the end of a sentence

Narrow = Callable[[Lattice], Lattice] | None
Purpose = Literal["shortlist", "exact", "scoring"]


class DeadEnd(NamedTuple):
    """Where every path through an impossible sentence stops."""

    place: int  # of the first token that no path reaches; the length if only the end fails
    reached: IntArray  # the states just before it; none at the start
    emitters: IntArray  # the states that can emit it


class Listed(NamedTuple):
    """The words of a text that are in a user's lexicon."""

    places: IntArray  # (tokens,) in `words`, or -1
    words: list[str]
    allowed: Array  # (words, tags) bool: whether each word may take each tag
    tagset: Tagset


class ListedRows(NamedTuple):
    """The candidates of those words. Row r is places `bounds[r]` to `bounds[r + 1]`."""

    rows: IntArray  # (tokens,) or -1
    bounds: IntArray
    states: IntArray
    log_weights: FloatArray


class Itemised(NamedTuple):
    """A text's scores, with what its unknown words cost.

    The *unspelt* score takes each unknown word as the whole unknown-word event.
    """

    log_steps: FloatArray  # (tokens + sentences,) log P(a token or an end | all before it)
    unknown: Array  # (unknown tokens,) their places, in order
    unknown_log_prob: float  # their steps' part of the unspelt score
    spelling_log_prob: float  # the text's score less its unspelt score


class Prepared(NamedTuple):
    """A text whose words a model has looked up."""

    ids: IntArray  # (tokens,) in the model's vocabulary, or -1
    # The lattice of the sentences with some bounds, within a limit on its size.
    build: Callable[[IntArray, int, Narrow], Lattice]
    # The rest are shortcuts that a model may offer, so that no `Lattice` need be built.
    best_states: Callable[[], IntArray] | None = None  # (tokens,) 0 in an impossible sentence
    # The steps of `Itemised`: without spellings, with them, and with its other fields too.
    log_steps: Callable[[], FloatArray] | None = None
    spelt_steps: Callable[[], FloatArray] | None = None
    itemised: Callable[[], Itemised] | None = None
    # Given each state's tag, and whether to decode by posteriors: the states and their confidence.
    confident_states: Callable[[IntArray, bool], tuple[IntArray, FloatArray] | None] | None = None
    dead_end: Callable[[int], DeadEnd] | None = None  # of the impossible sentence with this number
    approximated: Callable[[], int] = lambda: 0  # sentences so far that had paths left out


class LatticeModel(Protocol):
    """The part of `Model` that the modules below it use. `Model` documents each member."""

    @property
    def has_end(self) -> bool: ...
    @property
    def spells(self) -> bool: ...
    def log_spellings(self, words: Batch, tokens: Array, states: Array) -> FloatArray: ...
    def prepare(self, text: Batch, purpose: Purpose) -> Prepared: ...
    def prepare_listed(self, text: Batch, purpose: Purpose, listed: Listed) -> Prepared: ...
    def is_scored(self, ids: IntArray) -> Array: ...
    def require_probabilities(self) -> None: ...
    def state_name(self, state: int) -> str: ...
    def tagset(self, name: str | None = None) -> Tagset: ...
    def walker(self, uniform: Callable[[], float]) -> Callable[[], Iterator[tuple[str, int]]]: ...
