"""What the perceptron looks at: each token's attributes, and the contexts made of them.

A model's file lists its contexts, so `CONTEXTS` may change. What an attribute means may not.
"""

import re

import numpy as np

from tagger.base.arrays import Array, IntArray
from tagger.base.hashing import combine
from tagger.base.tokens import keys_of, split
from tagger.models.validation import check_names, require

# Of a word, wherever it stands. `attributes.py` fills all the attributes, in this order.
OF_WORD = (
    "word",  # in lower case, as its suffixes and prefixes are
    *("suffix1", "suffix2", "suffix3", "suffix4", "prefix1", "prefix2", "prefix3"),
    "shape",  # "Aa-0" for "Covid-19"
    "initial",  # the first sign of its shape
    "rarity",  # how often training saw it, in steps
    "casing",  # the usual tag of its commonest other casing, such as "water" for "Water"
    "casing_odds",  # how much commoner that casing is, in steps
)
# What the HMM makes of a token in its sentence.
HMM_FEATURES = (
    "label",  # on the HMM's best path
    "tag",
    "rival",  # the best other tag among its finalists
    "rivals",  # the set of its finalists' labels
    "choices",  # the set of its candidates' labels
    "usual",  # the tag of its first candidate
    "second",  # and of its second
)
OF_SENTENCE = (
    "style",  # how freely the sentence uses capitals, and whether it is short
    "last",  # its last word
)
# What lies at any distance to one side, by the HMM's best path.
FAR = (
    "beyond",  # the tag past the neighbour's run of one label: "the" in "the bus stop sign"
    "beyond_word",
    "kin",  # the tag of the nearest token with this token's label
    "rival_kin",  # the tag of the nearest with its rival's label
    "reach",  # how far away those two are, in steps
)
ATTRIBUTES = (
    *OF_WORD,
    *HMM_FEATURES,
    *OF_SENTENCE,
    *(f"{name}_{side}" for side in ("left", "right") for name in FAR),
    "nothing",
)

PARTS = 3  # attributes in a context, at most
REACH = 3  # the farthest offset
MOST_CONTEXTS = 256

# A context is some attributes, each of the token or of one at an offset from it.
CONTEXTS = """
    nothing word word,shape shape suffix1 suffix2 suffix3 suffix4 prefix2 prefix3
    style,initial,tag style,initial,rarity casing,initial casing,casing_odds,tag
    casing_odds,initial,style usual,second tag,rival choices

    word-2 word-1 word+1 word+2 word-1,word word,word+1 word+1,word+2 shape-1,shape,shape+1

    tag-1 tag+1 tag-2,tag-1 tag+1,tag+2 choices-1 choices+1 label-1,label+1,rivals
    label-3,label-2,label-1 label+1,label+2,label+3

    word,tag-1 word,tag+1 word,label-1,label+1 word,label+1,label+2

    beyond_left,tag-1 beyond_right,tag+1 beyond_word_left,rivals beyond_word_right,rivals
    kin_left,tag,tag-1 kin_left,kin_right,tag rival_kin_left,rival,tag-1
    reach_left,reach_right,rivals last,tag,label-1

    label-1,word+1,rivals label-1,tag+1,rival
""".split()  # noqa: SIM905


def places_of(contexts: list[str]) -> IntArray:
    """Where each part lies, from a token's row in a table of attributes: (contexts · PARTS,)."""
    check_names("contexts", contexts)
    require(0 < len(contexts) <= MOST_CONTEXTS, "contexts")
    places = np.full((len(contexts), PARTS), ATTRIBUTES.index("nothing"), np.int32)
    for row, context in zip(places, contexts, strict=True):
        parts = context.split(",")
        require(len(parts) <= PARTS, "contexts")
        row[: len(parts)] = list(map(_place, parts))
    return places.ravel()


def factors_of(contexts: list[str]) -> Array:
    """Random numbers that hash each context, drawn from its name: (contexts · (PARTS + 1),)."""
    names = keys_of(split("".join(f"{context}\0" for context in contexts)))
    return combine(names.repeat(PARTS + 1), np.tile(np.arange(PARTS + 1), len(contexts)))


def _place(part: str) -> int:
    found = re.fullmatch(r"(\w+)([+-][0-9])?", part)
    name, offset = found.groups() if found else ("", "")
    steps = int(offset or 0)
    reach = REACH if name in OF_WORD + HMM_FEATURES else 0  # the rest are found only where needed
    require(name in ATTRIBUTES and abs(steps) <= reach, "contexts")
    return steps * len(ATTRIBUTES) + ATTRIBUTES.index(name)
