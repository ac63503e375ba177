"""Training the perceptron: held-out lessons, the updates, and the calibration of confidence."""

from tagger.training.perceptron.train import train_perceptron

__all__ = ["train_perceptron"]
