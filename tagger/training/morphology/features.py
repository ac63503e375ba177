"""Training the weights that choose features: a conditional random field over the finalists."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, IntArray, ranges
from tagger.models.morphology.entries import Entries
from tagger.models.morphology.features import FeatureChooser, shortlists
from tagger.models.morphology.linear import Choices
from tagger.models.morphology.words import Tagged
from tagger.training.morphology.folds import Fold
from tagger.training.morphology.learner import Learner, gradients, shares
from tagger.trellis.backward import expect

EPOCHS, STEP = 6, 0.06
# The weights of the losses that make good shortlists and good finalists, beside the chain's.
WORD_LOSS, TOKEN_LOSS = 0.3, 0.5
CERTAIN = 50.0  # added to the log weight of a right node, it leaves the wrong ones nothing
MARGIN = 1.0


class Lesson(NamedTuple):
    text: Tagged
    words: Choices  # of its kinds
    gold: IntArray  # (tokens,) the right sets
    times: Array  # how many tokens each candidate of `words` is right for


def feature_weights(
    entries: Entries, folds: Iterable[Fold], slots: int, random: np.random.RandomState
) -> Array:
    lessons: list[Lesson] = []
    for counts, passages in folds:
        chooser = FeatureChooser(entries, counts)
        for text, own in passages:
            words, gold = chooser.offer(text, np.arange(len(text.keys))), entries.feats[own]
            sizes = np.diff(words.starts)[text.kinds]
            candidates = ranges(words.starts[text.kinds], sizes)
            right = candidates[words.classes[candidates] == gold.repeat(sizes)]
            times = np.bincount(right, minlength=len(words.classes)).astype(np.int16)
            lessons.append(Lesson(text, words, gold, times))
    learner = Learner(slots, STEP)

    def learn(lesson: Lesson) -> None:
        text, words, gold, times = lesson
        lists = shortlists(words, learner.weights)
        chain = chooser.chain(text, lists.table, learner.weights)
        gold = gold[chain.token_places.searchsorted(chain.open_places)]
        tokens, lattice, nodes = chain.tokens, chain.lattice, chain.open_nodes
        is_right = tokens.classes == gold.repeat(np.diff(tokens.starts))
        right, free = (
            expect(replace(lattice, log_emissions=lattice.log_emissions + bonus * is_right_node))
            for is_right_node in [np.bincount(nodes, is_right[chain.finalists], lattice.nodes)]
            for bonus in (CERTAIN, -MARGIN)
        )
        learner.update(right.edge_counts - free.edge_counts, chain.links)
        by_token = TOKEN_LOSS * gradients(
            chain.token_scores - MARGIN * is_right, tokens.starts, is_right
        )
        by_token[chain.finalists] += (right.posteriors - free.posteriors)[nodes]
        learner.update(by_token, tokens)
        starts = words.starts
        totals = np.diff(np.append(0, times.cumsum())[starts]).repeat(np.diff(starts))
        by_word = WORD_LOSS * (times - totals * shares(lists.scores, starts))
        by_word += np.bincount(lists.places.take(chain.shortlisted), by_token, len(times))
        learner.update(by_word, words)

    return learner.train(lessons, learn, EPOCHS, random)
