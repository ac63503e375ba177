"""Improving a model with a user's corrections to its tags."""
