"""Learning lemmas and morphological features."""

from tagger.training.morphology.train import NO_ROOM, corrected, learn_morphology

__all__ = ["NO_ROOM", "corrected", "learn_morphology"]
