"""Running totals over blocks of text, and the perplexity that they give."""

import math
from dataclasses import astuple, dataclass

import numpy as np

from tagger.base.arrays import IntArray
from tagger.models.inference import Scored


@dataclass(frozen=True)
class Totals:
    """Blank lines are not counted. The last three stay 0 in tagging."""

    sentences: int = 0
    tokens: int = 0
    impossible: int = 0  # sentences
    unknown_tokens: int = 0
    log_prob: float = 0.0
    unknown_log_prob: float = 0.0  # the unknown tokens' part of it

    @classmethod
    def of(cls, bounds: IntArray, scored: Scored) -> "Totals":
        log_probs = scored.log_probs[np.diff(bounds) > 0]
        unknown = np.flatnonzero(scored.unknown)
        steps = unknown + np.searchsorted(bounds, unknown, "right") - 1
        return cls(
            sentences=len(log_probs),
            tokens=int(bounds[-1]),
            impossible=int(np.isinf(log_probs).sum()),
            unknown_tokens=len(unknown),
            log_prob=float(log_probs.sum()),
            unknown_log_prob=float(scored.log_steps[steps].sum()),
        )

    def __add__(self, other: "Totals") -> "Totals":
        return Totals(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    def perplexity(self, has_end: bool, known_only: bool = False) -> float:
        """exp(−L / (W + S)). Infinite if a sentence is impossible, and NaN if there is none."""
        events = self.tokens + has_end * self.sentences - known_only * self.unknown_tokens
        if self.impossible or not events:
            return math.inf if self.impossible else math.nan
        mean = (known_only * self.unknown_log_prob - self.log_prob) / events
        return math.exp(mean) if mean < 709 else math.inf
