"""Training the weights that choose features: a conditional random field over the finalists."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from tagger.base.arrays import Array
from tagger.models.morphology.entries import Entries
from tagger.models.morphology.features import FINALISTS, GAP, FeatureChooser, Offered
from tagger.models.morphology.loops import leaders
from tagger.training.morphology.folds import Fold
from tagger.training.morphology.learner import Learner, gradients
from tagger.trellis.backward import expect

EPOCHS, STEP = 6, 0.1
LOCAL = 0.5  # the weight of each token's own loss, which picks finalists, beside the chain's
CERTAIN = 50.0  # added to the log weight of a right node, it leaves the wrong ones nothing
MARGIN = DROP = 0.0


def feature_weights(
    entries: Entries, folds: Iterable[Fold], slots: int, random: np.random.RandomState
) -> Array:
    lessons: list[tuple[Offered, Array]] = []  # with whether each candidate is right
    for counts, passages in folds:
        chooser = FeatureChooser(entries, counts)
        for text, own in passages:
            offered = chooser.offer(text)
            gold = np.full(len(offered.usual), -1)
            gold[offered.rows] = entries.feats[own]
            wanted = gold[offered.chain[offered.is_open]].repeat(np.diff(offered.choices.starts))
            if (is_right := offered.choices.classes == wanted).any():
                lessons.append((offered, is_right))
    learner = Learner(slots, STEP)

    def learn(lesson: tuple[Offered, Array]) -> None:
        offered, is_right = lesson
        if DROP:
            c = offered.choices
            kept = c.contexts[random.rand(len(c.contexts)) > DROP]
            offered = offered._replace(choices=c._replace(contexts=kept))
        scores, starts = offered.scores(learner.weights) - MARGIN * is_right, offered.choices.starts
        finalists = leaders(scores + GAP * is_right, starts, FINALISTS, 2 * GAP)
        lattice, links, nodes = chooser.chain(offered, finalists, scores, learner.weights)
        emissions = lattice.log_emissions.copy()
        emissions[nodes] += CERTAIN * is_right[finalists]
        gold, free = expect(replace(lattice, log_emissions=emissions)), expect(lattice)
        moves = LOCAL * gradients(scores, starts, is_right)
        moves[finalists] += (gold.posteriors - free.posteriors)[nodes]
        learner.update(moves, offered.choices, offered.evidence)
        learner.update(gold.edge_counts - free.edge_counts, links)

    return learner.train(lessons, learn, EPOCHS, random)
