"""Training a perceptron model.

corpus → an HMM of all of it ──────────────────────────────────────────────↘
       → an HMM without each fold → that fold's lessons → weights → scale → the model
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from corpora import Corpus, DataError
from tagger.base.arrays import Array, IntArray
from tagger.models.file import stored_size
from tagger.models.metadata import About
from tagger.models.perceptron.contexts import CONTEXTS
from tagger.models.perceptron.features import Weighing
from tagger.models.perceptron.model import Perceptron, PerceptronModel
from tagger.models.refined.model import RefinedModel
from tagger.training.perceptron.calibration import best_scale
from tagger.training.perceptron.learner import Learner, Lesson, weighed
from tagger.training.perceptron.lessons import Numbering, lessons
from tagger.training.refined.train import train_refined

FOLDS = 4  # more make the held-out HMMs more like the final one, and take longer
EPOCHS = 4
STEP = 0.15  # of a weight's first update
HMM_WEIGHT = 0.35  # of the HMM's log probabilities, beside the features
# Wider gaps give the perceptron more chances to overrule the HMM, and more tokens to work on.
LABEL_GAP, TAG_GAP = 6.5, 3.5
UNIT = 1 / 24  # a weight is a signed byte, in these units
SLOTS = 8  # for each token, up to MOST_SLOTS; with fewer, more features share a weight
FEWEST_SLOTS, MOST_SLOTS = 1 << 8, 1 << 22
TABLE_SHARE = 0.3  # of a size budget, at most, for the table of weights
OTHER_SHARE = 0.04  # of the rest, at the first try, for what is neither that nor the HMM
# The end of each fold's gold sentences is kept out until the last epoch, to calibrate on.
CALIBRATION_SHARE, CALIBRATION_SENTENCES = 0.1, 400


def train_perceptron(
    corpus: Corpus,
    about: About,
    seed: int,
    progress: Callable[[int, int], None] | None = None,
    max_bytes: int | None = None,
    weights: IntArray | None = None,
) -> PerceptronModel:
    """`weights` says how many times each sentence counts, in the HMM and in an epoch."""
    random = np.random.RandomState(seed % 2**32)  # its stream is frozen, unlike a Generator's
    folds = _folds(len(corpus), int(about.settings.get("gold_sentences", len(corpus))))
    steps = 1 + len(folds) + EPOCHS
    report = progress or (lambda done, total: None)
    report(0, steps)

    numbering = Numbering(corpus, about)
    slots = _slots(len(corpus.word_ids), max_bytes)
    # The outer model has these parts already, and they can be large.
    inner = replace(
        about, estimator="refined", segmenter=None, morphology=None, sketch=about.sketch[:0]
    )

    def train_hmm(room: int | None) -> PerceptronModel:
        hmm = train_refined(corpus, inner, max_bytes=room, weights=weights)
        return _untrained(about, hmm, numbering)

    model = _within_budget(train_hmm, slots, max_bytes)
    report(1, steps)

    course: list[Lesson] = []  # an epoch, in which a lesson stands as many times as it counts
    held_out: list[Lesson] = []
    for done, parts in enumerate(folds, 2):
        others = np.delete(np.arange(len(corpus)), np.concatenate(parts))
        hmm = train_refined(
            corpus.select(others),
            model.hmm.about,
            weights=None if weights is None else weights[others],
            spelling=False,
        )
        reader = _untrained(about, hmm, numbering)
        for part, into in zip(parts, [course, held_out, course], strict=True):
            if len(part):
                times = 1 if weights is None or into is held_out else int(weights[part[0]])
                unseen = corpus.select(random.permutation(part))
                into += list(lessons(reader, unseen, numbering)) * times
        report(done, steps)

    labels = numbering.labels_by_tag()
    learner = Learner(Weighing(np.zeros(slots, np.int8), UNIT, HMM_WEIGHT, labels, len(CONTEXTS)))
    scale = 1.0
    for epoch in range(EPOCHS):
        if epoch == EPOCHS - 1:
            so_far = _perceptron(learner.mean(remaining=1 / EPOCHS), 1.0).weighing(labels)
            lattices = [weighed(lesson.described, so_far) for lesson in held_out]
            scale = best_scale(held_out, lattices, labels)
            course += held_out * EPOCHS * (1 if weights is None else int(weights[0]))
        for place, number in enumerate(random.permutation(len(course)).tolist()):
            learner.learn(course[number], STEP, 1 - (epoch + place / len(course)) / EPOCHS)
        report(2 + len(folds) + epoch, steps)
    return replace(model, weights=_perceptron(learner.mean(), scale))


def _folds(sentences: int, gold: int) -> list[tuple[Array, Array, Array]]:
    """Each fold's gold sentences to learn from, those to calibrate on, and its model-labelled ones.

    They are runs of sentences, so that most documents are held out whole. One sentence has no fold.
    """
    count = min(FOLDS, sentences)
    if count < 2:
        return []
    golds = np.array_split(np.arange(gold), count)
    labelled = np.array_split(np.arange(gold, sentences), count)[::-1]  # so that no fold is empty
    cuts = [
        len(run) - min(int(CALIBRATION_SHARE * len(run)), CALIBRATION_SENTENCES) for run in golds
    ]
    return [
        (run[:cut], run[cut:], rest) for run, cut, rest in zip(golds, cuts, labelled, strict=True)
    ]


def _slots(tokens: int, max_bytes: int | None) -> int:
    """The size of the table of weights: a power of two."""
    most = min(2 * SLOTS * tokens, MOST_SLOTS, int(TABLE_SHARE * (max_bytes or 4 * MOST_SLOTS)))
    return max(1 << most.bit_length() >> 1, FEWEST_SLOTS)


def _within_budget(
    train_hmm: Callable[[int | None], PerceptronModel], slots: int, max_bytes: int | None
) -> PerceptronModel:
    """An untrained model whose HMM leaves room for the other parts, and for a table of weights."""
    if max_bytes is None:
        return train_hmm(None)
    room = int((1 - OTHER_SHARE) * (max_bytes - slots))
    with suppress(DataError):  # whose message would give the HMM's budget, and not the user's
        while room > 0:
            model = train_hmm(room)
            if (excess := stored_size(model) + slots - max_bytes) <= 0:
                return model
            room = stored_size(model.hmm) - excess
    raise DataError(f"the model cannot fit in {max_bytes:,} bytes. Raise --max-size.")


def _untrained(about: About, hmm: RefinedModel, numbering: Numbering) -> PerceptronModel:
    """A model that tags as its HMM does."""
    zeros = _perceptron(np.zeros(FEWEST_SLOTS), 1.0)
    return PerceptronModel(about, hmm.tagsets, hmm, numbering.of_states(hmm), zeros)


def _perceptron(weights: Array, scale: float) -> Perceptron:
    table = np.rint(weights / UNIT).clip(-127, 127).astype(np.int8)
    return Perceptron(CONTEXTS, table, scale * UNIT, scale * HMM_WEIGHT, LABEL_GAP, TAG_GAP)
