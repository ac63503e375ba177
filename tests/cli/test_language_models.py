"""ARPA files, mixtures, phrases and tokenisation, from the command line."""

import json
import math
import shutil
import tomllib

import pytest

import tagger
from tests.reference import toy_corpus, words_of

PIECES = "▁the ▁do g ▁bark ed ▁."


@pytest.fixture(autouse=True)
def arpa(folder, data):
    shutil.copy(data / "models" / "words.arpa", folder)


def test_an_arpa_model_splits_at_spaces_and_says_that_it_does_not_spell(cli):
    done = cli("score -m words.arpa", "the dog\nthe dog.\n")
    rows = [row.split("\t") for row in done.stdout.splitlines()]
    assert float(rows[0][0]) == pytest.approx(-0.85 * math.log(10))
    assert [row[2:] for row in rows] == [["0", "the dog"], ["1", "the dog."]]
    assert "not charged for their spelling" in done.stderr
    assert cli("score -m words.arpa --tokenize prose", "the dog.").stdout.endswith("the dog .\n")


def test_an_arpa_model_filters_and_is_described_but_does_not_tag(cli):
    kept = cli("filter -m words.arpa --from lines --max-bits 0.7", "the dog\nriver river\n")
    assert kept.stdout == "the dog\n"
    facts = json.loads(cli("info words.arpa --json").stdout)
    assert (facts["order"], facts["vocabulary"], facts["charges_for_spelling"]) == (3, 4, False)
    for line in "tag -m words.arpa", "next the -m words.arpa", "info words.arpa --tags":
        assert "has no tags" in cli(line, code=1).stderr


def test_mix_writes_equal_weights_and_paths_from_its_own_folder(cli, folder, monkeypatch):
    (folder / "deep").mkdir()
    cli("mix toy.hmm words.arpa brown -o deep/all.toml")
    parts = tomllib.loads((folder / "deep/all.toml").read_text())["parts"]
    assert [part.pop("weight") for part in parts] == pytest.approx([1 / 3] * 3, abs=1e-6)
    assert parts == [{"file": "../toy.hmm"}, {"file": "../words.arpa"}, {"name": "brown"}]
    monkeypatch.chdir("deep")
    assert len(json.loads(cli("info all.toml --json").stdout)["parts"]) == 3


def test_tuned_weights_beat_equal_ones_and_each_part(cli, jsonl, folder):
    lines = [" ".join(words) for words in words_of(toy_corpus(1, 30))]
    (folder / "a.txt").write_text("\n\n".join(lines))
    (folder / "b.txt").write_text("the dog saw the dog\nthe river\n" * 5)
    told = cli("mix toy.hmm words.arpa --tune a.txt b.txt -f tokens -o tuned.toml").stderr
    cli("mix toy.hmm words.arpa -o equal.toml")

    def log_prob(model):
        return sum(row["log_prob"] for row in jsonl(f"score a.txt b.txt -f tokens -m {model}"))

    assert log_prob("tuned.toml") > max(log_prob("equal.toml"), log_prob("toy.hmm"))
    events = sum(len(line.split()) + 1 for line in lines) + 45
    assert f"Perplexity {math.exp(-log_prob('tuned.toml') / events):.2f} over {events}" in told


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("mix toy.hmm -o a.toml", 2, "at least two"),
        ("mix toy.hmm words.arpa -o a.hmm", 2, ".toml"),
        ("mix toy.hmm words.arpa --tune empty.txt -o a.toml", 1, "no text"),
        ("mix toy.hmm both.toml -o both.toml", 2, "both.toml"),
        ("score wrapped.txt -m both.toml -o words.arpa", 2, "words.arpa"),
    ],
)
def test_a_mistake_changes_no_file(cli, contents, line, code, message):
    cli("mix toy.hmm words.arpa -o both.toml")
    before = contents()
    assert message in cli(line, code=code).stderr
    assert contents() == before


@pytest.mark.parametrize("model", ["toy.hmm", "words.arpa"])
def test_a_lines_own_marks_are_its_boundaries(jsonl, model):
    marked, plain = jsonl(f"score -m {model} -f tokens crawls/sentence-markers.txt")
    assert marked == plain
    lines = "<s> the dog </s>\nthe dog </s>\n<s> the dog\nthe dog\n"
    rows = jsonl(f"score -m {model} -f tokens --no-start --no-end --per-token", lines)
    for row, (start, end) in zip(rows, [(1, 1), (0, 1), (1, 0), (0, 0)], strict=True):
        bits = tagger.load(model).surprisal(["the", "dog"], start=bool(start), end=bool(end))
        assert row["surprisal"] == pytest.approx(bits, abs=1e-4)
        assert row["perplexity"] == pytest.approx(2 ** (sum(bits) / len(bits)), rel=1e-4)


def test_a_model_that_learnt_the_marks_as_words_keeps_them(jsonl):
    tagger.train([[("<s>", "a"), ("dog", "b")]]).save("marked.hmm")
    assert jsonl("score -m marked.hmm -f tokens", "<s> dog")[0]["tokens"] == ["<s>", "dog"]


@pytest.mark.parametrize("format", ["tokens", "chars"])
def test_a_model_splits_records_as_its_training_text_was_split(cli, jsonl, format):
    cli(f"train --untagged -f {format} crawls/pieces-train.txt -o own.hmm")
    (expected,) = jsonl(f"score -m own.hmm -f {format}", PIECES)
    (record,) = jsonl("score -m own.hmm crawls/pieces.jsonl")
    assert {key: record[key] for key in expected} == expected
    assert tagger.tokenize(PIECES, "own.hmm") == [expected["tokens"]]
    (prose,) = jsonl("score -m own.hmm crawls/pieces.jsonl --tokenize prose")
    assert prose["bits_per_byte"] > expected["bits_per_byte"]


def test_training_splits_records_as_it_is_told(cli):
    cli("train --untagged --tokenize spaces crawls/pieces.jsonl -o own.hmm")
    facts = json.loads(cli("info own.hmm --json").stdout)
    assert (facts["tokens"], facts["tokenization"]) == (6, "spaces")
    assert "already split" in cli("train --untagged --tokenize chars toy.tsv", code=2).stderr


def test_tag_takes_a_tokenization(jsonl):
    rows = jsonl("tag -m toy.hmm --tokenize spaces", "A dog. It ran.\n\nNo, really\n")
    assert [row["tokens"] for row in rows] == [["A", "dog.", "It", "ran."], ["No,", "really"]]
