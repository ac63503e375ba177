"""Kinds of token, such as links and emoticons.

An unknown token of some kind is read as the word of that name, such as "<link>", if training put
one in the vocabulary.
"""

import re
import unicodedata

from corpora.tokenizer.emoticons import is_emoticon
from corpora.tokenizer.english import DOMAINS
from tagger.models.vocabulary import Vocabulary

LONGEST_ACRONYM = 5
_DOMAINS = frozenset(DOMAINS)
# Most of the tokens asked about are these, which have no kind. Tagging waits for the answer.
_COMPOUND_OR_NUMBER = re.compile(r"[A-Za-z0-9][A-Za-z0-9,'-]*|[0-9][0-9,]*[./:][0-9]+")


def substitute_for(word: str, vocabulary: Vocabulary, clitics: tuple[str, ...]) -> int:
    """The word of the vocabulary to read a tidy, unknown token as, or -1."""
    host = host_of(word, clitics) if clitics and "'" in word else ""
    if not host:
        kind = kind_of(word)
        return vocabulary.index.place(kind) if kind else -1
    kind = "<Host>" if host[0].isupper() else "<host>"
    found = vocabulary.index.place(host), vocabulary.caseless_index.place(host.lower())
    return next((one for one in found if one >= 0), vocabulary.index.place(kind))


def kind_of(word: str) -> str:
    """The name of a token's kind, or "" for an ordinary word or number."""
    if word.isalpha():
        return "<acronym>" if word.isupper() and 1 < len(word) <= LONGEST_ACRONYM else ""
    if is_emoticon(word):
        return "<emoticon>"
    if _COMPOUND_OR_NUMBER.fullmatch(word):
        return ""
    has_letter, has_alphanumeric = any(map(str.isalpha, word)), any(map(str.isalnum, word))
    if not has_alphanumeric:
        return _kind_of_marks(word) if word else ""
    if has_letter and word[0] in "@#":
        return "<handle>" if word[0] == "@" else "<hashtag>"
    if "://" in word or "@" in word[1 : len(word) - 1] or (has_letter and _is_address(word)):
        return "<link>"
    if not has_letter:
        return _kind_of_number(word)
    if word.startswith(("<", "{", "[")) and word.endswith((">", "}", "]")):
        return "<placeholder>"
    return "<technical>" if word.endswith(("+", "#")) and word.rstrip("+#").isalpha() else ""


def _is_address(word: str) -> bool:
    """Whether it begins or ends as the name of a web site does, before any path."""
    site = word.lower().partition("/")[0]
    _, dot, domain = site.rpartition(".")
    return site.startswith("www.") or (dot != "" and domain in _DOMAINS)


def _kind_of_marks(word: str) -> str:
    category = unicodedata.category(word[0])
    if category == "Sc" and len(word) == 1:
        return "<currency>"
    if word[0] >= "\U0001f000" or "☀" <= word[0] <= "➿" or "\ufe0f" in word or word[0] in "⭐⌚⏰":
        return "<emoji>"
    if not word.strip(".…"):
        return "<ellipsis>"
    if not word.strip(".,!?…‼⁇⁈⁉‽。！？"):
        return "<stop>"
    if category[0] == "S" and len(word) <= 2 and word[0] not in "<>|~^`":  # else a decoration
        return "<symbol>"
    return {"Ps": "<opening>", "Pe": "<closing>"}.get(category, "<marks>")


def _kind_of_number(word: str) -> str:
    if unicodedata.category(word[0]) == "Sc":
        return "<price>" if word[0] == "$" else "<foreign price>"
    if word.endswith("%"):
        return "<percentage>"
    if word[0] in "+-−±#" or not word.isascii():
        return "<signed number>"
    return "<date>" if max(word.count("/"), word.count(":"), word.count(".")) > 1 else ""


def host_of(word: str, clitics: tuple[str, ...]) -> str:
    """What is left of a word without its clitics and its final apostrophe; "" if it has none."""
    host = word.removesuffix("'")
    for _ in range(2):  # as in shouldn't've
        if (lower := host.lower()).endswith(clitics):
            longest = max([len(clitic) for clitic in clitics if lower.endswith(clitic)])
            host = host[: len(host) - longest]
    ends_in_a_word = host[len(host) - 1 :].isalnum() or host.endswith(".")
    return host if host != word and ends_in_a_word else ""
