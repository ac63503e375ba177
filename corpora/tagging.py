"""What a tagger hands to a writer."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

PLAIN = ("word", "tag")  # the columns that are printed unless others are asked for
NO_FEATURES = "_"  # the value of "feats" for a word that has none


class Labels(NamedTuple):
    """Token i has the label `names[ids[i]]`, or none where the id is -1."""

    ids: NDArray[np.int32]  # (tokens,)
    names: Sequence[str]


class Paths(NamedTuple):
    """Sentence s has paths `bounds[s]` to `bounds[s + 1]`, best first; none if it is impossible."""

    bounds: NDArray[np.int32]  # (sentences + 1,)
    log_probs: NDArray[np.float64]  # (paths,)
    tags: NDArray[np.int32]  # path after path, each as long as its sentence

    def layout(self, sentence_bounds: NDArray[np.int32]) -> tuple[NDArray, NDArray[np.int32]]:
        """Each path's sentence (paths,), and the bounds of the paths in `tags` (paths + 1,)."""
        sentences = np.repeat(np.arange(len(self.bounds) - 1), np.diff(self.bounds))
        edges = np.zeros(len(sentences) + 1, np.int32)
        np.cumsum(np.diff(sentence_bounds)[sentences], out=edges[1:])
        return sentences, edges


Values = Labels | NDArray  # a label or a number for each token; a number that it lacks is NaN


class Tagging(NamedTuple):
    """The tags of a batch. Every token of a sentence that the model cannot produce has -1."""

    tags: NDArray[np.int32]  # (tokens,), indexes into `names`
    names: Sequence[str]
    columns: Mapping[str, Values] = {}  # what else is known of each token, by name
    order: Sequence[str] = PLAIN  # those to print: "word", "tag" and names of `columns`
    paths: Paths | None = None

    def column(self, name: str) -> Values:
        return Labels(self.tags, self.names) if name == "tag" else self.columns[name]
