"""Which documents `filter` keeps."""

from typing import NamedTuple


class Keep(NamedTuple):
    max_bits: float
