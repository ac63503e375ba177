"""The worked examples, and the files of the kinds that break other taggers."""

import json
import math
from pathlib import Path

import pytest
from pytest import approx

import tagger

DNA = {"LHHHLHHL": 1.64025e-7, "LHHHLLLL": 1.57464e-7}
OVERLAPPING = {"VCV": 0.01792, "CCV": 0.014112, "CVV": 0.00206976}


@pytest.mark.parametrize(
    ("model", "symbols", "total", "paths"),
    [
        ("dna", "ACCGTGCA", 1.4223610494e-5, DNA),
        ("state-output", "toe", 0.568, {"ADB": 0.528, "CDB": 0.04}),
        ("arc-output", "toe", 0.236608, {"ADB": 0.177408, "CAD": 0.0352, "CAB": 0.024}),
        ("classes", "toe", 0.0066528, {"CVV": 0.0066528}),
        ("classes", "teo", 0.0066528, {"CVV": 0.0066528}),
        ("classes", "toy", 0.0011088, {"CVV": 0.0011088}),
        ("classes", "tty", 0.0072, {"CCV": 0.0072}),
        ("overlapping-classes", "rry", 0.03410176, OVERLAPPING),
        ("overlapping-classes", "try", 0.00693504, {"CCV": 0.006048, "CVV": 0.00088704}),
    ],
)
def test_a_worked_example_has_its_answers(jsonl, model, symbols, total, paths):
    (scored,) = jsonl(f"score -m {model}.toml -f chars", symbols)
    assert math.exp(scored["log_prob"]) == approx(total, rel=1e-9, abs=0)
    (tagged,) = jsonl(f"tag -m {model}.toml -f chars --k-best 1000", symbols)
    found = {"".join(path["tags"]): math.exp(path["log_prob"]) for path in tagged["paths"]}
    assert "".join(tagged["tags"]) == next(iter(paths))
    assert list(found)[: len(paths)] == list(paths)
    assert [found[path] for path in paths] == approx(list(paths.values()), rel=1e-9, abs=0)
    assert sum(found.values()) == approx(total, rel=1e-9, abs=0)


def test_the_dna_example_has_its_tie_and_its_posteriors(jsonl):
    (tagged,) = jsonl("tag -m dna.toml -f chars --k-best 4 --confidence", "ACCGTGCA")
    assert [path["log_prob"] for path in tagged["paths"][2:]] == approx([math.log(1.366875e-7)] * 2)
    pairs = zip(tagged["tags"], tagged["confidence"], strict=True)
    assert [sure if tag == "H" else 1 - sure for tag, sure in pairs] == approx(
        [0.4109, 0.5520, 0.5643, 0.5478, 0.3685, 0.5459, 0.5450, 0.3580], abs=5e-5
    )


def test_each_line_of_the_ice_cream_diary_is_a_sequence(jsonl):
    found = [math.exp(one["log_prob"]) for one in jsonl("score -m ice-cream.toml diary.txt")]
    assert found == approx([9.1275649e-19] * 2, rel=1e-8, abs=0)


def test_what_sample_prints_can_be_learnt_from(cli):
    for count in 1, 30:
        drawn = cli(f"sample -m ice-cream.toml -n {count} --seed 3").stdout
        cli("reestimate --states 2 --iterations 2 -o learnt.toml", drawn)
        assert set(tagger.load("learnt.toml").arrays().symbols) <= {"1", "2", "3"}


def test_rna_folding_has_its_answers(cli):
    for sequence, scores, best in [
        ("ACAGU", [2, 1, 1, 1, 1, 0], {"((.))"}),
        ("GCACGACG", [3] * 2 + [2] * 13 + [1] * 9 + [0], {"().((.))", "().().()"}),
    ]:
        found = json.loads(cli(f"dp rna {sequence} --k-best 99 --json").stdout)
        assert (found["count"], [one["score"] for one in found["best"]]) == (len(scores), scores)
        assert {one["answer"] for one in found["best"][: len(best)]} == best


def test_a_million_symbols_are_decoded(cli):
    tagged = cli("tag -m dna.toml -f chars", "AT" * 500_000).stdout
    assert (tagged == " ".join(["A/L T/L"] * 500_000) + "\n") is True  # no diff of so much text


def test_wrapped_prose_is_joined_and_keeps_its_characters(jsonl):
    text = Path("wrapped.txt").read_text(encoding="utf-8")
    sentences = jsonl("tag wrapped.txt")
    assert len(sentences) == 3
    for one in sentences:
        assert [text[start:end] for start, end in one["offsets"]] == one["tokens"]
    tags = {w: t for one in sentences for w, t in zip(one["tokens"], one["tags"], strict=True)}
    assert {"Dr.", "p.m.", "U.S.", "6:15", "don’t"} <= set(tags)
    assert [tags[mark] for mark in "“”—"] == ["."] * 3
    plain = jsonl("tag", text.replace("’", "'"))
    assert [one["tags"] for one in plain] == [one["tags"] for one in sentences]


def test_a_list_is_not_joined(jsonl):
    assert [len(one["tokens"]) for one in jsonl("tag list.txt")] == [3, 3, 3]


def test_headlines_are_tagged_as_ordinary_case(jsonl):
    plain, title, capitals = (one["tags"] for one in jsonl("tag headlines.txt"))
    assert plain == title == capitals


def test_nonsense_is_tagged_by_its_spelling_and_scored(jsonl):
    first, second = jsonl("tag nonsense.txt")
    expected = {"blorfs": "NOUN", "snarking": "VERB", "glimpily": "ADV", "frobnicious": "ADJ"}
    assert {*expected.items(), ("wug", "NOUN")} <= set(
        zip(first["tokens"], first["tags"], strict=True)
    )
    assert second["tags"] == ["DET", "NOUN", "VERB", "DET", "NOUN", "."]
    scores = jsonl("score nonsense.txt")
    assert [math.isfinite(one["log_prob"]) for one in scores] == [True, True]
    assert scores[1] == jsonl("score", "The dog saw the cat.")[0]


@pytest.mark.parametrize("saved", ["bom-crlf", "cp1252", "utf16"])
def test_any_encoding_gives_the_same_output(cli, saved):
    expected = cli("tag cafe-utf8.txt").stdout_bytes
    assert "café’s/".encode() in expected
    for result in cli(f"tag cafe-{saved}.txt"), cli("tag", Path(f"cafe-{saved}.txt").read_bytes()):
        assert result.stdout_bytes == expected
        assert ("1252" in result.stderr) == (saved == "cp1252")


def test_output_lines_answer_input_lines(cli):
    *lines, last = cli("tag --from tokens aligned.tokens").stdout.split("\n")
    assert ([bool(line) for line in lines], last) == ([True, False, False, True, True], "")
    assert "\u2028" in "".join(lines)
    assert " 10\u00a0000/NUM " in lines[4]
    for command in "tag -t jsonl", "score -t jsonl", "score":
        assert cli(f"{command} --from tokens aligned.tokens").stdout.count("\n") == 5


def test_only_the_tags_of_conllu_words_change(cli):
    texts = Path("ranges.conllu").read_text(encoding="utf-8"), cli("tag ranges.conllu").stdout
    rows = [[line.split("\t") for line in text.split("\n")] for text in texts]
    changed = [(old, new) for old, new in zip(*rows, strict=True) if old != new]
    assert [new[0] for _, new in changed] == list("1234567")
    assert all(old[:3] + old[5:] == new[:3] + new[5:] for old, new in changed)
    assert [new[3] for _, new in changed] == ["PRON", "AUX", "PART", "VERB", "NUM", "NOUN", "PUNCT"]


@pytest.mark.parametrize("name", ["clean.tsv", "spreadsheet.tsv", "slashes.txt"])
def test_a_corpus_trains_the_same_however_it_was_saved(cli, name):
    assert "2 sentences, 10 tokens and 6 tags" in cli(f"train train-{name}").stderr
    assert cli("tag train-clean.tsv").stdout.strip() == Path("train-clean.tsv").read_text().strip()


def test_a_missing_tag_names_its_line_and_writes_no_model(cli, contents):
    before = contents()
    for output in "new.hmm", "toy.hmm":
        assert "line 2" in cli(f"train train-missing-tag.tsv -o {output}", code=1).stderr
    assert contents() == before


def test_an_empty_file_has_no_output_and_is_no_corpus(cli):
    assert cli("tag empty.txt").output == cli("score empty.txt").output == ""
    for command in "train", "eval", "reestimate --states 2 -o new.hmm":
        assert "no sentences" in cli(f"{command} empty.txt", code=1).stderr
