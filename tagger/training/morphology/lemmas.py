"""Training the weights that choose the script and the casing of an unknown word's lemma."""

from collections.abc import Iterable, Iterator

import numpy as np

from tagger.base.arrays import Array
from tagger.models.morphology.entries import Entries
from tagger.models.morphology.lemmas import Lemmatiser
from tagger.models.morphology.linear import Choices
from tagger.models.morphology.scripts import CASINGS, cased
from tagger.models.morphology.spellings import CAPITALS, lower
from tagger.training.morphology.folds import Fold, Passage
from tagger.training.morphology.learner import Learner, gradients

EPOCHS, STEP = 6, 0.2

# Choices whose scores add up, and whether each of their candidates is right.
Lesson = tuple[list[Choices], Array]


def lemma_weights(
    entries: Entries, folds: Iterable[Fold], slots: int, random: np.random.RandomState
) -> Array:
    lessons: list[Lesson] = []
    for counts, passages in folds:
        lemmatiser = Lemmatiser(entries, counts)
        for passage in passages:
            lessons += _lessons(lemmatiser, entries, passage)
    learner = Learner(slots, STEP)

    def learn(lesson: Lesson) -> None:
        choices, is_right = lesson
        scores = np.sum([some.scores(learner.weights) for some in choices], axis=0)
        learner.update(gradients(scores, choices[0].starts, is_right), *choices)

    return learner.train(lessons, learn, EPOCHS, random)


def _lessons(lemmatiser: Lemmatiser, entries: Entries, passage: Passage) -> Iterator[Lesson]:
    text, own = passage
    feats, lemmas = entries.feats[own], entries.lemma_ids[own]
    tokens = text.distinct(feats)[1]
    tokens = tokens[(lemmatiser.look_up(text, feats, tokens) < 0) & (lemmas[tokens] >= 0)]
    if len(tokens):
        unknown = lemmatiser.offer(text, feats, tokens)
        wanted = entries.lemma_keys[lemmas[tokens]].repeat(np.diff(unknown.scripts.starts))
        yield [unknown.scripts, unknown.lemmas], unknown.made == wanted
    if len(tokens := tokens[text.spellings.shapes[text.words[tokens]] & CAPITALS > 0]):
        names = [entries.lemmas.words[lemma] for lemma in lemmas[tokens].tolist()]
        is_right = [
            cased(lower(lemma), word, casing) == lemma
            for word, lemma in zip(text.spellings.written(text.words[tokens]), names, strict=True)
            for casing in CASINGS
        ]
        yield [lemmatiser.casings(text, feats, tokens)], np.array(is_right)
