import math
import random

import pytest
from pytest import approx

import tagger
from tests.reference import random_corpus, random_written

GOOD = """start = "x"
[transitions]
x = { A = 1 }
A = { A = 0.5, B = 0.5 }
[emissions]
A = { a = 1 }
B = { b = 1 }
"""


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("B = 0.5", "B = 0.4", r"row 'A' of \[transitions\] sums to 0.9,"),
        ("b = 1", "b = 0.5", r"row 'B' of \[emissions\] sums to 0.5,"),
        ("B = 0.5", "Z = 0.5", "unknown state 'Z'"),
        ("B = 0.5", "B = 0.5, Z = 0", "unknown state 'Z'"),
        ("[emissions]", "Z = { A = 1 }\n[emissions]", "unknown state 'Z'"),
        ("[emissions]", '"Z A" = { A = 1 }\n[emissions]', "unknown state 'Z'"),
        ("[emissions]", "[emissions]\nZ = { a = 1 }", "unknown state 'Z'"),
        ("[emissions]", '[emissions]\n"A>Z" = { a = 1 }', "unknown state 'Z'"),
        ("[emissions]", '[emissions]\n"B>A" = { a = 1 }', "'B>A'.* an arc that"),
        ("[emissions]", '" A" = { A = 1 }\n[emissions]', "written twice"),
        ("[emissions]", "[emission]", "it has 'emission'"),
        ('"x"', '"y"', "'y', which has no row"),
        ('"x"', "3", "needs the history"),
        ("a = 1", "a = 1.5, b = -0.5", "1.5, which is no probability"),
        ("a = 1", "a = nan", "no probability"),
        ("a = 1", "a = true", "no probability"),
        ("a = 1", "e.g = 1", "Put quotes round"),
        ("{ a = 1 }", "1", "must be a table"),
        ("{ a = 1 }", "{ a = 1", "not valid TOML.*line 6.*Keep a row on one line"),
        ("a = 1", "a = .5, b = .5", "as a decimal"),
        ("a = 1", "a = 1/2, b = 1/2", "as a decimal"),
        ("a = 1", "a = 0,5, b = 0,5", "as a decimal"),
        ("a = 1", "a: 1", "Put = between"),
        ("a = 1", "a = 0.5 b = 0.5", "Put a comma"),
        ("a = 1", "“a” = 1", "straight quotation marks"),
        ("a = 1", "é = 1", "Put quotes round"),
        ("x = { A = 1 }", "<s> = { A = 1 }", "Put quotes round"),
        ("x = { A = 1 }", 'x = { "</s>" = 1 }', "leads to no state"),
    ],
)
def test_a_mistake_is_named(load_toml, old, new, message):
    with pytest.raises(tagger.ModelError, match=f"written.toml: .*{message}"):
        load_toml(GOOD.replace(old, new))


def test_any_edit_gives_a_working_model_or_a_model_error(load_toml):
    rng, loaded = random.Random(0), 0
    names = [
        '"x"',
        '"A"',
        '"B"',
        '"A B"',
        '"x>A"',
        '"A>B"',
        '"</s>"',
        '"<unk>"',
        '""',
        '">"',
        '"a"',
    ]
    for _ in range(600):
        parts = GOOD.split(" ")
        places = [i for i, part in enumerate(parts) if part[-1] in "xABab"]
        for place in rng.sample(places, rng.randint(1, 2)):
            parts[place] = parts[place][:-1] + rng.choice(names)
        try:
            model = load_toml(" ".join(parts))
        except tagger.ModelError:
            continue
        loaded += 1
        assert model.log_prob(["a", "b"]) <= 0
        assert len(model.sample(2, seed=0, length=5)) == 2
    assert loaded > 20


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_a_model_reads_as_an_editor_saved_it(tmp_path, encoding, newline):
    path = tmp_path / "MODEL.TOML"
    path.write_text(GOOD.replace("b =", '"é" ='), encoding, newline=newline)
    for spelling in "\u00e9", "e\u0301":
        assert tagger.load(path).predict([["a", spelling]]) == [["A", "B"]]


def test_unk_stands_for_every_other_symbol(load_toml):
    model = load_toml(GOOD.replace("b = 1", 'b = 0.75, "<unk>" = 0.25'))
    assert model.log_prob(["a", "zebra"]) == approx(math.log(0.5 * 0.25))


def test_only_the_histories_that_can_be_reached_are_built(load_toml):
    long = " ".join("A" * 60)
    model = load_toml(GOOD.replace("[emissions]", f'"{long}" = {{ B = 1 }}\n[emissions]'))
    assert model.log_prob(["a"] * 60 + ["b"]) == approx(59 * math.log(0.5))
    assert model.log_prob(["a"] * 61) == -math.inf


def assert_reads_back(model, path, symbols):
    model.save(path)
    again, rng = tagger.load(path), random.Random(0)
    for length in [*range(1, 7)] * 3:
        words = rng.choices(symbols, k=length)
        assert again.log_prob(words) == approx(model.log_prob(words))


@pytest.mark.parametrize("seed", range(20))
def test_a_written_model_saved_as_toml_reads_back(load_toml, tmp_path, seed):
    assert_reads_back(load_toml(random_written(seed).toml()), tmp_path / "again.toml", "abc")


@pytest.mark.parametrize("k", [0, 0.5])
@pytest.mark.parametrize("order", [2, 3, 4])
def test_a_textbook_model_saved_as_toml_reads_back(tmp_path, order, k):
    words = ["a", '"', "\\", "\x7f", "語", "😀", "a b"]
    corpus = random_corpus(order, 12, words, [".", "''", "P$", ">"])
    model = tagger.train(corpus, "textbook", order, add_k=k)
    assert_reads_back(model, tmp_path / "again.toml", [*words, "new"])


@pytest.mark.parametrize("tag", ["</s>", "<s>", "two words", " padded", "P>Q"])
def test_a_state_that_toml_would_misread_is_refused(tmp_path, tag):
    model = tagger.train([[("a", "P"), ("b", "Q"), ("c", tag)]], "textbook")
    with pytest.raises(tagger.ModelError, match="cannot be written in TOML"):
        model.save(tmp_path / "model.toml")
    assert not list(tmp_path.iterdir())
