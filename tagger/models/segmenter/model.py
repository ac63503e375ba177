"""The part of a model that turns the tokeniser's tokens into its corpus's words."""

from dataclasses import dataclass

from tagger.models.segmenter.classifier import Classifier
from tagger.models.segmenter.multiwords import Multiwords
from tagger.models.validation import require


@dataclass(frozen=True, eq=False)
class Segmenter:
    seams: Classifier | None  # where the corpus cuts, or does not, against the tokeniser's rules
    multiwords: Multiwords | None  # which tokens stand for several words

    def __post_init__(self) -> None:
        require(isinstance(self.seams, Classifier | None), "rules for words")
        require(isinstance(self.multiwords, Multiwords | None), "rules for words")
