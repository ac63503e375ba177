"""Kneser-Ney against a plain version in dictionaries, in each layout."""

from collections import Counter, defaultdict
from functools import cache, partial
from itertools import product

import numpy as np
import pytest
from pytest import approx

from tagger.base.arrays import offsets
from tagger.models.refined import smoothing
from tagger.models.refined.higher.compressed import CompressedTransitions
from tagger.models.refined.higher.packing import pack
from tagger.models.refined.higher.trie import codes_of
from tagger.models.refined.tables import Views
from tagger.training.counts import ngrams
from tagger.training.refined.kneser_ney import recipes_for
from tagger.training.refined.pack_bigram import flatten
from tagger.training.refined.pruning import Events


def random_states(seed, count, sentences):
    """Views of `count` states, and sentences that use them all, some far more than others."""
    rng = np.random.default_rng(seed)
    forms = np.append(0, np.unique(rng.integers(0, count, count - 1), return_inverse=True)[1] + 1)
    views = Views(
        *np.array([range(count), forms, np.where(forms, (forms - 1) % 3 + 1, 0)], np.int32)
    )
    draws = (rng.zipf(1.5, rng.integers(1, 7)) % (count - 1) + 1 for _ in range(sentences))
    return views, [list(range(1, count)), *(draw.tolist() for draw in draws)]


def counted(sentences, order):
    stream = np.concatenate(sentences, dtype=np.int32)
    return ngrams(stream, offsets(list(map(len, sentences))), order)


def events_of(views, sentences, order):
    sharder = partial(smoothing.sharded, views, counted(sentences, order))
    return Events(smoothing.Smoother(views, recipes_for(order), sharder), order)


def laid_out(views, order, tables):
    return flatten(views, tables) if order == 2 else pack(views, order, tables)


def plain_grams(sentences, order):
    padded = [[0] * (order - 1) + sentence + [0] for sentence in sentences]
    return Counter(tuple(s[i : i + order]) for s in padded for i in range(len(s) - order + 1))


def kneser_ney(recipes, grams, event):
    """P(last state's outcome | the others). `event(pattern, gram)` is a (context, outcome)."""

    @cache
    def events(pattern):
        """Each event's count, and an n-gram that it stands for."""
        finer = recipes[pattern].counts
        weights = dict.fromkeys(events(finer)[1].values(), 1) if finer in recipes else grams
        counts = Counter()
        for gram, weight in weights.items():
            counts[event(pattern, gram)] += weight
        return counts, {event(pattern, gram): gram for gram in weights}

    @cache
    def level(pattern):
        """By context and outcome: a count, and what is kept of it."""
        recipe, counts = recipes[pattern], events(pattern)[0]
        n = Counter([*counts.values(), 1, 2, 3, 4])
        rows = defaultdict(dict)
        for (context, outcome), count in counts.items():
            c, y = min(count, 3), n[1] / (n[1] + 2 * n[2])
            discount = min(max(c - (c + 1) * y * n[c + 1] / n[c], 0.3), c - 0.05)
            discount = max(discount + recipe.caution * (c - discount), 0.1)
            kept = recipe.trust * (count - discount) if recipe.backoff else count
            rows[context][outcome] = count + recipe.novelty, kept
        return rows

    def probability(gram, pattern):
        context, outcome = event(pattern, gram)
        lower = sum(w * probability(gram, less) for less, w in recipes[pattern].backoff.items())
        if not (row := level(pattern).get(context)):
            return lower
        total, kept = map(sum, zip(*row.values(), strict=True))
        return (row.get(outcome, (0, 0))[1] + (total - kept) * lower) / total

    return lambda gram: probability(gram, list(recipes)[-1])


def plain_transitions(views, sentences, order):
    """P(the last state of an n-gram | the others). An unknown state is None."""
    seen = {"s": views.states, "f": views.forms, "t": views.tags, "-": 0 * views.tags}
    grams, tags = plain_grams(sentences, order), views.tags

    def context(pattern, gram):
        history = gram[len(gram) - 1 - len(pattern) : -1]
        pairs = zip(pattern, history, strict=True)
        return tuple(
            "?" if s is None and letter != "-" else seen[letter][s or 0] for letter, s in pairs
        )

    runs = {context("t" * length, gram) for gram in grams for length in range(order)}

    def remembered(gram):
        """A history forgets the states that make its sequence of tags one never seen."""
        for length in range(2, order):
            if context("t" * length, gram) not in runs:
                return (None,) * (order - length) + gram[-length:]
        return gram

    of_tags, of_states = (
        {level.pattern: one for level, one in recipes_for(order).items() if level.of_states == side}
        for side in (False, True)
    )
    tag = kneser_ney(of_tags, grams, lambda p, g: (context(p, g), tags[g[-1]]))
    state = kneser_ney(of_states, grams, lambda p, g: ((context(p, g), tags[g[-1]]), g[-1]))
    return lambda gram: tag(remembered(gram)) * state(remembered(gram))


def steps_of(sentences, order):
    return list(plain_grams(sentences, order))


def probabilities(transitions, grams):
    return [transitions.following(gram[:-1], np.int32(gram[-1:]))[0] for gram in grams]


@pytest.mark.parametrize("order", [2, 3, 4])
def test_ngrams_are_padded_at_the_start_and_ended_once(order):
    _, sentences = random_states(0, 6, 40)
    columns, counts = counted(sentences, order)
    found = dict(zip(zip(*columns, strict=True), counts, strict=True))
    assert found == plain_grams(sentences, order)


@pytest.mark.parametrize("sentences", [0, 10, 300])
@pytest.mark.parametrize("order", [2, 3, 4])
@pytest.mark.parametrize("shard", [1, 10**6])
def test_transitions_equal_plain_kneser_ney(order, sentences, shard, monkeypatch):
    monkeypatch.setattr(smoothing, "SHARD", shard)
    views, corpus = random_states(sentences, 14, sentences)
    transitions = laid_out(views, order, events_of(views, corpus, order).tables(0))
    steps = steps_of(corpus[:5] + random_states(99, 14, 25)[1], order)
    expected = list(map(plain_transitions(views, corpus, order), steps))
    assert probabilities(transitions, steps) == approx(expected, 1e-5)


@pytest.mark.parametrize(("states", "sentences"), [*product([2, 9, 60], [0, 30, 1000])])
def test_every_pair_of_the_flat_bigram_equals_plain_kneser_ney(states, sentences):
    views, corpus = random_states(states, states, sentences)
    flat, plain = (
        flatten(views, events_of(views, corpus, 2).tables(0)),
        plain_transitions(views, corpus, 2),
    )
    found = [flat.following((state,), views.states) for state in range(states)]
    expected = [[plain((a, b)) for b in range(states)] for a in range(states)]
    np.testing.assert_allclose(found, expected, rtol=1e-5)


@pytest.mark.parametrize("order", [3, 4])
def test_a_short_history_backs_off_as_if_nothing_came_before_it(order):
    views, corpus = random_states(0, 14, 300)
    transitions = pack(views, order, events_of(views, corpus, order).tables(0))
    steps = [gram for size in range(2, order) for gram in steps_of(corpus, size) if gram[0]]
    plain = plain_transitions(views, corpus, order)
    expected = [plain((None,) * (order - len(gram)) + gram) for gram in steps]
    assert probabilities(transitions, steps) == approx(expected, 1e-5)


@pytest.mark.parametrize("order", [3, 4])
@pytest.mark.parametrize("least_worth", [0, 0.05, 1e9])
def test_rounding_changes_little_and_compressing_less(order, least_worth):
    views, corpus = random_states(1, 300, 400)
    events, steps = events_of(views, corpus, order), steps_of(corpus, order)[::5]
    exact = np.log(probabilities(pack(views, order, events.tables(least_worth)), steps))
    rounded = probabilities(pack(views, order, events.tables(least_worth, codes_of)), steps)
    compressed = CompressedTransitions.of(views, order, events.tables(least_worth, codes_of))
    assert 0 < np.abs(np.log(rounded) - exact).max() < 0.15
    assert np.log(rounded).mean() == approx(exact.mean(), abs=0.02)
    assert probabilities(compressed, steps) == approx(rounded, 0.012)
