import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import tagger
from corpora import Corpus
from corpora.batch import Batch
from tagger.models.refined.speller import symbols_of
from tagger.training import spelling_model
from tagger.training.spelling_model import SpellingDraft
from tests.counting import count
from tests.reference import toy_corpus


def trained(sentences, max_bytes=None, **settings):
    counts, lexicon = count(Corpus.of(sentences)), tagger.train(sentences, **settings).lexicon
    return SpellingDraft(counts.vocabulary, max_bytes).model(counts, lexicon), lexicon


def strings(alphabet, longest):
    return ["".join(one) for n in range(longest + 1) for one in product(alphabet, repeat=n)]


def unknown_mass(words, alphabet, longest, **settings):
    """What each state gives to all the unknown strings up to some length."""
    model, lexicon = trained([[(word, word[-1])] for word in words], **settings)
    every = strings(alphabet, longest)
    known = lexicon.is_scored(lexicon.vocabulary.find(Batch.of([every])))
    return np.exp(model.log_probs(Batch.of([every]))[~known]).sum(axis=0)


@pytest.mark.parametrize(
    "settings", [{}, {"min_count": 3}, {"max_bytes": 30_000}, {"max_bytes": 1}]
)
def test_each_states_unknown_words_sum_to_at_most_one(monkeypatch, settings):
    monkeypatch.setattr(spelling_model, "HEAD_WORDS", 3)
    draw = random.Random(0)
    words = ["".join(draw.choices("abA1", [9, 7, 2, 1], k=draw.randint(1, 5))) for _ in range(400)]
    assert (unknown_mass(words, "abAB1", 6, **settings) <= 1).all()


def test_the_mass_of_known_words_goes_to_unknown_ones():
    words = random.Random(0).sample(strings("abcdefg", 4)[1:], 1800)  # two thirds of all
    totals = unknown_mass(words, "abcdefg", 6)
    assert (totals > 0.85).all() and (totals <= 1).all()  # the rest is in longer words


def test_after_any_ngram_the_bytes_and_the_end_sum_to_just_under_one():
    model, _ = trained(toy_corpus(0, 200), 60_000)
    firsts = 1 + np.append(0, model.child_counts.cumsum())
    backoffs = dict(zip(np.flatnonzero(model.child_counts), model.backoff_costs, strict=True))
    ngrams, costs = [()], {}
    for node in range(len(model.symbols)):
        children = range(firsts[node], firsts[node + 1])
        ngrams += [(*ngrams[node], model.symbols[child]) for child in children]
        shorter = costs[ngrams[node][1:]] if node else np.zeros(261)
        costs[ngrams[node]] = row = shorter + backoffs.get(node, 0)
        row[model.symbols[children]] = model.costs[children]
        assert 0.99 < np.exp(-row[:257] / 1024).sum() <= 1

    # The automaton adds up those same costs.
    words = Batch.of([["dogness", "Boson", "xyzzy", "OLD", "é1", ""]])
    symbols, bounds = symbols_of(words)
    for word, log_prob in zip(np.split(symbols, bounds[1:-1]), model.spell(words)[0], strict=True):
        total = 0
        for i in range(1, len(word)):
            context = next(key for n in range(i + 1) if (key := tuple(word[n:i])) in costs)
            total += costs[context][word[i]]
        assert log_prob == -total / 1024


def test_no_two_words_are_written_alike():
    words = strings("aAÉé1-", 4)
    symbols, bounds = symbols_of(Batch.of([words]))
    assert len({one.tobytes() for one in np.split(symbols, bounds[1:-1])}) == len(words)


def test_a_state_prefers_its_own_kind_of_spelling():
    sentences = toy_corpus(0, 400)
    model, _ = trained(sentences)
    name = tagger.train(sentences).state_name
    best = model.states[model.log_probs(Batch.of([["zuzness", "zuzed", "Zuzson"]])).argmax(axis=1)]
    assert list(map(name, best)) == ["noun[…]", "verb[…]", "name[A…]"]


def test_any_bytes_have_a_probability():
    model, _ = trained([[("a", "X")]])
    text = bytes(range(256)) * 40
    edges = np.array([0, 0, 1, 0xC4, 256, len(text)], np.int32)
    log_probs = model.log_probs(Batch(text, edges[:-1], edges[1:], np.array([0, 5], np.int32)))
    assert np.isfinite(log_probs).all() and (log_probs < 0).all()


@pytest.mark.parametrize("field", ["symbols", "costs", "child_counts", "heads", "states"])
def test_a_damaged_tree_is_refused(field):
    model, _ = trained(toy_corpus(0, 20))
    damaged = getattr(model, field).copy()
    damaged[-1] = -1 if field in ("costs", "states") else 1 << 20
    with pytest.raises(tagger.ModelError, match="spellings"):
        replace(model, **{field: damaged})
