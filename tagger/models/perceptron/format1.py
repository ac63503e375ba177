"""Tagging with a perceptron that was saved in format 1, whose features differ from today's.

Nothing trains such a model any more. Its weights would mean nothing if this file changed.
"""

import re
from typing import Any

import numpy as np

from corpora.batch import Batch
from tagger.base.arrays import IntArray
from tagger.base.hashing import Keys, intern
from tagger.base.tokens import join, keys_of, split, tidy
from tagger.base.word_forms import shape_of
from tagger.models.interface import Narrow, Prepared
from tagger.models.perceptron.format1_kernels import OPINIONS, Features, finalists, hash_contexts
from tagger.models.refined.model import RefinedModel
from tagger.trellis.backward import expect
from tagger.trellis.lattice import Lattice

# The labels that are weighed have this share of the best one's posterior, and their tags this share
# of the label's best. Smaller shares are slower.
FLOORS = 0.001, 0.2
RARITIES = (1, 2, 4, 10, 50)  # word counts are told apart at these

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


def prepare(model: Any, text: Batch, prepared: Prepared, exact: bool) -> Prepared:
    """For a `PerceptronModel`, after its HMM. If `exact`, every candidate is a finalist."""
    hmm, classes = model.hmm, model.classes
    types, firsts = intern(keys_of(text))
    ids = prepared.ids[firsts]
    counts = np.where(ids >= 0, hmm.lexicon.counts[ids], 0)
    table = _attributes(hmm, tidy(join(text, firsts)), counts)

    def build(bounds: IntArray, limit: int, narrow: Narrow) -> Lattice:
        lattice = prepared.build(bounds, limit, None)
        posteriors = expect(lattice).posteriors
        np.fmin(posteriors, 1.0, out=posteriors)  # a damaged model's NaN would empty a column
        floors = (0.0, 0.0) if exact else FLOORS
        kept = finalists(lattice, posteriors, classes.labels, classes.tags, floors)
        attributes = table.take(np.insert(types[bounds[0] : bounds[-1]] + 1, lattice.bounds, 0), 0)
        attributes[:, : len(OPINIONS)] = kept.opinions
        column = dict(zip(ATTRIBUTES, attributes.T, strict=True))
        column["style"][:] = _styles(lattice, column["initial"])
        contexts = hash_contexts(kept.lattice, attributes, TEMPLATES)
        return Features(kept, contexts, column["word"], column["rarity"]).weigh(model.weights.table)

    return Prepared(prepared.ids, build)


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
