"""Accuracy, perplexity, confusions and intervals, as data."""
