import pytest

import tagger


def test_max_size_is_kept(cli, folder):
    size = (folder / "toy.hmm").stat().st_size - 2000
    cli(f"train toy.tsv --max-size {size / 1000}kB -o small.hmm")
    assert (folder / "small.hmm").stat().st_size <= size


@pytest.mark.parametrize("estimator", ["refined", "textbook"])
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


def test_gold_weight_needs_model_labelled_text(cli):
    assert "--model-labelled" in cli("train toy.tsv --gold-weight 2", code=2).stderr


def test_the_model_never_overwrites_the_model_labelled_text(cli, folder):
    before = (folder / "held.tsv").read_bytes()
    cli("train toy.tsv --model-labelled held.tsv -o held.tsv", code=2)
    assert (folder / "held.tsv").read_bytes() == before
