"""Split running text into sentences and tokens, the way a model's corpus does."""

from corpora.tokenizer.conventions import Conventions
from corpora.tokenizer.tokenizer import printed_form, safe_cut, tokenize, with_forms

__all__ = ["Conventions", "printed_form", "safe_cut", "tokenize", "with_forms"]
