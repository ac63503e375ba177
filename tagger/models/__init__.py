"""Immutable models that fill a lattice, and the model file."""
