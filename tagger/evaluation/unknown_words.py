"""Why the refined model gave an unknown word its candidates, for `explain`."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from corpora.batch import Batch
from tagger.base.tokens import join, tidy
from tagger.models.corrected.model import uncorrected
from tagger.models.metadata import Tagset
from tagger.models.model import Model
from tagger.models.perceptron.model import PerceptronModel
from tagger.models.refined.candidates import Gatherer
from tagger.models.refined.guesser import STEP, capitalised, feature_names
from tagger.models.refined.model import RefinedModel

MOST_FEATURES = 4


class Contest(NamedTuple):
    """What a word's spelling says of the tag that it was given, against the best other tag."""

    tag: str
    rival: str
    log_odds: float  # the sum over every feature; below 0 if the context overruled the spelling
    features: list[tuple[str, float]]  # those that most favour the tag, each with its log odds


class Clues(NamedTuple):
    read_as: list[str]  # the known words whose candidates it borrows
    contest: Contest | None  # None if its spelling played no part


def refined_part(model: Model) -> RefinedModel | None:
    """The model itself if it is refined, or the HMM inside a perceptron or a corrected model."""
    model = uncorrected(model)
    hmm = model.hmm if isinstance(model, PerceptronModel) else model
    return hmm if isinstance(hmm, RefinedModel) else None


def clues(model: RefinedModel, text: Batch, states: list[int], tagset: Tagset) -> dict[int, Clues]:
    """For each token that is not simply looked up, given the state that each was tagged with."""
    vocabulary = model.lexicon.vocabulary
    mixtures = Gatherer(model.lexicon, "shortlist").mixtures(text, vocabulary.find(text))
    result = {}
    for token, (words, guessed) in mixtures.items():
        word = tidy(join(text, np.array([token])))
        contest = _contest(model, word, states[token], tagset) if guessed else None
        result[token] = Clues([vocabulary.words[one] for one in words], contest)
    return result


def _contest(model: RefinedModel, joined: str, state: int, tagset: Tagset) -> Contest | None:
    """None unless the guesser has a class for the tag and a class for some other tag."""
    guesser = model.lexicon.guesser
    features = guesser.index.find(guesser.relatives.features(joined))[0]
    columns = np.flatnonzero(features >= 0)
    weights = guesser.weights.reshape(-1, guesser.classes)[features[columns]] * STEP
    scores = weights.sum(axis=0)
    states = guesser.states.reshape(2, -1)[int(capitalised(joined)[0])]
    alike = tagset.tags[states] == tagset.tags[state]
    if alike.all() or not alike.any():
        return None
    chosen, rival = (
        int(np.where(among, scores, -np.inf).argmax())
        for among in (states == state if state in states else alike, ~alike)
    )

    word, relatives = joined[:-1], guesser.relatives
    names = feature_names(word, relatives.endings, relatives.casings(word))
    log_odds: Counter[str] = Counter()
    for column, row in zip(columns, weights, strict=True):
        log_odds[names[column]] += row[chosen] - row[rival]
    return Contest(
        _class_name(model, states[chosen], tagset),
        _class_name(model, states[rival], tagset),
        float(scores[chosen] - scores[rival]),
        [(name, float(odds)) for name, odds in log_odds.most_common(MOST_FEATURES) if odds > 0],
    )


def _class_name(model: RefinedModel, state: int, tagset: Tagset) -> str:
    """The guesser tells native tags apart, so its odds are those of one native tag to another."""
    tag, native = (one.names[one.tags[state]] for one in (tagset, model.tagset("native")))
    return tag if tag == native else f"{tag} ({native})"
