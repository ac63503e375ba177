"""What a model records of where it came from, and the tagsets that it can print."""

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from tagger.base.arrays import Array, IntArray
from tagger.base.hashing import Keys, combine
from tagger.models.validation import check, check_names, require

if TYPE_CHECKING:
    from tagger.models.morphology.model import Morphology
    from tagger.models.segmenter.model import Segmenter

SKETCH_SIZE = 8192  # the smallest fingerprints are kept, so any text can be sampled the same way


@dataclass(frozen=True, eq=False)
class Tagset:
    names: list[str]
    tags: IntArray  # (states,) each state's place in `names`; -1 for the boundary, state 0

    def __post_init__(self) -> None:
        check_names("tags", self.names)
        check("tags", self.tags, np.int32, None, -1, len(self.names))
        require(self.tags[0] == -1 and (self.tags[1:] >= 0).all(), "tags")

    @classmethod
    def of(cls, tags: list[str]) -> "Tagset":
        """From the tag of each state after the boundary."""
        numbers = {name: number for number, name in enumerate(dict.fromkeys(tags))}
        return cls(list(numbers), np.array([-1, *map(numbers.__getitem__, tags)], np.int32))


@dataclass(frozen=True, eq=False)
class About:
    estimator: str
    order: int
    tagset: str = "native"  # what it prints unless asked for another
    scheme: str = "other"  # what its native tags are: brown, penn, universal, upos, conllu, other
    corpus: str = ""
    split: str = ""  # of a named corpus
    sentences: int = 0
    tokens: int = 0
    min_count: int = 1
    settings: dict[str, Any] = field(default_factory=dict)  # of the estimator, such as add_k
    conventions: dict[str, Any] = field(default_factory=dict)  # the tokeniser's rules
    sketch: Array = field(default_factory=lambda: np.zeros(0, np.uint32))  # see `sketch`
    segmenter: "Segmenter | None" = None  # turns the tokeniser's tokens into the corpus's words
    # The native tags that are UPOS names, for words with no XPOS. An older file does not say.
    xpos_gaps: list[str] | None = None
    terms: str = ""  # of its corpora's licences, where they are known
    # How familiar text in its language looks to it, by held-out sentences. An older file has none.
    held_out: dict[str, Any] = field(default_factory=dict)
    tokenization: str = "prose"  # how its training text was split, and so how running text is
    morphology: "Morphology | None" = None  # gives lemmas and features, if its corpus had them

    def __post_init__(self) -> None:
        require(self.tokenization in ("prose", "spaces", "chars"), "details")
        for one in fields(self):
            kind = getattr(one.type, "__origin__", one.type)
            if kind in (str, int, dict):
                require(isinstance(getattr(self, one.name), kind), "details")
        check("details", self.sketch, np.uint32)
        check_names("details", [] if self.xpos_gaps is None else self.xpos_gaps)
        if self.segmenter is not None:
            from tagger.models.segmenter.model import Segmenter

            require(isinstance(self.segmenter, Segmenter), "details")
        if self.morphology is not None:
            from tagger.models.morphology.model import Morphology

            require(isinstance(self.morphology, Morphology), "details")

    @property
    def habits(self) -> dict[str, Any]:
        """Another name for `conventions`, which programs may use."""
        return self.conventions


def _fingerprints(keys: Keys, bounds: IntArray) -> Array:
    pairs = combine(keys, np.roll(keys, 1) >> 1)
    pairs[bounds[:-1]] = keys[bounds[:-1]]
    return np.add.reduceat(pairs, bounds[:-1]).astype(np.uint32)


def sketch(keys: Keys, bounds: IntArray) -> Array:
    """A sample of fingerprints of the training sentences, to tell when they are evaluated on.

    `keys` are those of the tokens, and no sentence is empty.
    """
    prints = np.sort(_fingerprints(keys, bounds))
    return prints[np.append(True, prints[1:] != prints[:-1])][:SKETCH_SIZE]


def overlap(trained: Array, keys: Keys, bounds: IntArray) -> float:
    """About what share of these tokens is in sentences that the model was trained on."""
    prints = _fingerprints(keys, bounds)
    sampled = prints <= trained[-1] if len(trained) == SKETCH_SIZE else np.ones(len(prints), bool)
    lengths = np.diff(bounds)[sampled]
    return float(lengths[np.isin(prints[sampled], trained)].sum() / max(lengths.sum(), 1))
