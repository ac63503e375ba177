"""What the tagset mappings share: a short way to write a table, and classes of words."""

import unicodedata


def table(groups: dict[str, str]) -> dict[str, str]:
    """Turn {"VERB": "VB VBD"} into {"VB": "VERB", "VBD": "VERB"}."""
    return {key: value for value, keys in groups.items() for key in keys.split()}


def is_symbol(word: str) -> bool:
    """Whether a token stands for a word, as $, %, + and emoji do, without being spelt like one."""
    if not word or any(char.isalnum() for char in word):
        return False
    return word in ("%", "#", "§", "‰") or unicodedata.category(word[0]) in ("Sc", "Sm", "So")
