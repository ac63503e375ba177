"""What a model has learnt of lemmas and features."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from corpora.caching import cached_property
from tagger.base.arrays import Array
from tagger.models.morphology.entries import Entries
from tagger.models.validation import check, require

if TYPE_CHECKING:
    from tagger.models.morphology.features import FeatureChooser
    from tagger.models.morphology.lemmas import Lemmatiser

SPARE = 64  # slots that a table of weights has past a power of two, so that no vector wraps round


@dataclass(frozen=True, eq=False, repr=False)
class Morphology:
    label_tagset: str  # which of the model's tagsets the labels are in
    entries: Entries
    # Tables of int8, as in `linear.py`. None if the corpus had no features, or no lemmas.
    feature_weights: Array | None
    lemma_weights: Array | None

    def __post_init__(self) -> None:
        require(isinstance(self.label_tagset, str) and isinstance(self.entries, Entries), "lemmas")
        for table in self.feature_weights, self.lemma_weights:
            if table is not None:
                check("weights", table, np.int8)
                require(len(table) > 2 * SPARE and (len(table) - SPARE).bit_count() == 1, "weights")

    @property
    def columns(self) -> tuple[str, ...]:
        tables = {"lemma": self.lemma_weights, "feats": self.feature_weights}
        return tuple(name for name, table in tables.items() if table is not None)

    # These take time to import and to build, so they wait until they are asked for.

    @cached_property
    def chooser(self) -> "FeatureChooser":
        from tagger.models.morphology.features import FeatureChooser

        assert self.feature_weights is not None
        return FeatureChooser(self.entries, self.feature_weights)

    @cached_property
    def lemmatiser(self) -> "Lemmatiser":
        from tagger.models.morphology.lemmas import Lemmatiser

        assert self.lemma_weights is not None
        return Lemmatiser(self.entries, self.lemma_weights)
