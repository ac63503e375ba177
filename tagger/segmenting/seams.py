"""Correct the tokeniser where a corpus cuts its text otherwise.

An *atom* is a run of letters, a run of digits or any other character, and a *seam* lies between
two atoms of a sentence. The tokeniser's rules have cut at some seams. A classifier says where the
corpus would do the opposite: Romanian `s-a` is cut after its hyphen, and French `10 000` is not
cut at its space. Model files depend on the features here.
"""

import numpy as np

from corpora.batch import Batch
from corpora.tokenizer import with_forms
from corpora.tokenizer.atoms import LETTERS, atoms
from tagger.base.arrays import Array
from tagger.base.hashing import Keys, combine, fingerprints
from tagger.models.segmenter.classifier import Classifier, features

EDGE = -1  # the value of an atom outside the sentence


class Seams:
    """Seam i lies before atom i. The first atom of a sentence has none."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self.atoms = atoms(batch)
        self._caseless = batch.text.lower()

    def kinds(self) -> tuple[Array, Keys]:
        """The seams that may be corrected, and the key of each one's kind.

        The kind is what the rules did, and what lies on either side. Between two runs of letters
        that is the first run itself, since few words go on after a space.
        """
        seams = np.flatnonzero(~self.atoms.fixed)
        codes = self.atoms.codes.astype(np.int64)
        left, right = codes[seams - 1], codes[seams]
        words = np.flatnonzero((left == LETTERS) & (right == LETTERS))
        left[words] = self._spellings(seams[words] - 1)
        done = 2 * self.atoms.cut[seams] + self.atoms.spaced[seams]
        return seams, combine(left, right << 16 | done << 24)

    def features(self, seams: Array, kinds: Keys) -> Keys:
        """(templates, seams). Steps -1 and 0 are the atoms on either side."""
        found, bounds = self.atoms, self.atoms.bounds
        sentences = bounds.searchsorted(seams, "right")
        first, last = bounds[sentences - 1], bounds[sentences]
        shape, word, tail = {}, {}, {}
        for step in range(-3, 3):
            inside = (first <= seams + step) & (seams + step < last)
            near = (seams + step) * inside
            spaced = found.spaced[near] & (near > first)
            shape[step] = np.where(inside, 2 * found.shapes[near].astype(int) + spaced, EDGE)
            word[step] = np.where(inside, self._spellings(near) >> 1 ^ spaced, EDGE)
            if step in (-2, -1):
                tail[step] = np.where(inside, self._spellings(near, 2) >> 1, EDGE)
        templates = [
            *((shape[step],) for step in (-2, -1, 0, 1)),
            *((word[step],) for step in (-2, -1, 0, 1)),
            *((shape[step], shape[step + 1]) for step in (-3, -2, -1, 0, 1)),
            *((word[step], word[step + 1]) for step in (-2, -1, 0)),
            (shape[-2], shape[-1], shape[0]),
            (shape[-1], shape[0], shape[1]),
            (shape[-2], shape[-1], shape[0], shape[1]),
            (word[-2], word[-1], word[0]),
            (word[-1], word[0], word[1]),
            (word[0], word[1], word[2]),
            (word[-3], word[-2], word[-1]),
            (tail[-2],),
            (tail[-1],),
        ]
        return np.vstack([kinds, features(*((kinds, *columns) for columns in templates))])

    def _spellings(self, chosen: Array, most: int = 64) -> Keys:
        """A key for the last bytes of each of some atoms. Numbers and marks go by their shapes."""
        found = self.atoms
        ends = found.ends[chosen]
        keys = fingerprints(self._caseless, np.maximum(found.starts[chosen], ends - most), ends)
        return np.where(found.spelt[chosen], keys, found.shapes[chosen].astype(np.int64) << 2)

    def reversed_at(self, seams: Array) -> Batch:
        """The batch, with the rules' decision reversed at these seams."""
        found = self.atoms
        cut = found.cut.copy()
        cut[seams] ^= True
        firsts = np.flatnonzero(cut)
        lasts = np.append(firsts[1:], len(cut)) - 1
        bounds = firsts.searchsorted(found.bounds).astype(np.int32)
        with_spaces = firsts.searchsorted(np.flatnonzero(found.spaced & ~cut), "right") - 1
        spans = found.starts[firsts], found.ends[lasts]
        return with_forms(self.batch, *spans, bounds, np.unique(with_spaces))


def corrected(classifier: Classifier, batch: Batch) -> Batch:
    """The tokens of a batch of running text, cut as the classifier's corpus would cut them."""
    if not len(batch.starts):
        return batch
    found = Seams(batch)
    seams, kinds = found.kinds()
    doubtful = classifier.index.find(kinds) >= 0  # the rules were always right at the other kinds
    seams, kinds = seams[doubtful], kinds[doubtful]
    wrong = seams[classifier.log_odds(found.features(seams, kinds)) > 0]
    return found.reversed_at(wrong) if len(wrong) else batch
