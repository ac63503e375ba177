"""The spelling guesser: a multinomial logistic regression for q(tag | spelling)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from corpora.caching import cached_property
from tagger.base.arrays import Array, IntArray
from tagger.base.hashing import KeyIndex, Keys
from tagger.base.tokens import split
from tagger.base.word_forms import shape_of
from tagger.models.refined.guessing import LAYOUT, STEP, FeatureFinder, ending_filter
from tagger.models.validation import check, check_names, require
from tagger.models.vocabulary import Vocabulary

__all__ = ["STEP", "Guesser", "Relatives", "capitalised", "feature_names"]


@dataclass(frozen=True, eq=False)
class Relatives:
    """What the known words say of a new one."""

    vocabulary: Vocabulary  # commonest first
    endings: list[str]  # the commonest that turn one known word into another
    first_tags: IntArray  # (words,) a number for a word's commonest tag and its case, or -1
    second_tags: IntArray  # (words,) the same for its second tag
    next_casings: IntArray  # (words,) the next word that differs only in case, or -1

    def __post_init__(self) -> None:
        words = len(self.vocabulary)
        check_names("endings", self.endings)
        require(len(self.endings) <= LAYOUT.most_endings, "endings")
        check("words' tags", self.first_tags, np.int32, words, -1)
        check("words' tags", self.second_tags, np.int32, words, -1)
        check("words' casings", self.next_casings, np.int32, words, -1, words)

    @cached_property
    def ending_filter(self) -> Array:
        size = len(self.vocabulary.caseless_index.table) // 2
        return ending_filter(self.vocabulary.caseless, self.endings, size)

    def features(self, words: str, ids: IntArray | None = None) -> Keys:
        """The features of some joined words. Training passes their `ids`, to hide them."""
        batch = split(words)
        hidden = np.full(len(batch.starts), -1, np.int32) if ids is None else ids
        return FeatureFinder(self).rows(batch, hidden)

    def casings(self, word: str) -> list[str]:
        """The known words that differ from this one at most in case."""
        return [self.vocabulary.words[i] for i in FeatureFinder(self).known_casings(word)]


@dataclass(frozen=True, eq=False)
class Guesser:
    relatives: Relatives
    keys: Keys  # (features,)
    weights: Array  # (features · classes,) int8
    states: IntArray  # (2 · classes,) each class's open state: for a small letter, then a capital
    log_sizes: Array  # (2 · classes,) float32; the log of that state's count

    def __post_init__(self) -> None:
        check("guesser's states", self.states, np.int32, None, 0)
        require(self.classes > 0, "guesser's states")
        check("guesser's states", self.log_sizes, np.float32, 2 * self.classes, -1e30, 1e30)
        check("guesser's features", self.keys, np.int64)
        check("guesser's weights", self.weights, np.int8, len(self.keys) * self.classes)

    @property
    def classes(self) -> int:
        return len(self.states) // 2

    @cached_property
    def index(self) -> KeyIndex:
        return KeyIndex(self.keys)


def feature_names(word: str, endings: Sequence[str], casings: Sequence[str]) -> list[str]:
    """A name for each column of features, given a tidy word's known casings.

    Columns that look at the same thing have the same name. The name of a feature that the word
    lacks means nothing.
    """
    lower, strips = word.lower(), LAYOUT.strips
    names = [f"shape {''.join(one for one, _ in groupby(shape_of(word)))}", f"length {len(word)}"]
    for longest in LAYOUT.suffixes, LAYOUT.cased_suffixes:
        names += [f"suffix -{lower[max(len(lower) - size, 0) :]}" for size in range(1, longest + 1)]
    names += [f"prefix {lower[:size]}-" for size in range(1, LAYOUT.prefixes + 1)]

    stems = [lower[: max(len(lower) - size, 0)] for size in range(1, strips + 1)]
    stems += [lower[: len(lower) - size] + ending for size in range(strips) for ending in endings]
    stems += [lower.rpartition("-")[2], lower.partition("-")[0]]
    stems += [lower[size:] for size in range(1, LAYOUT.prefixes + 2)]
    casings = [*casings, *[""] * LAYOUT.casings][: LAYOUT.casings - 1]
    relatives = [*stems, *casings, *stems[: LAYOUT.second_tags], casings[0], *stems[:strips]]
    return names + [f"known word {relative}" for relative in relatives]


def capitalised(words: str) -> Array:
    """Whether each of some joined words begins with a capital."""
    initials = [word[:1] for word in words.split("\0")]
    initials.pop()
    capitals = {initial for initial in set(initials) if shape_of(initial) == "A"}
    return np.array([initial in capitals for initial in initials], bool)
