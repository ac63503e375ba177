"""What inference and sampling need of a model."""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple, Protocol

from corpora.batch import Batch
from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.models.metadata import Tagset
from tagger.trellis.lattice import Lattice

UNKNOWN = "<unk>"  # how the unknown-word event is written

Narrow = Callable[[Lattice], Lattice] | None
Purpose = Literal["shortlist", "exact", "scoring"]


class Prepared(NamedTuple):
    """A text whose words a model has looked up."""

    ids: IntArray  # (tokens,) in the model's vocabulary, or -1
    # The lattice of the sentences with some bounds, within a limit on its size.
    build: Callable[[IntArray, int, Narrow], Lattice]
    share: Callable[[int, int], Lattice] | None = None  # for one sentence's tokens, with `shifts`
    # Two shortcuts that a model may offer. `build` explains a sentence that they find impossible.
    best_states: Callable[[], IntArray] | None = None  # (tokens,) 0 in an impossible sentence
    log_steps: Callable[[], FloatArray] | None = None  # (tokens + sentences,) as in `Scored`


class LatticeModel(Protocol):
    """The part of `Model` that the modules below it use. `Model` documents each member."""

    @property
    def has_end(self) -> bool: ...
    def prepare(self, text: Batch, purpose: Purpose) -> Prepared: ...
    def is_scored(self, ids: IntArray) -> Array: ...
    def require_probabilities(self) -> None: ...
    def state_name(self, state: int) -> str: ...
    def tagset(self, name: str | None = None) -> Tagset: ...
    def walker(self, uniform: Callable[[], float]) -> Callable[[], Iterator[tuple[str, int]]]: ...
