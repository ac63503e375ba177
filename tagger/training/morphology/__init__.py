"""Learning lemmas and morphological features."""

from tagger.training.morphology.budget import sharing_budget
from tagger.training.morphology.train import corrected, learn_morphology

__all__ = ["corrected", "learn_morphology", "sharing_budget"]
