"""Training the weights that choose the script and the casing of an unknown word's lemma."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, IntArray
from tagger.base.hashing import intern
from tagger.base.tokens import join, keys_of, split, tidy
from tagger.models.morphology.entries import Entries
from tagger.models.morphology.lemmas import Lemmatiser, token_keys
from tagger.models.morphology.linear import Choices, Items
from tagger.models.morphology.scripts import CASINGS, cased
from tagger.models.morphology.words import lower
from tagger.training.morphology.folds import Fold, Passage
from tagger.training.morphology.learner import Learner, gradients

STEP = 0.3


class Lesson(NamedTuple):
    choices: Choices | Items
    starts: IntArray  # (words + 1,) of the candidates that are rivals
    is_right: Array  # (candidates,)


def lemma_weights(
    entries: Entries, folds: Iterable[Fold], slots: int, random: np.random.RandomState
) -> Array:
    learner = Learner(slots, STEP)
    lessons: list[Lesson] = []
    for counts, passages in folds:
        lemmatiser = Lemmatiser(entries, learner.weights, counts)
        for passage in passages:
            lessons += _lessons(lemmatiser, entries, passage)

    def learn(lesson: Lesson) -> None:
        choices, starts, is_right = lesson
        learner.update(gradients(choices.scores(learner.weights), starts, is_right), choices)

    return learner.train(lessons, learn, random)


def _lessons(lemmatiser: Lemmatiser, entries: Entries, passage: Passage) -> Iterator[Lesson]:
    text, own = passage
    feats, lemmas = entries.feats[own], entries.lemma_ids[own]
    tokens = intern(token_keys(text, feats))[1]
    tokens = tokens[lemmas[tokens] >= 0]
    found, (starts, made, choices, capitals, casings) = lemmatiser.offer(text, feats, tokens)
    if not len(tokens := tokens[found < 0]):
        return
    gold = tidy(join(entries.lemma_spans, lemmas[tokens]))
    wanted = keys_of(split(lower(gold))).repeat(np.diff(starts))
    yield Lesson(choices, starts, keys_of(made) == wanted)
    if len(capitals):
        words, names = tidy(join(text.words, tokens)).split("\0"), gold.split("\0")
        is_right = [
            cased(lower(names[i]), words[i], casing) == names[i]
            for i in capitals.tolist()
            for casing in CASINGS
        ]
        yield Lesson(casings, casings.starts, np.array(is_right))
