import random

import numpy as np
import pytest

from tagger.base.tokens import pack
from tagger.models.perceptron.contexts import ATTRIBUTES, CONTEXTS


def read(model, words):
    """What the model makes of a sentence, and a dictionary of attributes for each token."""
    text, driver = pack([words]), model.driver("shortlist")
    described = driver.describe(text, driver.find(text), text.bounds)
    rows = driver.attributes.table().tolist()
    return described, [dict(zip(ATTRIBUTES, row, strict=True)) for row in rows]


@pytest.mark.parametrize(
    ("attribute", "word", "alike", "unlike"),
    [
        ("word", "Über", "über", "uber"),
        ("word", "é", "e\u0301", "e"),
        ("initial", "Ёж", "Ox", "ёж"),
        ("shape", "Ab-12", "Wxyz-3", "Ab12"),
        ("suffix1", "abé", "xyé", "abe"),
        ("suffix2", "walked", "Red", "bad"),
        ("suffix3", "walking", "Sing", "sang"),
        ("suffix4", "nation", "lotion", "onion"),
        ("prefix1", "éa", "Éb", "ea"),
        ("prefix2", "undo", "Until", "upon"),
        ("prefix3", "undo", "Under", "until"),
        ("rarity", "new", "FISH", "fish"),
        ("casing", "fish", "new", "FISH"),
        ("casing", "fish", "new", "Can"),
        ("casing_odds", "FISH", "Fish", "fish"),
    ],
)
def test_an_attribute_of_a_word_tells_apart_what_its_name_says(
    noisy_model, attribute, word, alike, unlike
):
    first, second, third = (row[attribute] for row in read(noisy_model, [word, alike, unlike])[1])
    assert first == second != third


@pytest.mark.parametrize("seed", range(8))
def test_opinions_and_far_attributes_follow_from_the_hmms_best_path(noisy_model, seed, some_words):
    words = some_words(random.Random(seed), 14)
    described, rows = read(noisy_model, words)
    by_tag, columns = noisy_model.classes.by_tag, described.lattice.columns
    states = noisy_model.hmm.prepare(pack([words]), "shortlist").best_states()
    assert [row["tag"] for row in rows] == noisy_model.classes.tags[states].tolist()
    assert [row["label"] for row in rows] == noisy_model.classes.labels[states].tolist()
    for token, row in enumerate(rows):
        finalists = set(described.tags[columns[token + 1] : columns[token + 2]].tolist())
        assert row["rivals"] == sum({1 << int(by_tag[tag]) for tag in finalists})
        assert row["rival"] in (finalists - {row["tag"]} or {0})
        if len(finalists) == 1:
            continue
        assert row["last"] == rows[-1]["word"]
        for side, others in ("left", rows[:token][::-1]), ("right", rows[token + 1 :]):
            beyond = next((one for one in others if one["label"] != others[0]["label"]), {})
            assert row[f"beyond_{side}"] == beyond.get("tag", 0)
            assert row[f"beyond_word_{side}"] == beyond.get("word", 0)
            steps = []
            for name, label in ("kin", row["label"]), ("rival_kin", by_tag[row["rival"]]):
                found = [(at, one) for at, one in enumerate(others, 1) if one["label"] == label]
                assert row[f"{name}_{side}"] == (found[0][1]["tag"] if found else 0)
                steps.append(1 + np.searchsorted([2, 6], found[0][0]) if found else 0)
            assert row[f"reach_{side}"] == 4 * steps[0] + steps[1]


def test_a_context_hashes_alike_just_where_its_attributes_are_alike(noisy_model, some_words):
    rng, seen = random.Random(0), set()
    for words in (some_words(rng, 6) for _ in range(20)):
        described, rows = read(noisy_model, words)
        hashes = described.hashes.reshape(-1, len(CONTEXTS))
        tokens = np.flatnonzero(np.diff(described.lattice.columns) > 1) - 1
        known = [None] * 3 + [row["word"] for row in rows] + [None] * 3
        for token, hashed in zip(tokens, hashes, strict=True):
            for context, offsets in ("word-2", [-2]), ("word+1,word+2", [1, 2]), ("word", [0]):
                values = context, *(known[3 + token + offset] for offset in offsets)
                seen.add((values, hashed[CONTEXTS.index(context)]))
    assert len(seen) == len({values for values, _ in seen}) == len({key for _, key in seen}) > 30


def test_style_tells_a_headline_from_a_sentence_and_both_from_a_short_one(noisy_model):
    sentences = (
        "Can The Old Fish Swim",
        "Can the old fish swim",
        "can the old fish swim",
        "can fish",
    )
    assert len({read(noisy_model, one.split())[1][0]["style"] for one in sentences}) == 4
