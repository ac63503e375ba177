"""What the parser of a tagged format returns."""

from collections.abc import Mapping
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

from corpora.batch import Batch
from corpora.kernels.columns import Column

if TYPE_CHECKING:
    from corpora.corpus import Written


class Need(Enum):
    """What a parser's caller needs of the input."""

    WORDS = auto()  # its tags are ignored
    TAGS = auto()  # a word with none is an error
    SOME_TAGS = auto()  # a tag may be blank


class Annotated(NamedTuple):
    """The words of a passage, with a cell for each in `tags` and in every other column."""

    batch: Batch
    tags: Column
    columns: Mapping[str, Column] = {}  # by name, such as "lemma"
    written: "tuple[Written, ...] | None" = None  # (sentences,)
