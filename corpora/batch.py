"""A block of sentences as spans of one UTF-8 buffer, so that no token is a Python object."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Batch:
    """Token i is `text[starts[i]:ends[i]]`; sentence s is tokens `bounds[s]` to `bounds[s + 1]`."""

    text: bytes
    starts: NDArray[np.int32]  # (tokens,)
    ends: NDArray[np.int32]  # (tokens,)
    bounds: NDArray[np.int32]  # (sentences + 1,)
    format: str = ""  # what it was read as; for conllu, `text` holds the original lines
    offset: int = 0  # how many characters of that file come before `text`

    @classmethod
    def of(cls, sentences: Sequence[Sequence[str]]) -> "Batch":
        """Lay out sentences that are already split into tokens."""
        tokens = [token.encode() for sentence in sentences for token in sentence]
        edges = np.cumsum([0, *map(len, tokens)], dtype=np.int32)
        bounds = np.cumsum([0, *map(len, sentences)], dtype=np.int32)
        return cls(b"".join(tokens), edges[:-1], edges[1:], bounds)

    def sentences(self) -> list[list[str]]:
        """The tokens as strings, a list a sentence."""
        spans = zip(self.starts.tolist(), self.ends.tolist(), strict=True)
        tokens = [self.text[start:end].decode() for start, end in spans]
        return [tokens[first:last] for first, last in pairwise(self.bounds.tolist())]

    def filled_bounds(self) -> NDArray[np.int32]:
        """The bounds of the sentences that are not empty."""
        return self.bounds[np.append(True, np.diff(self.bounds) > 0)]
