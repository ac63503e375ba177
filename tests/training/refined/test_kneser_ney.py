"""Kneser-Ney against a plain version in dictionaries, and the flat bigram against its levels."""

from collections import Counter, defaultdict
from functools import cache
from itertools import product

import numpy as np
import pytest
from pytest import approx

from tagger.base.arrays import offsets
from tagger.base.hashing import combine
from tagger.models.refined.backoff import Views
from tagger.training.counts import ngrams
from tagger.training.refined.kneser_ney import STATE_RECIPES, TAG_RECIPES, higher_order, smooth
from tagger.training.refined.pack_bigram import flatten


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


def plain_grams(sentences, order):
    padded = [[0] * (order - 1) + sentence + [0] for sentence in sentences]
    return Counter(tuple(s[i : i + order]) for s in padded for i in range(len(s) - order + 1))


def kneser_ney(recipes, grams, event):
    """P(last state's outcome | the others). `event(pattern, gram)` is a (context, outcome)."""
    recipes = {name: one for name, one in recipes.items() if len(name) < len(next(iter(grams)))}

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
            discount += recipe.caution * (c - discount)
            kept = recipe.trust * (count - discount) if recipe.backoff else count
            rows[context][outcome] = count, kept
        return rows

    def probability(gram, pattern):
        context, outcome = event(pattern, gram)
        lower = sum(w * probability(gram, less) for less, w in recipes[pattern].backoff.items())
        if not (row := level(pattern).get(context)):
            return lower
        total, kept = map(sum, zip(*row.values(), strict=True))
        return (row.get(outcome, (0, 0))[1] + (total - kept) * lower) / total

    return lambda gram: probability(gram, list(recipes)[-1])


def bigram_matrix(smoothed):
    """P(s′ | s) for every pair of states, from the hashed levels of order 2: (s, s′)."""
    views, size = smoothed.views, len(smoothed)
    before, after = np.divmod(np.arange(size**2), size)
    tags, of_tags, of_states = views.tags[after], {}, {}
    for level in smoothed.tag_levels:
        contexts = views.context(level.pattern, [before])
        of_tags[level.pattern] = level.probability(contexts, tags, of_tags)
    for level in smoothed.state_levels:
        contexts = combine(views.context(level.pattern, [before]), tags)
        of_states[level.pattern] = level.probability(contexts, after, of_states)
    return (of_tags["s"] * of_states["s"]).reshape(size, size)


@pytest.mark.parametrize("order", [2, 3, 4])
def test_ngrams_are_padded_at_the_start_and_ended_once(order):
    _, sentences = random_states(0, 6, 40)
    columns, counts = counted(sentences, order)
    found = dict(zip(zip(*columns, strict=True), counts, strict=True))
    assert found == plain_grams(sentences, order)


@pytest.mark.parametrize("sentences", [0, 10, 300])
@pytest.mark.parametrize(("order", "form"), [(2, smooth), *product([3, 4], [smooth, higher_order])])
def test_transitions_equal_plain_kneser_ney(order, form, sentences):
    views, corpus = random_states(sentences, 14, sentences)
    seen = {"s": views.states, "f": views.forms, "t": views.tags, "-": 0 * views.tags}

    def context(pattern, gram):
        history = gram[len(gram) - 1 - len(pattern) : -1]
        pairs = zip(pattern, history, strict=True)
        return tuple(
            "?" if s is None and letter != "-" else seen[letter][s or 0] for letter, s in pairs
        )

    def remembered(gram):
        """A history forgets the states that make its sequence of tags one never seen."""
        for length in range(2, order):
            if context("t" * length, gram) not in {context("t" * length, one) for one in grams}:
                return (None,) * (order - length) + gram[-length:]
        return gram

    grams, tags = plain_grams(corpus, order), views.tags
    tag = kneser_ney(TAG_RECIPES, grams, lambda p, g: (context(p, g), tags[g[-1]]))
    state = kneser_ney(STATE_RECIPES, grams, lambda p, g: ((context(p, g), tags[g[-1]]), g[-1]))
    smoothed = form(views, *counted(corpus, order))
    if order == 2:
        smoothed = flatten(smoothed, *counted(corpus, 2)[0])
    for sentence in corpus[:5] + random_states(99, 14, 25)[1]:
        padded = (0,) * (order - 1) + (*sentence, 0)
        steps = [padded[i : i + order] for i in range(len(sentence) + 1)]
        found = [smoothed.following(gram[:-1], np.int32(gram[-1:]))[0] for gram in steps]
        assert found == approx([tag(gram) * state(gram) for gram in map(remembered, steps)], 1e-5)


@pytest.mark.parametrize(("states", "sentences"), [*product([2, 9, 150], [0, 30, 1000])])
def test_the_flattened_bigram_equals_its_levels(states, sentences):
    views, corpus = random_states(states, states, sentences)
    grams, counts = counted(corpus, 2)
    smoothed = smooth(views, grams, counts)
    flat, everyone = flatten(smoothed, *grams), np.arange(states, dtype=np.int32)
    found = [flat.following((state,), everyone) for state in range(states)]
    np.testing.assert_allclose(found, bigram_matrix(smoothed), rtol=1e-5)
