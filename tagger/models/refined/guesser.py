"""The spelling guesser: a multinomial logistic regression for q(tag | spelling)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tagger.base.arrays import Array, IntArray, take
from tagger.base.hashing import KeyIndex, Keys
from tagger.base.tokens import keys_of, split
from tagger.models.refined import spelling
from tagger.models.refined.candidates import Rows, likely_classes
from tagger.models.validation import check, check_names, require
from tagger.models.vocabulary import Vocabulary

STEP = 1 / 24  # a weight is a signed byte, in these units
SHARPNESS = 1.35  # a power on q: of a new word, its spelling says more than its sparse contexts do
MOST_TAGS = 10  # that a guess may hold
CASINGS = 3  # of one word that are looked at, such as "us", "US" and "Us"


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
        require(len(self.endings) <= 16, "endings")
        check("words' tags", self.first_tags, np.int32, words, -1)
        check("words' tags", self.second_tags, np.int32, words, -1)
        check("words' casings", self.next_casings, np.int32, words, -1, words)

    def casings(self, lower_keys: Keys) -> IntArray:
        """The known words with each lower-case form, or -1: (words, CASINGS)."""
        found = [self.vocabulary.caseless_index.find(lower_keys)]
        while len(found) < CASINGS:
            found.append(take(self.next_casings, found[-1]))
        return np.stack(found, axis=1)

    def features(self, words: str, ids: IntArray | None = None) -> Keys:
        """The features of some joined, tidy words. Training passes their `ids`, to hide them."""
        lower = split(words.lower())
        forms = self.vocabulary.caseless_index.find(spelling.relatives(lower, self.endings))
        casings = self.casings(keys_of(lower))
        if ids is not None:
            forms[forms == casings[:, :1]] = -1  # a word is no relative of itself
            itself = np.logical_or.accumulate(casings == ids[:, None], axis=1)
            casings[:, :-1] = np.where(itself[:, :-1], casings[:, 1:], casings[:, :-1])
        first_tags = take(self.first_tags, np.hstack([forms, casings[:, :-1]]))
        second_tags = take(self.second_tags, np.hstack([forms[:, :3], casings[:, :1]]))
        related = np.hstack([first_tags, second_tags])
        return spelling.features(lower, spelling.shapes_of(words), related, len(self.endings))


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

    def guess(self, words: str, ratio: float) -> Rows:
        """Candidates for some joined, tidy words, within a factor `ratio` of each one's best.

        Each is weighed as if the word had been seen once, shared among states as q says.
        """
        features = self.index.find(self.relatives.features(words))
        rows = self.probabilities(features, capitalised(words), ratio)
        log_weights = np.float32(SHARPNESS) * rows.log_weights - self.log_sizes[rows.states]
        return rows._replace(states=self.states[rows.states], log_weights=log_weights)

    def probabilities(self, features: IntArray, capitals: Array, ratio: float) -> Rows:
        """log q for each row of feature numbers. The rows' states are places in `states`."""
        margin = round(np.log(ratio) / STEP)
        rows = likely_classes(features, self.weights, self.classes, margin, MOST_TAGS)
        sizes = rows.ends - rows.starts
        log_q = rows.log_weights * np.float32(STEP)
        log_q -= np.repeat(np.log(np.add.reduceat(np.exp(log_q), rows.starts)), sizes)
        places = rows.states + np.repeat(capitals * np.int32(self.classes), sizes)
        return rows._replace(states=places, log_weights=log_q)


def capitalised(words: str) -> Array:
    """Whether each of some joined words begins with a capital."""
    shapes = spelling.shapes_of(words)
    return np.frombuffer(shapes.text, np.uint8)[shapes.starts] == ord("A")
