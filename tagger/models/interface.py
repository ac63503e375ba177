"""What inference and sampling need of a model."""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple, Protocol

from corpora.batch import Batch
from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.models.decoder import Decoder
from tagger.models.metadata import Tagset

UNKNOWN = "<unk>"  # how the unknown-word event is written
END = "</s>"  # and the end of a sentence

Purpose = Literal["shortlist", "exact", "scoring"]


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


class LatticeModel(Protocol):
    """The part of `Model` that the modules below it use. `Model` documents each member."""

    @property
    def has_end(self) -> bool: ...
    def prepare(self, text: Batch, purpose: Purpose) -> Decoder: ...
    def prepare_listed(self, text: Batch, purpose: Purpose, listed: Listed) -> Decoder: ...
    def require_probabilities(self) -> None: ...
    def state_name(self, state: int) -> str: ...
    def tagset(self, name: str | None = None) -> Tagset: ...
    def walker(self, uniform: Callable[[], float]) -> Callable[[], Iterator[tuple[str, int]]]: ...
