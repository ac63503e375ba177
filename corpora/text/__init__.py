"""Split running text into sentences and tokens, the way a model's corpus does."""

from corpora.text.habits import Habits
from corpora.text.tokenizer import safe_cut, tokenize

__all__ = ["Habits", "safe_cut", "tokenize"]
