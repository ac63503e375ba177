import csv
import io
import math
import re

import pytest
from pytest import approx

import tagger

LINES = "the dog saw the zuzness .\n\nAnn saw a café .\n"
SENTENCES = [line.split() for line in LINES.splitlines() if line]
SCORE = "score -m toy.hmm --from tokens"


def test_a_line_has_the_probability_of_its_string(jsonl, toy_model):
    for flag, spelling in ("", True), ("--no-spelling", False):
        first, blank, last = jsonl(f"{SCORE} {flag}", LINES)
        expected = toy_model().log_probs(SENTENCES, spelling=spelling)
        assert [first["log_prob"], last["log_prob"]] == approx(expected)
        assert last["bits_per_byte"] == approx(-expected[1] / math.log(2) / 13)
        assert blank["bits_per_byte"] is None


@pytest.mark.parametrize(
    "lines", ["\na b\n\nc\n\n", " a b \r\nc d", "a  b\nc d\n", "a\tb\nc\n", " \n\n"]
)
def test_a_line_ends_with_its_tokens_and_one_space_between_them(cli, lines):
    rows = cli(SCORE, lines).stdout.splitlines()
    assert [row.split("\t", 3)[3] for row in rows] == [
        " ".join(line.split()) for line in lines.splitlines()
    ]


def test_the_total_names_each_perplexity_and_the_bits_per_byte(cli, toy_model):
    spelt, unspelt = (sum(toy_model().log_probs(SENTENCES, spelling=on)) for on in (True, False))
    total = cli(SCORE, LINES).stderr
    pattern = r"perplexity (\S+) .* one event; .*spelling: perplexity (\S+), .* (\S+) bits per byte"
    assert list(map(float, re.match(pattern, total).groups())) == approx(
        [math.exp(-unspelt / 13), math.exp(-spelt / 13), -spelt / math.log(2) / 33], rel=1e-4
    )
    assert "spelling" not in cli(f"{SCORE} --no-spelling", LINES).stderr


def test_a_model_of_format_1_says_that_it_does_not_charge(cli, data):
    old = f"score -m {data}/models/v1/refined.hmm"
    assert "not charged" in cli(old, LINES).stderr
    for quiet in f"{old} --no-spelling", SCORE, "score -m textbook.hmm":
        assert "not charged" not in cli(quiet, LINES).stderr


def test_a_huge_perplexity_is_a_number(cli, jsonl):
    junk = "xq" * 20
    expected = math.exp(-tagger.load("toy.hmm").log_prob([junk]) / 2)
    assert expected > 1e20
    assert jsonl(SCORE, junk)[0]["perplexity"] == approx(expected, rel=1e-5)
    assert float(cli(SCORE, junk).stdout.split("\t")[1]) == approx(expected, rel=1e-5)


def test_csv_holds_the_figures_of_jsonl(cli, jsonl):
    text = 'the dog , "saw" .\n=1+1 dog\n'
    for by in "sentence", "document":
        rows = list(csv.DictReader(io.StringIO(cli(f"{SCORE} --by {by} --to csv", text).stdout)))
        for row, record in zip(rows, jsonl(f"{SCORE} --by {by}", text), strict=True):
            for key in "log_prob", "perplexity", "unknown_tokens", "bits_per_byte":
                assert float(row[key]) == approx(record[key], rel=1e-5)
    rows = list(csv.DictReader(io.StringIO(cli(f"{SCORE} --per-token --to csv", text).stdout)))
    assert [row["token"] for row in rows[2:6]] == [",", '"saw"', ".", "</s>"]
    assert not rows[6]["token"].startswith("=")
    bits = [one for record in jsonl(f"{SCORE} --per-token", text) for one in record["surprisal"]]
    assert [float(row["surprisal"]) for row in rows] == approx(bits, abs=1e-5)


def test_an_impossible_unknown_word_leaves_the_figure_without_it_undefined(cli):
    result = cli("score -m dna.toml --from chars", "AXC\n")
    assert result.stdout == "-inf\tinf\t1\tA X C\n"
    assert "perplexity inf (undefined without unknown words)" in result.stderr


def test_tokens_of_a_document_cannot_be_listed(cli):
    assert "--by sentence" in cli(f"{SCORE} --per-token --by document", LINES, code=2).stderr
