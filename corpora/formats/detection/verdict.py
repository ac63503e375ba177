"""What detection finds."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from corpora.formats.spreadsheet import Sheet


class Verdict(NamedTuple):
    format: str  # "text" for prose
    note: str = ""  # what to say, in place of the format's name
    # For tsv with no header row, what the first rows had, and so every row must have:
    tag_column: int | None = None  # from 0
    one_column: bool = False
    sheet: "Sheet | None" = None  # for tsv with other separators, or with a title
    others: Mapping[str, int] = {}  # the named columns of a corpus with no header row, from 0
    ends_at_sent: bool = False  # for tsv that is TreeTagger's output
