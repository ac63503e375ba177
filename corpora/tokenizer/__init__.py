"""Split running text into sentences and tokens, the way a model's corpus does."""

from corpora.tokenizer.conventions import Conventions
from corpora.tokenizer.tokenizer import safe_cut, tokenize

__all__ = ["Conventions", "safe_cut", "tokenize"]
