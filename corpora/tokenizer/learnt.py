"""What a model has learnt of where sentences end, in the form that the kernels read.

The rules give their verdict on a place first. At the places that the model's corpus showed to be
in doubt, a linear classifier then decides, with that verdict as its prior; see `evidence.py`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from corpora.tokenizer.alphabet import KINDS, STOP

# After which tokens the classifier decides, by the outline of their first character.
NEVER, BEFORE_CAPITAL, ALWAYS = 0, 1, 2
STOPS_ONLY = bytes(ALWAYS if kind & STOP else NEVER for kind in KINDS)

# The rules' verdicts, and their priors in thousandths of a log odds.
GOES_ON, ENDS, UNMARKED = 0, 1, 2  # the last is where the rules saw no stop
PRIORS = np.array([-2500, 2500, -5000], np.int32)

# Each word has these attributes. The last two are its *habits* in the corpus: how it is cased
# within a sentence, which is 0 if it was never seen there, and how readily it opens one.
WORD = ("", ".shape", ".length", ".tail", ".casing", ".opens")
ATTRIBUTES = (
    *("word" + name for name in WORD),  # the last word before the mark
    *("earlier" + name for name in WORD),  # the token before that
    *("next" + name for name in WORD),  # the token after the mark and its closers
    *("length", "open", "commas"),  # of the sentence so far
    "verdict",
    "mark",  # the token after which the sentence may end, or 0 if that is a word
    "abbreviates",  # whether the rules give the mark to the word
    "closers",
    "spacing",  # whether there is a space before the mark, and before the next token
    "beyond",  # the shape of what follows the next token
    "start",  # the shape of the sentence's first character
)
AT_WORD, AT_EARLIER, AT_NEXT, AT_SENTENCE = 0, 6, 12, 18
AT_VERDICT, AT_MARK, AT_ABBREVIATES, AT_CLOSERS, AT_SPACING, AT_BEYOND, AT_START = range(21, 28)


@dataclass(frozen=True, eq=False)
class LearntEnds:
    doubts: bytes  # for each code of the outline: NEVER, BEFORE_CAPITAL or ALWAYS
    capitals: bool  # whether sentences nearly always start with one
    templates: NDArray[np.int32]  # from `numbered`
    table: memoryview  # from `roles.hash_table`: words' habits, and features' weights


def numbered(templates: Sequence[str]) -> NDArray[np.int32]:
    """Templates such as "mark next.shape", as the numbers of their attributes, each then -1."""
    numbers = [[*map(ATTRIBUTES.index, template.split()), -1] for template in templates]
    return np.array([number for template in numbers for number in template], np.int32)
