import json

import pytest
from pytest import approx

import tagger


def test_next_gives_the_likeliest_words_first(cli):
    # After "A", H and L have 0.1 and 0.15. H then has (0.05 + 0.06) / 0.25 = 0.44, and L 0.56.
    assert cli("next A -m dna.toml -k 3").stdout == "A\t0.256\nT\t0.256\nC\t0.244\n"


@pytest.mark.parametrize("name", ["toy.hmm", "textbook.hmm"])
def test_json_holds_what_the_model_gives_after_the_last_sentence(cli, name):
    found = json.loads(cli(f"next 'Ann saw a cat. Bo saw the' -m {name} -k 5 --json").stdout)
    expected = tagger.load(name).next_words(["Bo", "saw", "the"], 5)
    assert found == [{"word": word, "probability": p} for word, p in expected]
    assert len(found) == 5 and expected == sorted(expected, key=lambda pair: -pair[1])


def test_no_words_give_the_first_of_a_sentence(cli):
    found = json.loads(cli("next '' -m toy.hmm -k 100000 --json").stdout)
    assert {one["word"] for one in found[:2]} == {"the", "a"}
    assert sum(one["probability"] for one in found) == approx(1, abs=1e-5)


def test_impossible_words_are_named(cli):
    assert "no state emits 'X' (token 2)" in cli("next AXC -m dna.toml", code=1).stderr
    with pytest.warns(tagger.ImpossibleWarning, match="no state emits 'X'"):
        assert tagger.load("dna.toml").next_words(["A", "X"]) == []


@pytest.mark.parametrize("k", [0, -1, 1.5])
def test_k_must_count_something(cli, k):
    cli(f"next the -m toy.hmm -k {k}", code=2)
    with pytest.raises(ValueError, match="at least 1"):
        tagger.load("toy.hmm").next_words([], k)


def test_a_word_cannot_control_the_terminal(cli):
    tagger.train([[("\x1b[2J", "X")]] * 9).save("odd.hmm")
    assert cli("next '' -m odd.hmm -k 1").stdout.startswith("\\x1b[2J\t")
