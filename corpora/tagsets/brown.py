"""The tags of the Brown corpus.

A tag is a base (NN, VBZ) with optional marks: FW- in front for a foreign word, $ for a possessive,
* for a negation, + between the parts of a contraction, and -TL, -HL or -NC behind for a word in a
title, in a headline or cited. The universal mapping is that of Petrov, Das and McDonald.
"""

from functools import lru_cache

from corpora.tagsets import penn
from corpora.tagsets.tables import table

_PLACES = ("-TL", "-HL", "-NC", "-T", "-N")  # the last two are truncations in the corpus

# The commonest Penn tag of each base. A bare $ is the clitic 's, and SYM is borrowed from Penn:
# the corpus has neither, but text tokenised in other ways does.
_PENN = table(
    {
        "``": "``",
        "''": "' ''",
        "-LRB-": "(",
        "-RRB-": ")",
        ",": ",",
        ".": ".",
        ":": ": --",
        "CC": "CC",
        "CD": "CD",
        "DT": "ABN ABX AT DT DTI DTS DTX",
        "EX": "EX",
        "FW": "NIL",
        "IN": "CS IN",
        "JJ": "AP JJ JJS OD",
        "JJR": "JJR",
        "JJS": "JJT",
        "MD": "MD",
        "NN": "NN NR PN",
        "NNP": "NP",
        "NNPS": "NPS NRS",
        "NNS": "NNS",
        "PDT": "ABL",
        "POS": "$",
        "PRP": "PP$$ PPL PPLS PPO PPS PPSS",
        "PRP$": "PP$",
        "RB": "* QL QLP RB RN",
        "RBR": "RBR",
        "RBS": "RBT",
        "RP": "RP",
        "SYM": "SYM",
        "TO": "TO",
        "UH": "UH",
        "VB": "BE VB",
        "VBD": "BED BEDZ DOD HVD VBD",
        "VBG": "BEG HVG VBG",
        "VBN": "BEN HVN VBN",
        "VBP": "BEM BER DO HV",
        "VBZ": "BEZ DOZ HVZ VBZ",
        "WDT": "WDT",
        "WP": "WPO WPS",
        "WP$": "WP$",
        "WRB": "WQL WRB",
    }
)

_BRACKETS = table({"-LRB-": "( [ {", "-RRB-": ") ] }"})
_PARTICIPLES = "according concerning excluding following including regarding"
_ADJECTIVES = """
    complicated concerned detailed disappointed excited experienced interested limited pleased
    related satisfied scared sophisticated surprised tired troubled worried
"""
_ACTIVITIES = "advertising banking engineering manufacturing marketing parking publishing trading"
_DAYS = "monday tuesday wednesday thursday friday saturday sunday"
_PENN_BY_WORD = {
    "'": table({"``": "` ‘"}),
    ",": _BRACKETS | table({":": ": ;"}),
    ".": table({":": ": ; ... …"}),
    "ABL": table({"RB": "quite rather"}),
    "ABN": table({"JJ": "many", "NN": "half"}),
    "AP": table({"JJR": "fewer less lesser more", "JJS": "fewest least most", "NN": "plenty"}),
    "CS": table({"RB": "then"}),
    "IN": table({"RB": "rather", "TO": "to", "VBG": _PARTICIPLES}),
    "NN": table({"#": "#", "$": "$ £ € ¥"}),
    "NNS": table({"#": "#", "$": "$ £ € ¥", "NN": "%"}),
    "NR": table({"NNP": _DAYS}),
    "QL": table({"RBR": "less more", "RBS": "least most", "WRB": "how"}),
    "RB": table({"IN": "about because", "UH": "yes", "VBG": "according"}),
    "VBG": table({"NN": _ACTIVITIES}),
    "VBN": table({"JJ": _ADJECTIVES}),
    "WDT": table({"WP": "what"}),
    "WPO": table({"WDT": "that"}),
    "WPS": table({"WDT": "that"}),
}

# Where a base's universal tag is not that of its Penn tag.
_UNIVERSAL = table({"PRT": "ABL ABN EX UH", "DET": "PP$ WP$"})
_UNIVERSAL_OF_WHOLE_TAG = table(
    {"NOUN": "CD$", "PRT": "AP$ JJ$ RB$ WRB+IN", "X": "DO+PPSS WDT+BER+PP WDT+DO+PPS"}
)

# Where Brown's tag says more about UPOS than Penn's does.
_UPOS = table({"ADP": "IN", "AUX": "BE BED BEDZ BEG BEM BEN BER BEZ", "PRON": "PN", "SCONJ": "CS"})
_UPOS_BY_WORD = {
    "CS": table({"ADP": "as like than", "ADV": "so"}),
    "HVD": table({"AUX": "had"}),
    "IN": table({"ADV": "rather", "PUNCT": "- – :", "SYM": "/ + = @", "VERB": _PARTICIPLES}),
    "RB": table(
        {"ADJ": "due prior", "ADP": "because", "ADV": "about", "INTJ": "no yes", "NOUN": "etc."}
    ),
    "RP": table({"ADV": "in over"}),
    "VB": table({"INTJ": "please"}),
}


def to_universal(tag: str, word: str) -> str | None:
    plain, bases = parse(tag)
    if not bases:
        return None
    if plain.startswith("FW-"):
        return "X"
    if plain in _UNIVERSAL_OF_WHOLE_TAG:
        return _UNIVERSAL_OF_WHOLE_TAG[plain]
    host, *clitics = (_UNIVERSAL.get(base) or penn.to_universal(_PENN[base], "") for base in bases)
    return "PRT" if host != "VERB" and "VERB" in clitics else host


def to_penn(tag: str, word: str) -> str | None:
    """The Penn tag of the word, or of its host if it is a contraction or a possessive."""
    plain, bases = parse(tag)
    if not bases:
        return None
    if plain.startswith("FW-"):
        return "NNP" if "-TL" in tag else "FW"
    result = _host_to_penn(plain, bases[0], word)
    if "-TL" in tag and result in ("NN", "NNS", "JJ", "JJR", "JJS", "VBG", "VBN"):
        return "NNPS" if result == "NNS" else "NNP"
    return result


def to_upos(tag: str, word: str) -> str | None:
    """The UPOS of the word, or of its host if it is a contraction or a possessive."""
    plain, bases = parse(tag)
    if not bases:
        return None
    base = bases[0]
    if plain.startswith("FW-"):
        return "PROPN" if "-TL" in tag else "X"
    if plain.endswith("*"):  # only auxiliaries take n't
        return "PART" if base == "*" else "AUX"
    if base == "JJ" and "-TL" in tag and word in ("north", "south", "east", "west"):
        return "PROPN"
    if base == "VBN" and "-TL" in tag:
        return "ADJ" if word == "united" else "PROPN"
    known = _UPOS_BY_WORD.get(base, {}).get(word) or _UPOS.get(base)
    result = known or penn.to_upos(_host_to_penn(plain, base, word), _host(plain, word))
    return "PROPN" if result == "NOUN" and "-TL" in tag else result


@lru_cache(maxsize=4096)
def parse(tag: str) -> tuple[str, tuple[str, ...]]:
    """The tag without -TL, -HL and -NC, and the base of each part: none if it is not Brown's."""
    while tag.endswith(_PLACES):
        tag = tag.rpartition("-")[0]
    parts = tag.removeprefix("FW-").removesuffix("+PP").split("+")  # PP stands only in "whaddya"
    bases = tuple(part[:-1] if part not in _PENN and part[-1:] in "$*" else part for part in parts)
    return tag, bases if all(base in _PENN for base in bases) else ()


def _host(plain: str, word: str) -> str:
    """The word without its clitic: "that" of "that's"."""
    return (word.partition("'")[0] or word) if "+" in plain or plain.endswith("$") else word


def _host_to_penn(plain: str, base: str, word: str) -> str:
    return _PENN_BY_WORD.get(base, {}).get(_host(plain, word), _PENN[base])
