"""Training the weights that choose features: a conditional random field over the finalists.

The steps before the chain have losses of their own as well, so that the right set survives them.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, IntArray, ranges
from tagger.base.hashing import intern
from tagger.models.morphology.chain import Chain
from tagger.models.morphology.entries import Entries
from tagger.models.morphology.features import FeatureChooser
from tagger.models.morphology.linear import Choices
from tagger.models.morphology.words import Tagged
from tagger.training.morphology.folds import Fold
from tagger.training.morphology.learner import MARGIN, Learner, gradients, shares
from tagger.trellis.backward import expect

STEP = 0.06
WORD_LOSS, TOKEN_LOSS = 0.5, 0.5  # their weights, beside the chain's
CERTAIN = 50.0  # added to the log weight of a right node, it leaves the wrong ones nothing


class Lesson(NamedTuple):
    text: Tagged
    words: Choices  # of its kinds
    gold: IntArray  # (tokens,) the right sets, or -1 where the corpus does not say
    times: Array  # how many tokens each candidate of `words` is right for


def feature_weights(
    entries: Entries, folds: Iterable[Fold], slots: int, random: np.random.RandomState
) -> Array:
    learner = Learner(slots, STEP)
    lessons = []
    for counts, passages in folds:
        chooser = FeatureChooser(entries, learner.weights, counts)
        lessons += [_lesson(chooser, text, entries.feats[own]) for text, own in passages]
    # The candidates are in the lessons by now, so any fold's chooser serves for them all.
    return learner.train(lessons, partial(_learn, learner, chooser), random)


def _lesson(chooser: FeatureChooser, text: Tagged, gold: IntArray) -> Lesson:
    words = chooser.offer(text, np.arange(len(text.keys)))
    sizes = np.diff(words.starts)[text.kinds]
    candidates = ranges(words.starts[text.kinds], sizes)
    right = candidates[words.classes[candidates] == gold.repeat(sizes)]
    return Lesson(
        text, words, gold, np.bincount(right, minlength=words.starts[-1]).astype(np.int32)
    )


def _learn(learner: Learner, chooser: FeatureChooser, lesson: Lesson) -> None:
    """Score as `FeatureChooser.choose` does, and then send the gradients back, step by step."""
    text, words, gold, times = lesson
    shortlists = chooser.shortlists(words)
    tokens, shortlisted, scores = in_context = chooser.in_context(text, shortlists.records)
    finalists, places = in_context.finalists()
    is_right = tokens.classes == gold.repeat(np.diff(tokens.starts))

    by_token = TOKEN_LOSS * gradients(scores, tokens.starts, is_right)
    by_token[places] += _learn_chain(learner, chooser, Chain.of(text, finalists), is_right[places])
    learner.update(by_token, tokens)

    totals = np.diff(np.append(0, times.cumsum())[words.starts]).repeat(np.diff(words.starts))
    by_word = WORD_LOSS * (times - totals * shares(shortlists.scores, words.starts))
    by_word += np.bincount(shortlists.places.take(shortlisted), by_token, len(times) + 1)[:-1]
    learner.update(by_word, words)


def _learn_chain(learner: Learner, chooser: FeatureChooser, chain: Chain, is_right: Array) -> Array:
    """Update the weights of the edges, and return the gradient for each finalist.

    A gradient is how often a node or an edge is on the right paths, less how often it is on all.
    """
    numbers, firsts = intern(chain.edges[0])
    edges = chooser.sets.choices(chain.edges[:, firsts])
    lattice = replace(chain.lattice, log_transitions=edges.scores(learner.weights)[numbers])
    is_right_node = np.append(is_right, False)[chain.finalists]
    right, free = (
        expect(replace(lattice, log_emissions=lattice.log_emissions + bonus * is_right_node))
        for bonus in (CERTAIN, -MARGIN)
    )
    learner.update(np.bincount(numbers, right.edge_counts - free.edge_counts), edges)
    by_node = right.posteriors - free.posteriors
    return np.bincount(chain.finalists + 1, by_node, len(is_right) + 1)[1:]
