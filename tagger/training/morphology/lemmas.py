"""Training the weights that choose the script and the casing of an unknown word's lemma."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import cycle
from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, IntArray, offsets
from tagger.base.hashing import combine, intern
from tagger.base.tokens import join, keys_of, split, tidy
from tagger.models.morphology.entries import Entries
from tagger.models.morphology.guesses import WORD
from tagger.models.morphology.lemmas import Lemmatiser, token_keys
from tagger.models.morphology.linear import Choices, Items
from tagger.models.morphology.scripts import CASINGS, cased
from tagger.models.morphology.words import CAPITALS, Tagged, lower
from tagger.models.vocabulary import Vocabulary
from tagger.training.morphology.folds import Fold
from tagger.training.morphology.learner import Learner, gradients

STEP = 0.3
RARE = 3  # an entry with a lower count may also come mistagged
FEW_RARE = 0.1  # of the tokens; with no more, a tagger is good enough to be trusted


class Lesson(NamedTuple):
    choices: Choices | Items
    starts: IntArray  # (words + 1,) of the candidates that are rivals
    is_right: Array  # (candidates,)
    priors: Array | float = 0.0


def lemma_weights(
    entries: Entries, folds: Iterable[Fold], slots: int, random: np.random.RandomState
) -> Array:
    learner = Learner(slots, STEP)
    lessons: list[Lesson] = []
    mistake = _mistakes(entries, random)
    # Every other fold lacks the listed lemmas, or few new lemmas would be left to learn from.
    unlisted = replace(entries, listed=Vocabulary.of([""]), listed_labels=np.zeros(1, np.int32))
    for (counts, passages), known in zip(folds, cycle([entries, unlisted])):
        lemmatiser = Lemmatiser(known, learner.weights, counts)
        for text, own in passages:
            lemmas, taken_for = entries.lemma_ids[own], mistake(own)
            lessons += _lessons(lemmatiser, entries, text, entries.feats[own], lemmas)
            text = Tagged.of(text.words, entries.labels[taken_for], entries.tags[taken_for])
            lemmas = np.where(taken_for == own, -1, lemmas)
            lessons += _lessons(lemmatiser, entries, text, entries.feats[taken_for], lemmas)

    def learn(lesson: Lesson) -> None:
        choices, starts, is_right, priors = lesson
        scores = priors + choices.scores(learner.weights)
        learner.update(gradients(scores, starts, is_right), choices)

    return learner.train(lessons, learn, random)


def _mistakes(entries: Entries, random: np.random.RandomState) -> Callable[[Array], Array]:
    """A function that takes some rare entries for others with the same ending, as a tagger may.

    With their tags, the weights learn to find the right lemma in spite of a wrong tag. The more
    of a corpus is rare words, the worse its tagger, and so the more of them are mistaken.
    """
    share = entries.counts[entries.counts < RARE].sum() / entries.counts.sum() - FEW_RARE
    table, _ = WORD.spelt(entries.spans, entries.word_ids)
    capitals = table[:, WORD.index("shape")] & CAPITALS
    groups = intern(combine(table[:, WORD.index("end2")].copy(), capitals))[0]
    members, starts = np.argsort(groups, kind="stable"), offsets(np.bincount(groups))

    def mistake(own: Array) -> Array:
        others = members[random.randint(starts[groups[own]], starts[groups[own] + 1])]
        differs = entries.labels[others] != entries.labels[own]
        differs |= entries.feats[others] != entries.feats[own]
        is_taken = (entries.counts[own] < RARE) & (random.random_sample(len(own)) < share)
        return np.where(is_taken & differs, others, own)

    return mistake


def _lessons(
    lemmatiser: Lemmatiser, entries: Entries, text: Tagged, feats: IntArray, lemmas: IntArray
) -> Iterator[Lesson]:
    """From the tokens that have a lemma, and that the lemmatiser would have to guess."""
    tokens = intern(token_keys(text, feats))[1]
    tokens = tokens[lemmas[tokens] >= 0]
    found, (starts, made, choices, priors, capitals, casings) = lemmatiser.offer(
        text, feats, tokens
    )
    if not len(tokens := tokens[found < 0]):
        return
    gold = tidy(join(entries.lemma_spans, lemmas[tokens]))
    wanted = keys_of(split(lower(gold))).repeat(np.diff(starts))
    yield Lesson(choices, starts, keys_of(made) == wanted, priors)
    if len(capitals):
        words, names = tidy(join(text.words, tokens)).split("\0"), gold.split("\0")
        is_right = [
            cased(lower(names[i]), words[i], casing) == names[i]
            for i in capitals.tolist()
            for casing in CASINGS
        ]
        yield Lesson(casings, casings.starts, np.array(is_right))
