"""Training within limits so small that a toy text passes each of them."""

import math
import os
import random
import tempfile
from collections import Counter

import numpy as np
import pytest
from pytest import approx

import tagger
from corpora import DataError
from tagger.models.file import dumps
from tagger.training.untagged import memory, reading, text
from tagger.training.untagged.census import Census
from tagger.training.untagged.memory import Limits, Spool
from tests.reference import toy_corpus, words_of

TEXT = words_of(toy_corpus(0, 600))
HELD_OUT = words_of(toy_corpus(1, 100))
AMPLE = Limits.within(10**9, 3, 10)


@pytest.fixture
def within(monkeypatch):
    """Train on `TEXT`, read once, with some limits lowered."""
    monkeypatch.setattr(reading, "PIECE_SENTENCES", 20)
    monkeypatch.setattr(text, "BLOCK", 200)

    def within(order=3, classes=8, sentences=TEXT, **limits):
        monkeypatch.setattr(Limits, "within", lambda *_: AMPLE._replace(**limits))
        return tagger.train_untagged(iter(sentences), order, classes=classes, max_memory=10**9)

    return within


def perplexity(model):
    return math.exp(-sum(model.log_probs(HELD_OUT)) / sum(len(one) + 1 for one in HELD_OUT))


def mass(model, history):
    """Of every word, the unknown word and the end."""
    known = zip(model.lexicon.vocabulary.words, model.lexicon.counts, strict=True)
    words = [*(word for word, count in known if count), "zqxj"]
    bits = [model.surprisal([*history, word], spelling=False)[-2] for word in words]
    return math.fsum(2**-one for one in (*bits, model.surprisal(history, spelling=False)[-1]))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("order", [2, 3, 4])
def test_spilling_to_disk_in_many_shards_changes_nothing(within, order, monkeypatch):
    whole = dumps(within(order))
    monkeypatch.setattr(text, "SHARD", 1)
    assert dumps(within(order, spool_bytes=1)) == whole


@pytest.mark.parametrize(
    ("limits", "message", "cost"),
    [
        ({"part_tokens": 1000}, r"induced on (9\d\d|1,0\d\d) of the", 1.1),
        ({"words": 60, "counted_words": 150}, r"commonest 48 words were kept, and [\d.]+%", 2),
        ({"own_words": 5}, r"words seen under \d+ times", 1.2),
        ({"ngrams": 40}, r"counted on as little as \d+% of the text", 1.2),
        ({"events": 300}, r"least useful [\d,]+ of [\d,]+ events were dropped", 1.2),
    ],
)
@pytest.mark.parametrize("order", [2, 3])
def test_each_limit_is_reported_and_leaves_a_distribution(within, order, limits, message, cost):
    with pytest.warns(UserWarning, match=f"within 1GB of memory.*{message}"):
        model = within(order, **limits)
    assert model.about.tokens == sum(map(len, TEXT)) and model.about.settings["max_memory"] == 10**9
    assert [mass(model, one) for one in ([], ["the"], ["Ann", "zqxj"])] == approx([1] * 3, abs=1e-5)
    assert perplexity(model) < cost * perplexity(within(order))


def test_text_beyond_the_sample_is_all_counted(within):
    with pytest.warns(UserWarning, match="induced on"):
        lexicon = within(part_tokens=500).lexicon
    counts = dict(zip(lexicon.vocabulary.words, lexicon.counts.tolist(), strict=True))
    assert +Counter(counts) == Counter(word for words in TEXT for word in words)


def test_the_words_left_out_give_their_probability_to_the_unknown_word(within):
    with pytest.warns(UserWarning, match="commonest"):
        model = within(words=60)
    known = {
        w for w, n in zip(model.lexicon.vocabulary.words, model.lexicon.counts, strict=True) if n
    }
    steps = [(words[:i], word) for words in TEXT[:80] for i, word in enumerate(words)]
    expected = sum(
        2 ** -model.surprisal([*before, "zqxj"], spelling=False)[-2] for before, _ in steps
    )
    assert expected == approx(sum(word not in known for _, word in steps), rel=0.3)


@pytest.mark.filterwarnings("ignore:to keep within")
@pytest.mark.parametrize("seed", range(12))
def test_any_limits_on_any_text_give_a_model(within, seed):
    rng = random.Random(seed)
    kinds = rng.choice([1, 5, 10**6])
    sentences = [
        [rng.choice("aB1") + str(rng.randrange(kinds)) for _ in range(rng.randint(1, 9))]
        for _ in range(rng.choice([30, 200]))
    ]
    limits = {name: rng.choice([30, 200, 10**6]) for name in Limits._fields}
    model = within(rng.randint(2, 4), rng.choice([1, 3, 40]), sentences, **limits)
    assert np.isfinite(model.log_probs([*sentences[:5], ["new"]])).all()


def test_a_census_keeps_the_common_words_and_counts_its_stand_ins_exactly():
    rng, census, seen = np.random.default_rng(0), Census(400, 100), Counter()
    keys = rng.integers(0, 2**62, 5000)
    for _ in range(20):
        some, counts = np.unique(keys[rng.zipf(1.2, 2000) % 5000], return_counts=True)
        census.add(some, counts)
        seen.update(dict(zip(some.tolist(), counts.tolist(), strict=True)))
        assert len(census.keys) <= 400
    chosen = census.chosen()
    assert {key for key, _ in seen.most_common(50)} <= set(chosen.keys[~chosen.stand_ins].tolist())
    stand_ins = chosen.keys[chosen.stand_ins]
    assert len(chosen.keys) == 100 == 5 * len(stand_ins)
    assert census.counts[np.isin(census.keys, stand_ins)].tolist() == [*map(seen.get, stand_ins)]


def test_the_default_is_half_of_the_machine_or_of_its_container(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sysconf", lambda name: 10**5, raising=False)
    monkeypatch.setattr(memory, "CONTAINER_LIMITS", [limit := tmp_path / "memory.max"])
    assert memory.default_memory() == 5 * 10**9
    for written, expected in ("max\n", 5 * 10**9), ("2000000000\n", 10**9):
        limit.write_text(written)
        assert memory.default_memory() == expected


def test_a_folder_that_cannot_be_written_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    with pytest.raises(DataError, match=r"temporary files in .*missing.*TMPDIR"):
        Spool(1).append("something")
