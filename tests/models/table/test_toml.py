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
        ('"x"', "3", "needs the initial probabilities"),
        ("a = 1", "a = 1.5, b = -0.5", "1.5, which is no probability"),
        ("a = 1", "a = nan", "no probability"),
        ("a = 1", "a = true", "no probability"),
        ("a = 1", "e.g = 1", "Put quotes round"),
        ("{ a = 1 }", "1", "must be a table"),
        ("{ a = 1 }", "{ a = 1", "not valid TOML.*line 6.*Keep a row on one line"),
        ("a = 1", "a = 0,5, b = 0,5", "a decimal with a point"),
        ("a = 1", "a = 1/0", "'1/0', which is no probability"),
        ("a = 1", "a = 3/2", "no probability"),
        ("a = 1", 'a = "half"', "no probability"),
        ("a = 1", "a = 1,", "Take out the comma"),
        ("a = 1", "a = 0.3, b = 0.3, c = 0.3", "sums to 0.9, not 1.*partial = true"),
        ("a = 1", "a = 0.333, b = 0.333, c = 0.323", "sums to 0.989,"),
        ("a = 1", "a = 1/2, b = 499/1000", "sums to 0.999,"),
        ("a = 1", "a = 0.99", "sums to 0.99,"),
        ("B = 0.5", "END = 0.5", 'The end is written "</s>"'),
        ('"x"', "x", "quotes round the name of the start"),
        ('"x"', "{ A = 0.5 }", "start sums to 0.5"),
        ('"x"', "{ Z = 1 }", "start leads to the unknown state 'Z'"),
        ('"x"', "{ A = 1 }", "row for the unknown state 'x'"),
        ('"x"\n[transitions]\nx', '{ A = 1 }\n[transitions]\n"<s>"', "both start and row"),
        ('"x"', '"x"\npartial = "yes"', "true or false"),
        ('"x"', '"x"\npartial = True', "in small letters"),
        ("[emissions]", "partial = true\n[emissions]", r"Put partial above \[transitions"),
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


@pytest.mark.parametrize("quarter", ['"1/4"', "1/4", "1 / 4", "25%", '"25 %"', ".25", '"0.25"'])
def test_a_probability_may_be_a_fraction_or_a_percentage(load_toml, quarter):
    model = load_toml(GOOD.replace("a = 1", f'a = {quarter}, "=1/2" = 0.75') + "# it's x = 1/2")
    assert model.log_prob(["a"]) == math.log(0.25)
    assert model.log_prob(["=1/2"]) == approx(math.log(0.75))


@pytest.mark.parametrize("start", ["start = { A = 1/4, B = 3/4 }", "[start]\nA = 0.25\nB = 0.75"])
def test_the_start_may_be_a_table(load_toml, start):
    model = load_toml(GOOD.replace('start = "x"', start).replace("x = { A = 1 }", ""))
    assert model.log_probs([["a", "b"], ["b"]]) == approx([math.log(0.125), math.log(0.75)])


@pytest.mark.parametrize("history", ["<s> A", "<s> <s> A"])
def test_a_longer_history_can_reach_back_to_a_start_table(load_toml, history):
    source = GOOD.replace('"x"', "{ A = 1 }").replace("x = { A = 1 }", f'"{history}" = {{ A = 1 }}')
    assert load_toml(source).log_probs([list("ab"), list("aab")]) == [-math.inf, math.log(0.5)]


@pytest.mark.parametrize(
    ("value", "count"), [("0.333", 3), ("0.33", 3), ("33%", 3), ("0.167", 6), ("0.14", 7)]
)
def test_a_rounded_row_is_renormalised_with_a_note(load_toml, value, count):
    row = ", ".join(f"{symbol} = {value}" for symbol in "abcdefg"[:count])
    with pytest.warns(UserWarning, match=r"row 'A' of \[emissions\] sums to .*renormalised"):
        model = load_toml(GOOD.replace("a = 1", row))
    assert model.log_prob(["a"]) == approx(-math.log(count), rel=1e-12)


def test_a_partial_model_is_taken_as_written(load_toml, tmp_path):
    source = "partial = true\n" + GOOD.replace("B = 0.5", "B = 0.499").replace("a = 1", "a = 0.01")
    model = load_toml(source)
    assert model.log_prob(["a", "b"]) == approx(math.log(0.01 * 0.499), rel=1e-12)
    assert_reads_back(model, tmp_path / "again.toml", "ab")
    with pytest.raises(tagger.ModelError, match="partial model cannot be sampled"):
        model.sample()
    with pytest.raises(tagger.ModelError, match=r"sums to 1\.499"):
        load_toml(source.replace("A = 0.5", "A = 1"))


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
