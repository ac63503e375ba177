"""Adapters for NLTK, spaCy and Dask."""
