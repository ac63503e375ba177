"""Whether a text is in a model's language.

Two things mark another language: few of its words are known, and the model's commonest words are
missing. A technical text has only the first mark, and a list or a recipe only the second.
"""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from corpora.batch import Batch
from tagger.base.arrays import IntArray
from tagger.base.tokens import join
from tagger.models.model import Model

FOLDS = 10  # runs of the corpus, each held out in turn
COMMON_WORDS = 50
FEWEST_TRAINED = 2000  # plain words; a smaller corpus says too little about its language
OPENING = 1000  # tokens that are judged
FEWEST_JUDGED = 60  # plain words among them
# A text is foreign if it falls below both of these shares of the model's held-out figures.
KNOWN_RATIO, COMMON_RATIO = 0.7, 0.5
CHANCE = 3  # the second is lowered by this over √words, as a short text may lack them by chance
MOST_EXCESS = 2  # a common word counts for at most this many times its share of the corpus
FEW_UNKNOWN = 0.1  # of all tokens: with fewer, the words need not be looked at

_CODE = re.compile(r"[\d./\\_:@=]")


def held_out_figures(words: Sequence[str], word_ids: IntArray) -> dict[str, Any]:
    """For `About.held_out`: the share of held-out words that are known, and the commonest words."""
    counts = np.bincount(word_ids, minlength=len(words)) * list(map(_is_plain, words))
    if (total := int(counts.sum())) < FEWEST_TRAINED:
        return {}
    folds = sum(
        np.bincount(run, minlength=len(words)) > 0 for run in np.array_split(word_ids, FOLDS)
    )
    commonest = np.argsort(-counts, kind="stable")[:COMMON_WORDS].tolist()
    return {
        "known": round(int(counts[folds > 1].sum()) / total, 4),
        "common": {words[i]: round(int(counts[i]) / total, 5) for i in commonest if counts[i]},
    }


def is_foreign(model: Model, text: Batch, ids: IntArray) -> bool | None:
    """Whether a text seems to be in another language; None if it is too short to tell.

    `ids` are its tokens' numbers in the model's vocabulary.
    """
    if not (figures := model.about.held_out):
        return False
    if len(ids) < FEWEST_JUDGED:
        return None
    known = model.is_known(ids[:OPENING])
    if np.count_nonzero(known) > (1 - FEW_UNKNOWN) * len(known):
        return False
    words = join(text, np.arange(len(known))).split("\0")[:-1]
    plain = np.array(list(map(_is_plain, words)))
    if (count := np.count_nonzero(plain)) < FEWEST_JUDGED:
        return None
    counts, common = Counter(words), figures["common"]
    found = sum(min(counts[word] / count, MOST_EXCESS * share) for word, share in common.items())
    return bool(
        known[plain].mean() < KNOWN_RATIO * figures["known"]
        and found < COMMON_RATIO * (1 - CHANCE / count**0.5) * sum(common.values())
    )


def _is_plain(word: str) -> bool:
    """Whether a token belongs to a language, as names, numbers, addresses and signs do not."""
    return word[:1].isalpha() and word == word.lower() and not _CODE.search(word)
