"""Correct the tokeniser where a corpus cuts its text otherwise.

An *atom* is a run of letters, a run of digits or any other character, and a *seam* lies between
two atoms of a sentence. The tokeniser's rules have cut at some seams. A classifier says where the
corpus would do the opposite: Romanian `s-a` is cut after its hyphen, and French `10 000` is not
cut at its space. Model files depend on the features here.
"""

from typing import NamedTuple

import numpy as np

from corpora.batch import Batch
from corpora.tokenizer import with_forms
from corpora.tokenizer.scanner import outline, restore
from corpora.tokenizer.tokenizer import to_outline
from tagger.base.arrays import Array, IntArray
from tagger.base.hashing import Keys
from tagger.models.segmenter.classifier import Classifier
from tagger.models.segmenter.features import Templates
from tagger.segmenting.atoms import CUT, FIXED, SPACED, AtomKeys, Splitter

REACH = 3  # atoms on each side of a seam that are described
NO_KIND = EDGE = -1  # of a seam that is fixed; in place of an atom outside the sentence

# Atom -1 is just before the seam, and atom 0 just after it.
TEMPLATES = Templates(
    *("kind " + names for names in [
        *["shape-2", "shape-1", "shape0", "shape1"],
        *["shape-3 shape-2", "shape-2 shape-1", "shape-1 shape0", "shape0 shape1", "shape1 shape2"],
        *["shape-2 shape-1 shape0", "shape-1 shape0 shape1", "shape-2 shape-1 shape0 shape1"],
        *["word-2", "word-1", "word0", "word1", "word-2 word-1", "word-1 word0", "word0 word1"],
        *["word-3 word-2 word-1", "word-2 word-1 word0", "word-1 word0 word1", "word0 word1 word2"],
        *["tail-2", "tail-1"],
    ])
)  # fmt: skip


class Atoms(NamedTuple):
    """A shape's low byte is "a" for letters, "0" for digits, or else the atom's outline. Above
    that are its length up to 5, and whether it begins and ends with a capital."""

    starts: IntArray  # (atoms,) in the text
    ends: IntArray  # (atoms,)
    shapes: IntArray  # (atoms,)
    flags: Array  # (atoms,) uint8
    bounds: IntArray  # (sentences + 1,)


def atoms(batch: Batch) -> Atoms:
    """The atoms of a batch that came from `tokenize`, and has at least one token."""
    line, shifts, _ = outline(batch.text[: batch.spans()[1][-1]])
    token_starts, token_ends = (to_outline(edges, shifts) for edges in batch.spans())
    starts, ends, shapes = np.empty((3, len(line)), np.int32)
    flags, firsts = np.empty(len(line), np.uint8), np.empty(len(token_starts) + 1, np.int32)
    splitter = Splitter(line, starts.data, ends.data, shapes.data, flags.data)
    count = splitter.split(token_starts.data, token_ends.data, firsts.data)
    bounds = firsts[batch.bounds]
    flags[bounds] |= FIXED
    restore(starts[:count].data, shifts.data)
    restore(ends[:count].data, shifts.data)
    return Atoms(starts[:count], ends[:count], shapes[:count], flags[:count], bounds)


class Seams:
    """Seam i lies before atom i."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self.atoms = atoms(batch)
        self._keys = AtomKeys(batch.text.lower(), *(array.data for array in self.atoms))
        self.kinds = np.full(len(self.atoms.starts), NO_KIND, np.int64)
        self._keys.kinds(self.kinds.data)
        self.cut = self.atoms.flags & CUT > 0  # by the rules
        self.spaced = self.atoms.flags & SPACED > 0

    def features(self, seams: Array) -> Keys:
        """(templates, seams), for some rising seams. The first template is the kind itself."""
        near = np.full((3, 2 * REACH, len(seams)), EDGE, np.int64)
        self._keys.around(seams.astype(np.int32).data, REACH, near.reshape(-1).data)
        columns = {
            f"{name}{step}": column
            for name, layer in zip(("shape", "word", "tail"), near, strict=True)
            for step, column in enumerate(layer, -REACH)
        }
        kinds = self.kinds[seams]
        return np.vstack([kinds, TEMPLATES.features(columns | {"kind": kinds})])

    def reversed_at(self, seams: Array) -> Batch:
        """The batch, with the rules' decision reversed at these seams."""
        found, cut = self.atoms, self.cut.copy()
        cut[seams] ^= True
        firsts = np.flatnonzero(cut)
        lasts = np.append(firsts[1:], len(cut)) - 1
        bounds = firsts.searchsorted(found.bounds).astype(np.int32)
        with_spaces = firsts.searchsorted(np.flatnonzero(self.spaced & ~cut), "right") - 1
        spans = found.starts[firsts], found.ends[lasts]
        return with_forms(self.batch, *spans, bounds, np.unique(with_spaces))


def corrected(classifier: Classifier, batch: Batch) -> Batch:
    """The tokens of a batch of running text, cut as the classifier's corpus would cut them."""
    if not len(batch.starts):
        return batch
    found = Seams(batch)
    # At a kind of seam that the classifier does not know, the rules were always right.
    seams = np.flatnonzero(classifier.index.find(found.kinds) >= 0)
    wrong = seams[classifier.log_odds(found.features(seams)) > 0] if len(seams) else seams
    return found.reversed_at(wrong) if len(wrong) else batch
