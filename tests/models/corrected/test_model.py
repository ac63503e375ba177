"""The corrected lattice, against sums over every path of the base's."""

import itertools
import math
import pickle
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

import tagger
from tagger.base.tokens import Tokens, pack
from tagger.evaluation.explanation import explain
from tagger.evaluation.tag_glossary import tag_glossary
from tagger.models.corrected.reweighing import Attributes
from tagger.trellis.viterbi import viterbi
from tests.reference import toy_corpus, words_of

CHANGES = {"dog": "name", "old": "det", "saw": "adj"}
BASES = [("refined",), ("refined", 3), ("textbook",), ("perceptron",)]


@pytest.fixture(scope="module", params=BASES, ids=str)
def model(request, toy_model):
    fixes = [[(word, CHANGES.get(word, tag)) for word, tag in one] for one in toy_corpus(1, 14)]
    return tagger.train(fixes, base=toy_model(*request.param))


def paths(lattice):
    """Each path through one sentence: its tokens' nodes, and its log weight."""
    found = [([0], 0.0)]
    for column in range(1, len(lattice.columns) - 1):
        before = lattice.columns[column - 1]
        found = [
            ([*nodes, node], weight + lattice.log_transitions[edge] + lattice.log_emissions[node])
            for node in range(*lattice.columns[column : column + 2])
            for edge in range(lattice.first_edges[node], lattice.last_edges[node])
            for nodes, weight in found
            if nodes[-1] == before + lattice.sources[edge]
        ]
    return [(nodes[1:-1], weight) for nodes, weight in found if weight > -math.inf]


def expected_odds(model, words):
    """For each sequence of labels, the sum over the base's paths and over their twins."""
    text, weights = pack([words]), model.weights
    decoder, labels = model.base.prepare(text, "shortlist"), weights.state_labels
    lattice = decoder.lattice(text.bounds)
    best = viterbi(lattice).path
    tokens = Tokens()
    tokens.look_at(text, decoder.ids)
    attributes = Attributes(model.tagset("native").tags, labels)
    hashes, keys = attributes.keys(lattice, tokens, text.bounds, weights.compiled)
    rows = {key: row for row, key in enumerate(weights.keys.tolist())}
    uses = dict(zip(model.reach.words.tolist(), model.reach.uses_if_like[1:], strict=True))
    sums, twins = [defaultdict(float) for _ in words], [set() for _ in words]
    for token, context in np.ndindex(keys.shape):
        sorts = uses.get(hashes[token], model.reach.uses_if_like[0])
        if sorts & weights.compiled[context, 0] and keys[token, context] in rows:
            row = rows[keys[token, context]]
            for entry in range(*weights.starts[row : row + 2]):
                sums[token][weights.labels[entry]] += float(weights.values[entry])
                twins[token] |= {weights.labels[entry]} if weights.twins[entry] else set()
    odds = defaultdict(float)
    for nodes, weight in paths(lattice):
        choices = []
        for token, node in enumerate(nodes):
            own = labels[lattice.states[node]]
            others = twins[token] - {own} if node == best[token] else ()
            choices.append([(own, 0.0), *((label, -weights.margin) for label in others)])
        for chosen in itertools.product(*choices):
            more = sum(sums[token][label] + cost for token, (label, cost) in enumerate(chosen))
            odds[tuple(label for label, _ in chosen)] += math.exp(weight + more)
    return odds


@pytest.mark.parametrize("sentence", ["old dog saw", "dog", "saw zugish dog .", "a cat likes"])
def test_each_sequence_of_labels_has_the_weight_that_enumeration_gives(model, sentence):
    text = pack([words := sentence.split()])
    lattice = model.prepare(text, "shortlist").lattice(text.bounds)
    found = defaultdict(float)
    for nodes, weight in paths(lattice):
        found[tuple(model.weights.state_labels[lattice.states[nodes]])] += math.exp(weight)
    expected = expected_odds(model, words)
    shares = [
        {key: one / sum(odds.values()) for key, one in odds.items()} for odds in (found, expected)
    ]
    assert shares[0] == pytest.approx(shares[1])


def test_a_sentence_gets_the_same_tags_alone_in_a_batch_and_from_a_file(model):
    sentences = [[], *words_of(toy_corpus(2, 30)), []]
    together = model.predict(sentences)
    assert together == [model.predict([words])[0] for words in sentences]
    assert together == pickle.loads(pickle.dumps(model)).predict(sentences)
    assert together == [[tag for _, tag in model.tag(words)] for words in sentences]
    assert together == model.predict(sentences, lexicon={".": ["stop"]})  # with no driver
    assert together != model.base.predict(sentences)


def test_every_way_of_decoding_follows_the_corrections(model):
    words, tags = ["the", "dog", "likes", "."], ["det", "name", "verb", "stop"]
    assert model.predict([words]) == [tags]
    for options in {"exact": True}, {"decoder": "posterior"}, {"beam": 0.001}:
        assert model.predict([words], **options) == [tags]
    assert model.k_best(words, 2)[0][0] == explain(model, words).paths[0].tags == tags
    assert 0.5 < model.confidence(words)[1][1] < 1


def test_a_lexicon_overrules_a_correction(model):
    assert model.predict([["the", "dog"]], lexicon={"dog": ["noun"]}) == [["det", "noun"]]


def test_scores_samples_and_the_glossary_are_the_bases(model):
    words = ["the", "dog", "zugged", "."]
    assert model.log_prob(words) == pytest.approx(model.base.log_prob(words))
    assert model.surprisal(words, start=False) == model.base.surprisal(words, start=False)
    assert model.next_words(words[:2]) == model.base.next_words(words[:2])
    assert model.sample(2, seed=1) == model.base.sample(2, seed=1)
    assert tag_glossary(model) == tag_glossary(model.base)


@pytest.mark.parametrize("field", ["labels", "twins", "starts", "state_labels"])
def test_numbers_out_of_range_are_refused(model, field):
    with pytest.raises(tagger.ModelError):
        replace(model.weights, **{field: getattr(model.weights, field) + np.int32(100_000)})
