"""What counts as an emoticon, for the models."""

from corpora.tokenizer.words import ends_as_emoticon


def is_emoticon(word: str) -> bool:
    return ends_as_emoticon(word.encode(errors="replace") + b" ")
