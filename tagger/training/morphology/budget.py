"""How lemmas and features share a size budget with the rest of a model."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from corpora import DataError
from tagger.models.file import stored_size
from tagger.models.metadata import About
from tagger.models.model import Model
from tagger.models.morphology.model import Morphology

SHARE = 0.1  # of the budget, that the rest is pruned to make room for
SLACK = 1024  # bytes, for the header and the padding that two parts gain when they are joined


def sharing_budget(
    estimate: Callable[[About, int], Model],
    about: About,
    learn: Callable[[int], Morphology | None],
    max_size: int,
) -> Model:
    """A model whose tags and scores come first. Lemmas and features get the room that is left.

    `about` has them whole. `estimate` and `learn` each make their part within so many bytes.
    """
    whole, bare = stored_size(about.morphology) + SLACK, replace(about, morphology=None)
    with suppress(DataError):  # the whole budget may still hold the tags
        model = estimate(bare, max_size - min(whole, int(SHARE * max_size)))
        room = max_size - stored_size(model)
        if morphology := about.morphology if whole <= room else learn(room - SLACK):
            return replace(model, about=replace(model.about, morphology=morphology))
    model = estimate(bare, max_size)
    message = "--max-size leaves no room for lemmas and features, so the model has neither."
    warnings.warn(message, stacklevel=3)
    return model
