"""What a correction may depend on: each token's attributes, and the contexts made of them.

A model's file lists its contexts, so the two lists may change. What an attribute means may not.
"""

import re

import numpy as np

from tagger.base.arrays import Array
from tagger.base.tokens import keys_of, pack
from tagger.models.validation import check_names, require

# As `reweighing.Attributes` lays them out.
ATTRIBUTES = (
    "nothing",
    "word",  # in lower case, as its suffixes are
    *("suffix2", "suffix3"),
    "shape",  # "Aa-0" for "Covid-19"
    "initial",  # the first sign of its shape
    "tag",  # native, on the base's best path
    "label",
    "node",  # that path's place in the column; -1 in an impossible sentence
    "uses",  # the sorts of context that the token uses
)
BITS = 0x7FFFFFFF  # of a hash that an attribute keeps
PARTS = 3  # attributes in a context, at most

# A context is some attributes, each of the token or of a neighbour. These carry a change over to a
# kind of word, and so to words that the corrections do not hold.
OF_KIND = ("tag", "tag,shape", "tag,suffix2", "tag,suffix3", "shape", "initial")
# These serve one word each. Only the first may offer a label that the base did not, as a kind may.
OF_WORD = (
    *("word", "word,tag", "word,shape", "word-1,word", "word,word+1"),
    *("word,label-1", "word,label+1", "word,label-1,label+1", "word-1,word,word+1"),
)
BY_WORD, BY_KIND = 1, 2  # as bits, which of the two sorts of context a token uses


def compiled(contexts: list[str]) -> Array:
    """For the kernel: each context's sort, its seed, and where its parts lie from a token's row."""
    check_names("contexts", contexts)
    rows = np.zeros((len(contexts), 2 + PARTS), np.int64)
    rows[:, 1] = keys_of(pack([contexts]))
    for row, context in zip(rows, contexts, strict=True):
        parts = context.split(",")
        require(len(parts) <= PARTS, "contexts")
        row[0] = BY_WORD if "word" in parts else BY_KIND
        row[2 : 2 + len(parts)] = list(map(_place, parts))
    return rows


def _place(part: str) -> int:
    found = re.fullmatch(r"(\w+)([+-]1)?", part)
    name, offset = found.groups() if found else ("", "")
    require(name in ATTRIBUTES, "contexts")
    return int(offset or 0) * len(ATTRIBUTES) + ATTRIBUTES.index(name)
