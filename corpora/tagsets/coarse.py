"""The two coarse tagsets: the 12 universal tags, and the 17 of Universal Dependencies (UPOS)."""

from corpora.tagsets.tables import is_symbol, table

_SHARED = {tag: tag for tag in ("ADJ", "ADP", "ADV", "DET", "NOUN", "NUM", "PRON", "VERB", "X")}
_UPOS_OF_UNIVERSAL = _SHARED | {".": "PUNCT", "CONJ": "CCONJ", "PRT": "PART"}
_UNIVERSAL_OF_UPOS = _SHARED | table(
    {
        ".": "PUNCT",
        "ADP": "SCONJ",
        "CONJ": "CCONJ",
        "NOUN": "PROPN",
        "PRT": "PART",
        "VERB": "AUX",
        "X": "INTJ SYM",
    }
)


def same_universal(tag: str, word: str) -> str | None:
    return tag if tag in _UPOS_OF_UNIVERSAL else None


def same_upos(tag: str, word: str) -> str | None:
    if tag == "CONJ":  # its name in version 1
        return "CCONJ"
    return tag if tag in _UNIVERSAL_OF_UPOS else None


def universal_to_upos(tag: str, word: str) -> str | None:
    return "SYM" if tag == "." and is_symbol(word) else _UPOS_OF_UNIVERSAL.get(tag)


def upos_to_universal(tag: str, word: str) -> str | None:
    return _UNIVERSAL_OF_UPOS.get(same_upos(tag, word) or "")
