"""Lemmas and morphological features, chosen from the words and the tags that a model gave them."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from corpora.batch import Batch
from corpora.tagging import Labels
from tagger.base.arrays import IntArray

if TYPE_CHECKING:
    from tagger.models.model import Model

COLUMNS = ("lemma", "feats")


def columns_of(model: "Model") -> tuple[str, ...]:
    """Which of "lemma" and "feats" a model can give."""
    return model.about.morphology.columns if model.about.morphology else ()


def analyse(
    model: "Model", words: Batch, states: IntArray, columns: Collection[str] = COLUMNS
) -> dict[str, Labels]:
    """The columns asked for that the model has, given the state that it chose for each word.

    A word with no features has the id -1, as has every word of an impossible sentence.
    """
    if not (wanted := [name for name in columns_of(model) if name in columns]):
        return {}
    from tagger.models.morphology.analysis import analysed

    return analysed(model, words, states, wanted)
