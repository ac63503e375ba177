"""What the perceptron looks at. Its weights mean nothing if these tables change."""

import re
from dataclasses import dataclass

import numpy as np

from corpora.batch import Batch
from tagger.base.arrays import IntArray
from tagger.base.hashing import Keys, intern
from tagger.base.tokens import join, keys_of, split, tidy
from tagger.base.word_forms import shape_of
from tagger.models.interface import Prepared
from tagger.models.perceptron.kernels import OPINIONS, Features, hash_contexts, shortlist
from tagger.models.refined.model import RefinedModel
from tagger.models.validation import check, require
from tagger.trellis.backward import expect
from tagger.trellis.lattice import Lattice

# The labels that are weighed have this share of the best one's posterior, and their tags this share
# of the label's best. Smaller shares are slower.
FLOORS = 0.001, 0.2
RARITIES = (1, 2, 4, 10, 50)  # word counts are told apart at these
MOST_CLASSES = 1 << 14

# Some columns of `spelling.features`.
_SPELLING = {
    "shape": 0,
    **{f"suffix{size}": 1 + size for size in (1, 2, 3, 4)},
    **{f"prefix{size}": 10 + size for size in (1, 2, 3)},
}
ATTRIBUTES = (*OPINIONS, "style", "word", "written", "initial", "rarity", *_SPELLING)

# A context is up to three attributes, each of the token or of one at an offset from it.
CONTEXTS = """
    word written shape suffix1 suffix2 suffix3 suffix4 prefix1 prefix2 prefix3
    rarity,initial style,initial,label style,initial,rarity tag usual choices

    word-2 word-1 word+1 word+2 word-1,word word,word+1 word+1,word+2
    suffix3+1 shape-1,shape,shape+1

    tag-2 tag-1 tag+1 tag+2 choices-1 choices+1 choices+2
    label-2,label-1 label-1,label+1 label+1,label+2 label-3,label-2,label-1 label+1,label+2,label+3

    word,tag-1 word,tag+1 word,label-2,label-1 word,label-1,label+1 word,label+1,label+2
"""


def _template(context: str) -> list[tuple[int, int]]:
    parts = re.findall(r"(\w+)([+-]\d)?", context)
    pairs = [(ATTRIBUTES.index(name), int(offset or 0)) for name, offset in parts]
    return pairs + [(-1, 0)] * (3 - len(pairs))


TEMPLATES = np.array([_template(context) for context in ["", *CONTEXTS.split()]], np.int32)


@dataclass(frozen=True, eq=False)
class Classes:
    """The two classes that each state of an HMM shares weights with. The boundary's are 0."""

    labels: IntArray  # (states,) a number for what it prints by default
    tags: IntArray  # (states,) a number for that and its native tag

    def __post_init__(self) -> None:
        check("classes", self.labels, np.int32, None, 0, MOST_CLASSES)
        check("classes", self.tags, np.int32, len(self.labels), 0, MOST_CLASSES)
        require(len(self.labels), "classes")


class Describer:
    """Finds the features of a text's sentences, with the help of an HMM."""

    def __init__(self, hmm: RefinedModel, classes: Classes, text: Batch) -> None:
        self.classes = classes
        self.prepared: Prepared = hmm.prepare(text, "shortlist")
        self.types, firsts = intern(keys_of(text))
        ids = self.prepared.ids[firsts]
        counts = np.where(ids >= 0, hmm.lexicon.counts[ids], 0)
        self.table = _attributes(hmm, tidy(join(text, firsts)), counts)

    def features(self, bounds: IntArray, limit: int, exact: bool = False) -> Features:
        """Of the sentences with these bounds; if `exact`, for all the candidates of the HMM."""
        lattice = self.prepared.build(bounds, limit, None)
        posteriors = expect(lattice).posteriors
        np.fmin(posteriors, 1.0, out=posteriors)  # a damaged model's NaN would empty a column
        floors = (0.0, 0.0) if exact else FLOORS
        short = shortlist(lattice, posteriors, self.classes.labels, self.classes.tags, floors)
        rows = np.insert(self.types[bounds[0] : bounds[-1]] + 1, lattice.bounds, 0)
        attributes = self.table.take(rows, axis=0)
        attributes[:, : len(OPINIONS)] = short.opinions
        column = dict(zip(ATTRIBUTES, attributes.T, strict=True))
        column["style"][:] = _styles(lattice, column["initial"])
        contexts = hash_contexts(short.lattice, attributes, TEMPLATES)
        return Features(short, contexts, column["word"], column["rarity"])


def _attributes(hmm: RefinedModel, words: str, counts: IntArray) -> Keys:
    """For the boundary and then each of some joined words, those that need no sentence."""
    lower, spelt = split(words.lower()), hmm.lexicon.guesser.relatives.features(words)
    table = np.zeros((1 + len(counts), len(ATTRIBUTES)), np.int64)
    column = dict(zip(ATTRIBUTES, table[1:].T, strict=True))
    column["word"][:] = keys_of(lower)
    column["written"][:] = keys_of(split(words))
    column["initial"][:] = [ord(shape_of(word[:1]) or "\0") for word in words.split("\0")[:-1]]
    column["rarity"][:] = np.searchsorted(RARITIES, counts, "right")
    table[1:, -len(_SPELLING) :] = np.maximum(spelt[:, list(_SPELLING.values())], 1)
    return table


def _styles(lattice: Lattice, initials: Keys) -> Keys:
    """How freely each column's sentence uses capitals, and whether it is short."""
    starts = lattice.boundaries
    sizes = np.diff(starts, append=len(initials))
    capitals = np.add.reduceat(initials == ord("A"), starts, dtype=np.int64)
    small = np.add.reduceat(initials == ord("a"), starts, dtype=np.int64)
    share = np.sign(capitals) + 4 * capitals // (capitals + small + 1)
    return np.repeat(2 * share + (sizes < 6), sizes)
