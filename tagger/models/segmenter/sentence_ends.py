"""Where a corpus's sentences end, as a model stores it. `corpora.tokenizer.learnt` explains."""

from dataclasses import dataclass

import numpy as np

from corpora.tokenizer.learnt import ALWAYS, ATTRIBUTES, LearntEnds, numbered
from corpora.tokenizer.roles import hash_table
from tagger.base.arrays import Array, IntArray
from tagger.models.validation import check, check_names, require

MOST_WEIGHT, MOST_TEMPLATES = 100_000, 1_000  # so that no sum overflows


@dataclass(frozen=True, eq=False)
class SentenceEnds:
    doubts: Array  # (256,) uint8
    capitals: bool
    templates: list[str]
    words: IntArray  # (words,) keys
    habits: IntArray  # (words,)
    features: IntArray  # (features,) keys
    weights: IntArray  # (features,) in thousandths of a log odds

    def __post_init__(self) -> None:
        what = "rules for sentences"
        check(what, self.doubts, np.uint8, 256, 0, ALWAYS + 1)
        check_names(what, self.templates)
        require(isinstance(self.capitals, bool) and 0 < len(self.templates) < MOST_TEMPLATES, what)
        require(set(" ".join(self.templates).split()) <= set(ATTRIBUTES), what)
        check(what, self.words, np.int32, None, 1)
        check(what, self.habits, np.int32, len(self.words), 0, 256)
        check(what, self.features, np.int32, None, 1)
        check(what, self.weights, np.int32, len(self.features), -MOST_WEIGHT, MOST_WEIGHT)

    def for_tokenizer(self) -> LearntEnds:
        keys, values = np.append(self.words, self.features), np.append(self.habits, self.weights)
        table = hash_table(keys, values)
        return LearntEnds(self.doubts.tobytes(), self.capitals, numbered(self.templates), table)
