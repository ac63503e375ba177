"""The lattice of histories, against a dynamic program over whole histories in dictionaries."""

import math
import random
from collections import defaultdict
from functools import cache

import numpy as np
import pytest
from pytest import approx

import tagger
from corpora.batch import Batch
from tagger.base.tokens import pack
from tagger.models.language.scoring import score
from tagger.models.refined.higher import linker

TAGS = "ABCDEFGH"
ORDERS = pytest.mark.parametrize("order", [3, 4])


@cache
def corpus():
    """Every tag has rare words, so an unknown one is wide; many runs of tags never occur."""
    rng = random.Random(0)

    def sentence():
        tag = rng.randrange(len(TAGS))
        for _ in range(rng.randint(1, 8)):
            tag = (tag + rng.choice([0, 1, 1, 3, 4])) % len(TAGS)
            yield f"w{rng.randrange(6 if rng.random() < 0.6 else 3000)}", TAGS[tag]

    return [list(sentence()) for _ in range(120)]


@cache
def trained(order):
    return tagger.train(corpus(), order=order)


def sentences(count, longest):
    rng = random.Random(1)
    words = ["w0", "w1", "new", "new", *(word for word, _ in corpus()[0])]
    return [rng.choices(words, k=rng.randint(0, longest)) for _ in range(count)]


def lattice_of(model, words, purpose):
    batch: Batch = pack([words])
    return model.prepare(batch, purpose).lattice(batch.bounds)


def plain_log_prob(model, words):
    """The forward algorithm with no history merged or dropped, and unknown words unspelt."""
    lexicon, sums = model.lexicon, {(0,) * (model.about.order - 1): 1.0}
    places = {word: place for place, word in enumerate(lexicon.vocabulary.words)}
    for word in words:
        row = places.get(word, len(places))
        cells = slice(*lexicon.starts[row : row + 2])
        states, emissions = lexicon.states[cells], np.exp(lexicon.log_emissions[cells], dtype=float)
        last, sums = sums, defaultdict(float)
        for history, total in last.items():
            steps = model.transitions.following(history, states) * emissions
            for state, step in zip(states.tolist(), steps, strict=True):
                sums[(*history[1:], state)] += total * step
    end = np.int32([0])
    return math.log(sum(p * model.transitions.following(h, end)[0] for h, p in sums.items()))


def unspelt(model, words):
    """A sentence's log probability, and whether it is only a bound."""
    batch = pack([words])
    prepared = model.prepare(batch, "scoring")
    return float(prepared.log_steps().sum()), bool(prepared.approximated)


@pytest.fixture
def with_budget(monkeypatch):
    """A fresh copy of a model, which thins every sentence to so many edges per token."""

    def with_budget(order, per_token):
        budgets = (0, 0), (0, per_token)
        monkeypatch.setitem(linker.FULL_BUDGETS, order, budgets)
        monkeypatch.setattr(linker, "SHORTLIST_BUDGETS", budgets)
        return tagger.train(corpus(), order=order)

    return with_budget


@ORDERS
def test_merging_histories_changes_no_probability(order):
    model = trained(order)
    for words in sentences(8, 6):
        assert unspelt(model, words) == (approx(plain_log_prob(model, words), abs=1e-9), False)
    widths = np.diff(lattice_of(model, ["new"] * 5, "scoring").columns)
    assert widths[1] < widths[-2] < widths[1] ** (order - 1)


@ORDERS
def test_a_sentence_longer_than_a_batch_of_edges_is_exact(order):
    words = [word for sentence in corpus()[:9] for word, _ in sentence][: 240 // order**2]
    model = trained(order)
    assert len(lattice_of(model, words, "scoring").sources) > 1000
    assert unspelt(model, words) == (approx(plain_log_prob(model, words), abs=1e-8), False)


@ORDERS
def test_thinning_only_loses_mass_and_says_so(order, with_budget):
    texts = [*sentences(30, 9), ["new"] * 9]
    exact = [unspelt(trained(order), words)[0] for words in texts]
    losses = []
    for per_token in 1, 100, 10**6:
        model = with_budget(order, per_token)
        found = [unspelt(model, words) for words in texts]
        for whole, (log_prob, bounded) in zip(exact, found, strict=True):
            assert -math.inf < log_prob < whole if bounded else log_prob == approx(whole, abs=1e-9)
        losses.append(exact[-1] - found[-1][0])
    assert losses[0] > losses[1] > losses[2] == approx(0, abs=1e-9)


@ORDERS
def test_a_thinned_lattice_keeps_the_models_weights(order, with_budget):
    model = with_budget(order, 1)
    lattice = lattice_of(model, ["new"] * 30, "scoring")
    assert np.diff(lattice.columns).max() == 4
    rng = random.Random(0)
    for _ in range(20):  # a path from the end back to the start
        node, states, weights = len(lattice.states) - 1, [], []
        for before in lattice.columns[-3::-1]:
            edge = rng.randrange(lattice.first_edges[node], lattice.last_edges[node])
            states.insert(0, lattice.states[node])
            weights.insert(0, lattice.log_transitions[edge])
            node = before + lattice.sources[edge]
        steps = [
            model.transitions.following([0, *states[:i]], np.int32(states[i : i + 1]))[0]
            for i in range(len(states))
        ]
        assert weights == approx(np.log(steps))


@ORDERS
@pytest.mark.parametrize("purpose", ["shortlist", "exact", "scoring"])
def test_a_long_run_of_unknown_words_has_few_edges_per_token(order, purpose):
    tags = [f"T{n}" for n in range(30)]
    rng = random.Random(0)
    wide = [[(f"w{rng.randrange(10**6)}", rng.choice(tags)) for _ in range(9)] for _ in range(400)]
    model, words = tagger.train(wide, order=order), [f"w{n}x" for n in range(600)]
    assert len(lattice_of(model, words, purpose).sources) < 2100 * len(words)
    scored = score(model, pack([words]))
    assert scored.approximated == 1 and np.isfinite(scored.log_probs).all()
    with pytest.warns(RuntimeWarning, match="too many paths"):
        assert set(model.predict([words])[0]) <= set(tags)


@ORDERS
def test_every_history_sums_to_one(order):
    model, rng = trained(order), random.Random(0)
    states = np.arange(model.real_states, dtype=np.int32)
    for _ in range(200):
        history = [0] * rng.randrange(2) + rng.choices(
            range(1, len(states)), k=rng.randrange(order)
        )
        assert model.transitions.following(history, states).sum() == approx(1, abs=1e-6)
    with pytest.raises(IndexError):
        model.transitions.following([model.state_count], states)
