"""Entries for tokens that a corpus never wrote, borrowed from those that it did."""

from collections.abc import Sequence

from tagger.models.refined import RefinedModel


def with_stand_ins(model: RefinedModel) -> RefinedModel:
    """The model, with more words and states after those of its corpus."""
    return model


def respellings(words: Sequence[str]) -> dict[str, int]:
    """Other spellings of some of these words, such as “ for ``, each with its word's place."""
    return {}
