import json

import pytest

import tagger
from tests.reference import toy_corpus, words_of


@pytest.mark.parametrize("estimator", ["refined", "perceptron"])
def test_max_size_is_kept(cli, folder, estimator):
    cli(f"train toy.tsv --estimator {estimator} -o whole.hmm")
    size = (folder / "whole.hmm").stat().st_size - 2000
    cli(f"train toy.tsv --estimator {estimator} --max-size {size / 1000}kB -o small.hmm")
    assert (folder / "small.hmm").stat().st_size <= size


@pytest.mark.parametrize("estimator", ["refined", "textbook", "perceptron"])
def test_a_size_that_cannot_be_met_writes_nothing(cli, folder, estimator):
    result = cli(f"train toy.tsv --estimator {estimator} --max-size 100B -o small.hmm", code=1)
    assert "--max-size" in result.stderr
    assert not (folder / "small.hmm").exists()


@pytest.mark.parametrize("size", ["15", "MB", "0MB", "-1MB", "1e3MB", "15 miles"])
def test_a_size_needs_a_number_and_a_unit(cli, size):
    assert "such as 15MB" in cli(f"train toy.tsv --max-size '{size}'", code=2).stderr


@pytest.mark.parametrize("estimator", ["refined", "textbook"])
@pytest.mark.parametrize(("weight", "tag"), [(1, "verb"), (5, "noun")])
def test_gold_outweighs_model_labelled_text_as_asked(cli, folder, estimator, weight, tag):
    (folder / "gold.txt").write_text("fish/noun ./stop\nrun/verb ./stop\n" * 12)
    (folder / "more.txt").write_text("fish/verb ./stop\ndog/noun ./stop\n" * 30)
    line = f"train gold.txt --model-labelled more.txt --gold-weight {weight}"
    assert "84 sentences" in cli(f"{line} --estimator {estimator}").stderr
    assert tagger.load("model.hmm").tag(["fish", "."])[0] == ("fish", tag)


def test_model_labelled_text_of_another_tagset_is_refused(cli, folder):
    (folder / "other.txt").write_text("The/DT dog/NN barks/VBZ ./.\n" * 80)
    assert "different tagsets" in cli("train toy.tsv --model-labelled other.txt", code=1).stderr


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--gold-weight 2", "is for --model-labelled"),
        ("--add-k 0", "is for --estimator textbook"),
        ("--classes 5", "is for --untagged"),
        ("--skip-bad", "is for --untagged"),
        ("--from text", "Add --untagged"),
        ("--untagged --tagset upos", "is for a tagged corpus"),
        ("--untagged --estimator textbook", "only the refined"),
        ("--estimator textbook --max-size 1MB -o a.toml", "not for TOML"),
    ],
)
def test_a_flag_that_would_have_no_effect_is_refused(cli, flags, message):
    assert message in cli(f"train toy.tsv {flags}", code=2).stderr


def test_untagged_records_train_a_model_that_prints_its_classes(cli, folder):
    records = [json.dumps({"body": " ".join(words)}) for words in words_of(toy_corpus(0, 200))]
    (folder / "crawl.jsonl").write_text("\n".join([*records[:9], "{broken", *records[9:]]))
    result = cli("train --untagged crawl.jsonl --field body --classes 4 --skip-bad")
    assert "4 word classes" in result.stderr
    assert set(tagger.load("model.hmm").tagset().names) == {"C1", "C2", "C3", "C4"}


def test_the_model_never_overwrites_the_model_labelled_text(cli, folder):
    before = (folder / "held.tsv").read_bytes()
    cli("train toy.tsv --model-labelled held.tsv -o held.tsv", code=2)
    assert (folder / "held.tsv").read_bytes() == before


def test_tag_column_chooses_the_tags(cli, folder):
    (folder / "three.tsv").write_text("dogs\tdog\tN\nran\trun\tV\n\n" * 3)
    cli("train three.tsv --tag-column 3")
    assert tagger.load("model.hmm").predict([["dogs", "ran"]]) == [["N", "V"]]
