"""What the parser of a tagged format returns."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from corpora.batch import Batch
from corpora.kernels.columns import Column

if TYPE_CHECKING:
    from corpora.corpus import Written


class Annotated(NamedTuple):
    """The words of a passage, with a cell for each in `tags` and in every other column."""

    batch: Batch
    tags: Column
    columns: Mapping[str, Column] = {}  # by name, such as "lemma"
    written: "tuple[Written, ...] | None" = None  # (sentences,)
