"""Language models interpolated token by token (Jelinek and Mercer, 1980):

    P(token | history) = Σ over the parts of weight · P_part(token | history)

A part that does not charge for spelling has one price for all the words that it does not know. If
it gave that to each of them, the sum over all strings would pass 1. So it gives them nothing,
unless no part can do better.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from corpora.batch import Batch
from tagger.base.arrays import Array, FloatArray
from tagger.base.errors import ModelError
from tagger.models.decoder import Narrow
from tagger.models.language.interface import LanguageModel, Steps, token_steps
from tagger.models.metadata import About

if TYPE_CHECKING:
    from tagger.models.model import Model

MOST_ROUNDS = 500  # of expectation-maximisation
LEAST_GAIN = 1e-7  # in log probability per event, for which another round is run
LEAST_WEIGHT = 1e-6  # so that a part still serves the words that it alone knows


@dataclass(frozen=True, eq=False, repr=False)
class Mixture(LanguageModel):
    names: Sequence[str]  # of the parts, as the user gave them
    parts: Sequence[LanguageModel]
    weights: Sequence[float]  # they sum to 1

    @classmethod
    def of(
        cls, names: Sequence[str], parts: Sequence[LanguageModel], weights: Sequence[float]
    ) -> "Mixture":
        """Mix models that predict the same events. The weights are scaled to sum to 1."""
        for name, part in zip(names, parts, strict=True):
            try:
                part.require_probabilities()
            except ModelError as error:
                raise ModelError(f"{name}: {error}") from None
            if part.has_end != parts[0].has_end:
                raise ModelError(
                    f"{names[0]} and {name} cannot be mixed: only one predicts a sentence's end."
                )
        # An ARPA file does not say how its text was split, so the others decide.
        leaders = [part for part in parts if part.tagger] or parts
        if len({part.about.tokenization == "chars" for part in leaders}) > 1:
            raise ModelError("a model of characters cannot be mixed with a model of words.")
        first, order = leaders[0].about, max(part.about.order for part in parts)
        about = About(
            "mixture", order, conventions=first.conventions, tokenization=first.tokenization
        )
        return cls(about, names, parts, [weight / sum(weights) for weight in weights])

    @property
    def tagger(self) -> "Model | None":
        return next((part.tagger for part in self.parts if part.tagger), None)

    @property
    def spells(self) -> bool:
        return any(part.spells for part in self.parts)

    @property
    def has_end(self) -> bool:
        return self.parts[0].has_end

    @property
    def vocabulary_size(self) -> None:
        """Not known: KenLM does not list its words, so the parts' cannot be joined."""

    def steps(self, text: Batch, spelling: bool, start: bool, narrow: Narrow = None) -> Steps:
        found = [part.steps(text, spelling, start, narrow) for part in self.parts]
        spelt = unspelt = self._mixed(self.steps_of_parts(text, found, spelling=False))
        if spelling and self.spells:
            spelt = self._mixed(self.steps_of_parts(text, found, spelling=True))
        return Steps(spelt, unspelt, _unknown_to_all(found), max(one.approximated for one in found))

    def steps_of_parts(self, text: Batch, found: Sequence[Steps], spelling: bool) -> FloatArray:
        """The log probability that each part adds to each step: (parts, tokens + sentences)."""
        steps = np.array([one.spelt if spelling else one.unspelt for one in found])
        shared = np.zeros(0, int) if spelling and self.spells else _unknown_to_all(found)
        for row, part, one in zip(steps, self.parts, found, strict=True):
            if not (spelling and part.spells):
                row[token_steps(text, np.setdiff1d(one.unknown, shared))] = -np.inf
        return steps

    def _mixed(self, steps: FloatArray) -> FloatArray:
        return np.logaddexp.reduce(steps + np.log(self.weights)[:, None])


def _unknown_to_all(found: Sequence[Steps]) -> Array:
    return reduce(np.intersect1d, [one.unknown for one in found])


def fit_weights(steps: FloatArray) -> FloatArray:
    """The weights that make some events likeliest, by expectation-maximisation.

    `steps` is (parts, events), as from `Mixture.steps_of_parts`. Each round gives a part the mean,
    over the events, of its share of the mixture's probability.
    """
    steps = steps[:, steps.max(axis=0) > -np.inf]
    if not steps.size:
        raise ModelError("none of the models gives any of this text a probability.")
    probabilities = np.exp(steps - steps.max(axis=0))
    weights, log_prob = np.full(len(steps), 1 / len(steps)), -np.inf
    for _ in range(MOST_ROUNDS):
        mixed = weights @ probabilities
        before, log_prob = log_prob, np.log(mixed).mean()
        if log_prob - before < LEAST_GAIN:
            break
        weights = weights * (probabilities @ (1 / mixed)) / len(mixed)
    weights = np.maximum(weights, LEAST_WEIGHT)
    return weights / weights.sum()
