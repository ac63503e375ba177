"""What the header row of a table of tokens may call its columns."""

import re
from collections.abc import Sequence

# The preferred first. Case, punctuation and a plural's s do not count.
WORD = ("word", "token", "form", "wordform", "text")
COARSE_TAG = ("tag", "pos", "postag", "upos", "universal")
FINE_TAG = ("xpos", "penn", "native")
TAG = (*COARSE_TAG, *FINE_TAG, "partofspeech", "label")
SENTENCE = ("sentenceid", "sentid", "sentenceidx", "sentence", "sent")
POSITION = ("position", "tokenid", "tokenidx", "tokenindex", "wordid", "wordidx", "wordindex")
OTHERS = {"lemma": ("lemma", "lemmata"), "feats": ("feats", "features", "morph")}


def stem(heading: str) -> str:
    return re.sub("[^a-z]", "", heading.lower()).removesuffix("s")


def find(row: bytes, headings: Sequence[str]) -> int | None:
    """The column of a tab-separated row that has the earliest of these headings, from 0."""
    names = list(map(stem, row.decode(errors="replace").split("\t")))
    return next((names.index(one) for one in map(stem, headings) if one in names), None)


def header_columns(row: bytes) -> tuple[int, int] | None:
    """The columns of the words and the tags, if this row is a header that names both."""
    word, tag = find(row, WORD), find(row, TAG)
    return None if word is None or tag is None else (word, tag)
