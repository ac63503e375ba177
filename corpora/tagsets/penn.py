"""Penn Treebank tags, with the additions of OntoNotes and the web treebanks.

The universal mapping is that of Petrov, Das and McDonald. The UPOS one gives each (tag, word)
pair the UPOS that it usually has in the English Web Treebank's training data.
"""

from corpora.tagsets.tables import is_symbol, table

_VARIANTS = table(
    {
        "-LRB-": "( [ { -LSB- -LCB-",
        "-RRB-": ") ] } -RSB- -RCB-",
        ".": "! ?",
        ":": "; --",
        "''": '"',
        "VBZ": "BES HVS",
    }
)

_UNIVERSAL = table(
    {
        ".": "# $ '' `` , . : -LRB- -RRB- HYPH NFP",
        "ADJ": "JJ JJR JJS",
        "ADP": "IN",
        "ADV": "RB RBR RBS WRB",
        "CONJ": "CC",
        "DET": "DT EX PDT WDT",
        "NOUN": "NN NNS NNP NNPS",
        "NUM": "CD",
        "PRON": "PRP PRP$ WP WP$",
        "PRT": "POS RP TO",
        "VERB": "MD VB VBD VBG VBN VBP VBZ",
        "X": "ADD AFX FW GW LS SYM UH XX",
    }
)

_UPOS = table(
    {
        "ADJ": "JJ JJR JJS",
        "ADP": "IN RP",
        "ADV": "RB RBR RBS WRB",
        "AUX": "MD",
        "CCONJ": "CC",
        "DET": "DT PDT",
        "INTJ": "UH",
        "NOUN": "NN NNS",
        "NUM": "CD LS",
        "PART": "POS TO",
        "PRON": "EX PRP PRP$ WDT WP WP$",
        "PROPN": "ADD NNP NNPS",
        "PUNCT": "'' `` , . : -LRB- -RRB- HYPH NFP",
        "SYM": "# $ SYM",
        "VERB": "VB VBD VBG VBN VBP VBZ",
        "X": "AFX FW GW XX",
    }
)

# The words that do not take their tag's usual UPOS. A form of "have" or "do" is AUX where that
# is its commoner use: "they have gone", but "to have" and "to do".
_UPOS_BY_WORD = {
    ",": table({"SYM": "/"}),
    "DT": table({"PRON": "that"}),
    "FW": table({"ADV": "e.g. eg i.e. ie", "NOUN": "etc etc. ect"}),
    "IN": table(
        {
            "SCONJ": "although because before cause 'cause cuz if lest once since so that tho"
            " though till unless until whereas whether while whilst"
        }
    ),
    "NN": table(
        {
            "PRON": "anybody anyone anything everybody everyone everything nobody none noone"
            " no-one nothing somebody someone something"
        }
    ),
    "NNP": table(
        {
            "ADJ": "big blue british central eastern federal first grand great high islamic medical"
            " middle national new northern prime royal second southern supreme united western"
        }
    ),
    "RB": table({"PART": "not n't nt"}),
    "VB": table({"AUX": "be 've"}),
    "VBD": table({"AUX": "was were did 'd"}),
    "VBG": table({"AUX": "being"}),
    "VBN": table({"AUX": "been"}),
    "VBP": table({"AUX": "am 'm m are 're re r ai is be have 've ve do"}),
    "VBZ": table({"AUX": "is 's s ai has does"}),
    "WDT": table({"DET": "what whatever whichever"}),
}


def to_penn(tag: str, word: str) -> str | None:
    """The tag in its usual spelling. Of an undecided one such as "JJ|RB", the first."""
    choices = [_VARIANTS.get(choice, choice) for choice in tag.split("|")]
    return choices[0] if all(choice in _UNIVERSAL for choice in choices) else None


def to_universal(tag: str, word: str) -> str | None:
    return _UNIVERSAL.get(to_penn(tag, word) or "")


def to_upos(tag: str, word: str) -> str | None:
    usual = to_penn(tag, word)
    if usual is None:
        return None
    if usual == "NFP" and _is_face(word):
        return "SYM"
    if _UPOS[usual] in ("NOUN", "PUNCT") and is_symbol(word) and not _is_decoration(word):
        return "SYM"
    return _UPOS_BY_WORD.get(usual, {}).get(word, _UPOS[usual])


def _is_face(word: str) -> bool:
    return len(set(word)) > 1 and any(eye in word for eye in ":;=^")


def _is_decoration(word: str) -> bool:
    """Angle brackets, bars and rules, which Unicode files under mathematics."""
    return word[0] in "<>|~" or word.startswith("==")
