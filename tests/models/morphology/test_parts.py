"""Each compiled loop against the plain Python that it stands for."""

import random
from collections import Counter
from itertools import product

import numpy as np
import pytest

from corpora.batch import Batch
from tagger.models.morphology import memo
from tagger.models.morphology.chain import Chain, Finalists
from tagger.models.morphology.linear import PARTS, UNIT, Choices, Contexts, Items, leaders, parts_of
from tagger.models.morphology.scripts import AS_WRITTEN, CAPITALISED, LOWER, Script, cased
from tagger.models.morphology.tally import Lookup, Lookups, Tally
from tagger.models.morphology.words import Layout, Tagged, lower


def ints(values):
    return np.array(values, np.int32)


def random_words(count, letters, longest):
    chance = random.Random(0)
    return ["".join(chance.choices(letters, k=chance.randrange(longest))) for _ in range(count)]


def test_two_slices_have_one_key_just_if_they_have_the_same_letters():
    slices = [slice(None), slice(-2, None), slice(2), slice(-1), slice(-4, -1), slice(0)]
    words = random_words(300, "aAéİ語🙂", 6)
    layout = Layout({str(one): one for one in slices}, [])
    table, lowered = layout.spelt(Batch.of([words]), np.arange(len(words)))
    spans = zip(lowered.starts, lowered.ends, strict=True)
    assert [bytes(lowered.text[a:b]).decode() for a, b in spans] == list(map(lower, words))
    pairs = {
        (lower(word)[one], key)
        for word, keys in zip(words, table[:, 3:].tolist(), strict=True)
        for one, key in zip(slices, keys, strict=True)
    }
    assert len(pairs) == len(dict(pairs)) == len({key for _, key in pairs})


def test_a_script_keeps_a_longest_common_substring():
    words = random_words(400, "abc", 8)
    for word, lemma in zip(words, reversed(words), strict=True):
        script = Script.between(word, lemma)
        stem = word.removeprefix(script.old_prefix).removesuffix(script.old_suffix)
        assert script.new_prefix + stem + script.new_suffix == lemma
        substrings = (word[a:b] for a, b in product(range(9), repeat=2))
        assert len(stem) == max(len(one) for one in substrings if one in lemma)


@pytest.mark.parametrize(
    ("lemma", "word", "casing", "expected"),
    [
        ("mcdonald", "McDonalds", AS_WRITTEN, "McDonald"),
        ("izmir", "İZMİR'de", CAPITALISED, "İzmir"),
        ("αθήνα", "Αθηνών", AS_WRITTEN, "Αθήνα"),
        ("dog", "Dogs", LOWER, "dog"),
    ],
)
def test_a_lemma_takes_its_capitals_from_its_word(lemma, word, casing, expected):
    assert cased(lemma, word, casing) == expected


def test_a_score_is_the_sum_over_contexts_and_parts():
    chance = np.random.default_rng(0)
    weights = chance.integers(-127, 128, 1024 + PARTS).astype(np.int8)
    contexts = Contexts("a, a b, b c@other", ["a", "b"], ["other"], ["c"])
    own, shared = chance.integers(0, 5, (30, 2)), chance.integers(0, 5, (4, 1))
    items = Items(contexts, own, shared, chance.integers(0, 4, (30, 1)))
    classes = [[0, 1], [1, 2, 3], [3]]
    choices = Choices(items, ints(range(0, 91, 3)), ints([0, 1, 2] * 30), parts_of(classes))
    slots = items.keys() % 1024
    expected = [sum(int(weights[s + p]) for s in row for p in c) for row in slots for c in classes]
    assert (choices.scores(weights) / UNIT).tolist() == expected
    assert (items.scores(weights) / UNIT).tolist() == weights[slots].sum(axis=1).tolist()
    seen = np.column_stack([own[:, 1], shared[items.rows[:, 0], 0], items.keys()[:, 2]])
    assert (
        len(np.unique(seen, axis=0)) == len(np.unique(seen[:, :2], axis=0)) == len(set(seen[:, 2]))
    )


def test_leaders_are_the_best_within_the_gap_and_ties_go_to_the_first():
    chance = np.random.default_rng(0)
    starts = ints(np.append(0, chance.integers(0, 9, 100).cumsum()))
    scores = chance.integers(0, 6, starts[-1]).astype(float)
    found = leaders(scores, starts, 3, 2.0)
    for item in range(100):
        ranked = sorted(range(starts[item], starts[item + 1]), key=lambda i: -scores[i])
        expected = [i for i in ranked[:3] if scores[i] >= scores[ranked[0]] - 2]
        assert found.places[found.starts[item] : found.starts[item + 1]].tolist() == expected


def test_candidates_come_commonest_first_from_each_lookup_in_turn():
    chance = np.random.default_rng(0)
    table, classes = chance.integers(0, 9, (150, 2)), chance.integers(0, 9, 150)
    lookups = Lookups([Lookup("a b", 2, closing=3), Lookup("a", 4)], ["a", "b"])
    asked = np.array(list(product(range(10), repeat=2)))
    found = Tally.of_rows(lookups, table, classes, np.ones(150)).candidates(asked)
    for item, row in enumerate(asked):
        both, first = (
            Counter(sorted(classes[(table == row)[:, :width].all(axis=1)])) for width in (2, 1)
        )
        expected = [one for one, _ in both.most_common(2)]
        if both.total() < 3:
            expected = list(dict.fromkeys(expected + [one for one, _ in first.most_common()]))[:4]
        assert found.classes[found.starts[item] : found.starts[item + 1]].tolist() == expected


def test_a_chain_links_neighbours_across_words_with_no_features():
    words = Batch.of([["a", ",", "b"], [], [","]])
    text = Tagged.of(words, ints([0, 1, 0, 1]), ints([0, 0, 0, 0]))
    chain = Chain.of(
        text, Finalists(ints([0, 2, 3, 5, 6]), ints([1, 2, 0, 0, 2, 0]), np.arange(6.0))
    )
    assert chain.lattice.bounds.tolist() == [0, 2, 2, 2]
    assert chain.lattice.columns.tolist() == [0, 1, 3, 5, 6, 7, 8]
    assert chain.lattice.log_emissions.tolist() == [0, 0, 1, 3, 4, 0, 0, 0]
    assert chain.edges[2].tolist() == [0, 0, 1, 2, 1, 2, 0, 2, 0, 0]


def test_a_memo_gives_each_key_its_value_however_often_it_is_emptied(monkeypatch):
    monkeypatch.setattr(memo, "CAPACITY", 64)
    monkeypatch.setattr(memo, "CHUNK", 16)
    chance, remembered, worked = np.random.default_rng(0), memo.Memo(np.int64), []
    for size in 0, 5, 200, 40, 200:
        keys = chance.integers(0, 90, size)
        found = remembered.values(keys, lambda new, keys=keys: worked.extend(new) or -keys[new])
        assert found.tolist() == (-keys).tolist()
    assert 90 < len(worked) < 445
