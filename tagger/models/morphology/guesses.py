"""The candidates for the lemma of a word that training never saw with its label.

They are the lemmas of its *relatives*, which are words that begin as it does, and what the scripts
of words that end as it does make of it.
"""

import numpy as np

from tagger.base.arrays import Array
from tagger.models.morphology.entries import NONE
from tagger.models.morphology.scripts import Scripts
from tagger.models.morphology.tally import Lookup, Lookups, Tally
from tagger.models.morphology.words import Layout

RELATIVES, CANDIDATES = 2, 8
CUTS = range(9)  # so many letters are cut from the word, to find a stem that a relative has
FORM_CUT, LEMMA_CUT = 3, 2  # and at most so many from the relative, or from its lemma
SHORTEST_STEM = 3  # letters, unless it is a whole word
# Scripts are looked up by so many last letters, with the label and perhaps the feature set.
ENDINGS = [(6, ""), (4, "set"), (4, ""), (2, "set"), (3, ""), (2, ""), (0, "set"), (1, ""), (0, "")]

# A word's attributes. "stem#0" is all of it, and "tags" are its label and tag together.
WORD = Layout(
    {
        **{f"stem#{n}": slice(-n or None) for n in CUTS},
        **{f"end{n}": slice(-n, None) for n in range(1, 7)},
        "end0": slice(0),
        "start3": slice(3),
    },
    ["label", "tags", "set", "first", "seen"],
)
ANY_LABEL, BY_PREFIX = len(CUTS), len(CUTS) + 1  # places in `LOOKUPS`
LOOKUPS = Lookups(
    [
        *(Lookup(f"stem#{n} label", RELATIVES) for n in CUTS),
        Lookup("stem#0", RELATIVES + 1),
        Lookup("start3 end2 label", RELATIVES + 2),
        *(Lookup(f"end{n} label {more}", CANDIDATES - 1) for n, more in ENDINGS),
        Lookup("end0", CANDIDATES),  # the word itself
    ],
    WORD,
)


def tally_of(scripts: Scripts, words: Array, bases: Array, lemmas: Array, used: Array) -> Tally:
    """From some entries: `WORD` of their words and lemmas, and their lemmas and scripts."""
    keys, wholes = LOOKUPS.keys(words), lemmas + scripts.first_whole
    cells = [(keys[:, ANY_LABEL], wholes)]
    for table, own, most in (words, keys, FORM_CUT), (bases, LOOKUPS.keys(bases), LEMMA_CUT):
        lengths = table[:, WORD.index("length")]
        for cut in range(most + 1):
            is_long = lengths > 1 if cut == 0 else lengths - cut >= SHORTEST_STEM
            cells.append((own[is_long, cut], wholes[is_long]))

    # A script stands only under an ending that holds its old suffix, so it fits what finds it.
    sizes, has_prefix = scripts.old_suffix_lengths[used], scripts.changes_prefix[used]
    is_regular = ~has_prefix | (np.bincount(used)[used] > 2)
    kept = [has_prefix & (sizes <= 2), *(is_regular & (sizes <= n) for n, _ in ENDINGS)]
    cells += [(keys[fits, place], used[fits]) for place, fits in enumerate(kept, BY_PREFIX)]
    cells.append((LOOKUPS.keys(np.zeros((1, len(WORD)), np.int64))[:, -1], np.array([NONE])))
    keys, classes = map(np.concatenate, zip(*cells, strict=True))
    return Tally(LOOKUPS, keys, classes, np.ones(len(keys)))
