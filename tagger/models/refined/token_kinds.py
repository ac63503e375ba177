# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Kinds of token, such as links and emoticons, and the test for a headline.

An unknown token of some kind is read as the word of that name, such as "<link>", if training put
one in the vocabulary.
"""

import unicodedata

import cython
from cython.cimports.tagger.base.native import Bytes, Index
from cython.cimports.tagger.base.tokens import Tokens
from cython.cimports.tagger.base.word_forms import WordForms

from corpora.tokenizer.emoticons import is_emoticon
from corpora.tokenizer.english import DOMAINS
from tagger.base.tokens import split
from tagger.models.vocabulary import Vocabulary

LONGEST_ACRONYM = 5
_DOMAINS = frozenset(DOMAINS)

# What a byte says of its word. Signs past ASCII lead with one of five bytes.
SIGN = cython.declare(cython.const[cython.int], 1)
CAPITAL = cython.declare(cython.const[cython.int], 2)
TELLING = cython.declare(cython.const[cython.int], 3)
SMALL = cython.declare(cython.const[cython.int], 4)
APOSTROPHE = cython.declare(cython.const[cython.int], ord("'"))
_BYTES = {
    **dict.fromkeys(b"!\"#$%&'(*+,-;<=>?[\\]^_`{|}~\xc2\xe2\xe3\xef\xf0", SIGN),
    **dict.fromkeys(range(ord("A"), ord("Z") + 1), CAPITAL),
    **dict.fromkeys(b"@:/.)", TELLING),
}
MEANINGS = cython.declare(Bytes, bytes([_BYTES.get(byte, 0) for byte in range(256)]))
# SMALL, CAPITAL or 0, for each character of one or two bytes.
CASES = cython.declare(
    Bytes, bytes([SMALL * c.islower() + CAPITAL * c.isupper() for c in map(chr, range(0x800))])
)


def substitute_for(word: str, vocabulary: Vocabulary, clitics: tuple[str, ...]) -> int:
    """The word of the vocabulary to read a tidy, unknown token as, or -1."""
    host = host_of(word, clitics) if clitics and "'" in word else ""
    if not host:
        kind = kind_of(word)
        return vocabulary.index.place(kind) if kind else -1
    kind = "<Host>" if host[0].isupper() else "<host>"
    found = vocabulary.index.place(host), vocabulary.caseless_index.place(host.lower())
    return next((one for one in found if one >= 0), vocabulary.index.place(kind))


def may_be_of_a_kind(word: WordForms, apostrophes: cython.bint) -> cython.bint:
    """A quick test that spares ordinary words `substitute_for`.

    The word must begin with a sign, begin and end with a capital, end as C++ or C# does, or hold a
    telling byte.
    """
    if not word.written_size:
        return False
    first: Index = MEANINGS[word.written[0]]
    last: cython.uchar = word.written[word.written_size - 1]
    if first == SIGN or (first == CAPITAL and MEANINGS[last] == CAPITAL):
        return True
    if last in b"+#" and word.written[0] < 0x80:
        return True
    at: Index
    for at in range(word.written_size):
        byte: Index = word.written[at]
        if MEANINGS[byte] == TELLING or (apostrophes and byte == APOSTROPHE):
            return True
    return False


def unusual(words: str, apostrophes: cython.bint = False) -> list[tuple[int, str]]:
    """Those of some joined words that may be of a kind, with their places."""
    batch = split(words)
    text: Bytes = batch.text
    word: WordForms = WordForms()
    result = []
    for place, (start, end) in enumerate(
        zip(batch.starts.tolist(), batch.ends.tolist(), strict=True)
    ):
        word.read(text, start, end)
        if may_be_of_a_kind(word, apostrophes):
            result.append((place, batch.text[start:end].decode()))
    return result


def is_headline(tokens: Tokens, first: Index, last: Index) -> cython.bint:
    """Whether a sentence is one in which a capital says nothing.

    It has three or more capitalised words, and besides at most half as many short ones, as in
    "Council Approves a Plan for Old Bridge". Two are enough if their second letters are capitals.
    """
    capitals: Index = 0
    shouted: Index = 0
    small: Index = 0
    token: Index
    for token in range(first, last):
        start: Index = tokens.starts[token]
        case: Index = _case(tokens, start, tokens.ends[token])
        letter_size: Index = 1 + (case > 0 and tokens.text[start] >= 0x80)
        if case == CAPITAL:
            capitals += 1
            shouted += _case(tokens, start + letter_size, tokens.ends[token]) == CAPITAL
        elif case == SMALL:
            small += 1
            if tokens.ends[token] - start > 3 * letter_size:
                return False
    return capitals >= max(3, 2 * small + 2) or (shouted >= 2 and small == 0)


def is_capitalised(tokens: Tokens, token: Index) -> cython.bint:
    return _case(tokens, tokens.starts[token], tokens.ends[token]) == CAPITAL


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _case(tokens: Tokens, at: Index, end: Index) -> Index:
    if at < end and tokens.text[at] < 0x80:
        return CASES[tokens.text[at]]
    if at + 1 < end and 0xC0 <= tokens.text[at] < 0xE0:
        return CASES[(tokens.text[at] & 0x1F) << 6 | tokens.text[at + 1] & 0x3F]
    return 0


def kind_of(word: str) -> str:
    """The name of a token's kind, or "" for an ordinary word or number."""
    if word.isalpha():
        return "<acronym>" if word.isupper() and 1 < len(word) <= LONGEST_ACRONYM else ""
    if is_emoticon(word):
        return "<emoticon>"
    has_letter = has_alphanumeric = False
    for character in word:
        has_letter = has_letter or character.isalpha()
        has_alphanumeric = has_alphanumeric or character.isalnum()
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
