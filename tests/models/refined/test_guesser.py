import math

import numpy as np
import pytest

import tagger
from tagger.base.tokens import join_words, pack
from tagger.models.refined.candidates import GUESS_RATIOS
from tagger.models.refined.guessing import MOST_TAGS, STEP

NEW = ["blicket", "Wugs", "zorped", "unfrobbing", "snarf-like", "éclairé", "q", "7x7", "Xylo"]


@pytest.mark.parametrize("name", ["brown", "english"])
@pytest.mark.parametrize("purpose", ["shortlist", "exact"])
@pytest.mark.parametrize("word", NEW)
def test_a_new_word_gets_the_best_classes_of_the_plain_regression(name, purpose, word):
    model = tagger.load(name)
    model = getattr(model, "hmm", model)
    guesser = model.lexicon.guesser
    word += "qz" * bool(guesser.relatives.casings(word))
    rows = guesser.index.find(guesser.relatives.features(join_words([word]))[0])
    scores = guesser.weights.reshape(-1, guesser.classes)[rows[rows >= 0]].sum(axis=0)
    best = np.argsort(-scores, kind="stable")[:MOST_TAGS]
    margin = round(math.log(GUESS_RATIOS[purpose == "exact"]) / STEP)
    best = best[scores[best] >= scores.max() - margin]
    log_q = STEP * scores[best] - np.logaddexp.reduce(STEP * scores[best])
    places = best + guesser.classes * word[0].isupper()

    batch = pack([[word]])
    lattice = model.prepare(batch, purpose).lattice(batch.bounds)
    assert lattice.states[1:-1].tolist() == guesser.states[places].tolist()
    assert lattice.log_emissions[1:-1] == pytest.approx(1.35 * log_q - guesser.log_sizes[places])
