"""From a model's states to features, and then to lemmas."""

from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np

from corpora.batch import Batch
from corpora.tagging import Labels
from tagger.base.arrays import IntArray
from tagger.models.metadata import Tagset
from tagger.models.morphology.entries import NONE
from tagger.models.morphology.words import Tagged

if TYPE_CHECKING:
    from tagger.models.model import Model


def analysed(
    model: "Model", words: Batch, states: IntArray, columns: Collection[str]
) -> dict[str, Labels]:
    morphology = model.about.morphology
    assert morphology
    entries = morphology.entries
    if not len(states):
        return {name: Labels(np.zeros(0, np.int32), []) for name in columns}
    labels = _renumbered(model.tagset(morphology.label_tagset), entries.label_names, states)
    tags = _renumbered(model.tagset("native"), entries.tag_names, states)
    text = Tagged.of(words, labels, tags)
    feats = np.full(len(states), -1, np.int32)
    result = {}
    if morphology.feature_weights is not None:
        feats = morphology.chooser.choose(text)
    if "lemma" in columns:
        result["lemma"] = morphology.lemmatiser.lemmatise(text, feats)
    if "feats" in columns:
        feats[feats == NONE] = -1
        result["feats"] = Labels(feats, entries.feature_sets)
    for found in result.values():
        found.ids[states == 0] = -1
    return result


def _renumbered(tagset: Tagset, names: list[str], states: IntArray) -> IntArray:
    """The place in `names` of each state's tag, or the place after the last."""
    numbers = {name: number for number, name in enumerate(names)}
    places = [numbers.get(name, len(names)) for name in tagset.names]
    return np.array([*places, len(names)], np.int32).take(tagset.tags.take(states))
