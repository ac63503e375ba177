"""The part of a model that turns the tokeniser's tokens into its corpus's words."""

from dataclasses import dataclass

from tagger.models.segmenter.characters import Characters
from tagger.models.segmenter.classifier import Classifier
from tagger.models.segmenter.multiwords import Multiwords
from tagger.models.segmenter.sentence_ends import SentenceEnds
from tagger.models.validation import require


@dataclass(frozen=True, eq=False)
class Segmenter:
    seams: Classifier | None  # where the corpus cuts, or does not, against the tokeniser's rules
    multiwords: Multiwords | None  # which tokens stand for several words
    ends: SentenceEnds | None = None  # where sentences end, if the rules do not decide alone
    # If it is there, this finds the words of running text, and `multiwords` is for given tokens.
    characters: Characters | None = None

    def __post_init__(self) -> None:
        require(isinstance(self.seams, Classifier | None), "rules for words")
        require(isinstance(self.multiwords, Multiwords | None), "rules for words")
        require(isinstance(self.ends, SentenceEnds | None), "rules for sentences")
        require(isinstance(self.characters, Characters | None), "rules for characters")
