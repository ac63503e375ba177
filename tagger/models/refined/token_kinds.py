"""Known words that can stand in for an unknown token, by the kind of token it is.

A kind is read as the word of its name, such as "<link>", if training put one in the vocabulary.
"""

import unicodedata
from collections.abc import Iterator

import numpy as np

from tagger.base.arrays import IntArray
from tagger.base.tokens import join_words, keys_of, split
from tagger.models.vocabulary import Vocabulary

LONGEST_ACRONYM = 5

# What a byte says of its word: it may be of some kind if it has a telling byte anywhere, begins
# with a sign, or begins and ends with a capital. Signs past ASCII lead with one of five bytes.
_SIGN, _CAPITAL, _TELLING = 1, 2, 3
_BYTES = bytearray(256)
for _meaning, _members in (
    (_SIGN, b"!\"#$%&'(*+,-;<=>?[\\]^_`{|}~\xc2\xe2\xe3\xef\xf0"),
    (_CAPITAL, range(ord("A"), ord("Z") + 1)),
    (_TELLING, b"@:/.)"),
):
    for _byte in _members:
        _BYTES[_byte] = _meaning
_BYTES_WITH_APOSTROPHE = _BYTES.copy()
_BYTES_WITH_APOSTROPHE[ord("'")] = _TELLING

_DOMAINS = (".com", ".org", ".net", ".edu", ".gov", ".io", ".co.uk")
_MOUTHS = ")(][DPpOo/\\|*3Ss"
_FACES = ("<3", "</3", "^^", "^_^", "^.^", "^-^", "-_-", "-.-", ">_<", ">.<", "o.O", "8)", "8-)")


def stand_ins(words: str, vocabulary: Vocabulary, clitics: list[str]) -> IntArray:
    """For each of some joined, tidy words, the word of the vocabulary to read it as, or -1."""
    places, names, hosts = [], [], []
    endings = tuple(clitics)
    for place, word in unusual(words, apostrophes=bool(clitics)):
        host = host_of(word, endings) if endings and "'" in word else ""
        if host or (kind := kind_of(word)):
            places.append(place)
            names.append(("<Host>" if host[0].isupper() else "<host>") if host else kind)
            hosts.append(host)
    result = np.full(words.count("\0"), -1, np.int32)
    if places:
        found = vocabulary.index.find(keys_of(split(join_words(names))))
        if any(hosts):
            joined = join_words(hosts)
            for index, forms in (
                (vocabulary.caseless_index, joined.lower()),
                (vocabulary.index, joined),
            ):
                spans = split(forms)
                ids = index.find(keys_of(spans))
                found = np.where((ids >= 0) & (spans.starts < spans.ends), ids, found)
        result[places] = found
    return result


def pair_quotes(ids: IntArray, bounds: IntArray, quotes: IntArray) -> IntArray:
    """The ids, with straight quotes read as opening and closing in turn.

    `quotes` has the ids of the three marks. A sentence with an odd number is left to the model.
    """
    places = np.flatnonzero(ids == quotes[0])
    if not len(places):
        return ids
    sentences = bounds.searchsorted(places, "right")
    paired = places[np.bincount(sentences)[sentences] % 2 == 0]
    ids = ids.copy()
    ids[paired[::2]], ids[paired[1::2]] = quotes[1:]
    return ids


def unusual(words: str, apostrophes: bool = False) -> Iterator[tuple[int, str]]:
    """Those of some joined words that may be of a kind, and their places. The rest cost little."""
    batch = split(words)
    text, starts, ends = batch.text, batch.starts, batch.ends
    table = _BYTES_WITH_APOSTROPHE if apostrophes else _BYTES
    meanings = np.frombuffer(text.translate(table), np.uint8)
    firsts = meanings.take(starts)
    chosen = (firsts == _SIGN) | ((firsts == _CAPITAL) & (meanings.take(ends - 1) == _CAPITAL))
    chosen[ends.searchsorted(np.flatnonzero(meanings == _TELLING))] = True
    places = np.flatnonzero(chosen)
    spans = zip(places.tolist(), starts[places].tolist(), ends[places].tolist(), strict=True)
    return ((place, text[start:end].decode()) for place, start, end in spans)


def kind_of(word: str) -> str:
    """The name of a token's kind, or "" for an ordinary word or number."""
    if word.isalpha():
        return "<acronym>" if word.isupper() and 1 < len(word) <= LONGEST_ACRONYM else ""
    if _is_face(word):
        return "<emoticon>"
    if not any(map(str.isalnum, word)):
        return _kind_of_marks(word) if word else ""
    if word[0] in "@#" and any(map(str.isalpha, word)):
        return "<handle>" if word[0] == "@" else "<hashtag>"
    lower = word.lower()
    if "://" in word or lower.startswith("www.") or lower.partition("/")[0].endswith(_DOMAINS):
        return "<link>"
    if "@" in word[1:-1]:
        return "<link>"
    return "" if any(map(str.isalpha, word)) else _kind_of_number(word)


def _is_face(word: str) -> bool:
    if word[:1] in (":", ";", "="):
        mouth = word[1:].lstrip("-'^")
        return len(set(mouth)) == 1 and mouth[0] in _MOUTHS
    return word in _FACES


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
    if word[-1] == "%":
        return "<percentage>"
    if word[0] in "+-−±#" or not word.isascii():
        return "<signed number>"
    return "<date>" if max(map(word.count, "/:.")) > 1 else ""


def host_of(word: str, clitics: tuple[str, ...]) -> str:
    """What is left of a word without its clitics and its final apostrophe; "" if it has none."""
    host = word.removesuffix("'")
    for _ in range(2):  # as in shouldn't've
        if (lower := host.lower()).endswith(clitics):
            host = host[: -max(len(clitic) for clitic in clitics if lower.endswith(clitic))]
    return host if host != word and host[-1:].replace(".", "a").isalnum() else ""
