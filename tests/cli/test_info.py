import json

import pytest
from click.testing import CliRunner

import tagger
from tagger.cli import hmmtag

NOUNS = ["dog"] * 30 + ["cat"] * 20 + ["\x1b[2J"] * 12
TRAINING = [[("the", "DT"), (noun, "NN"), ("ran", "VBD")] for noun in NOUNS]


def info(*arguments):
    return CliRunner().invoke(hmmtag, ["info", *map(str, arguments)], catch_exceptions=False)


@pytest.fixture
def saved(tmp_path):
    def saved(estimator="refined"):
        tagger.train(TRAINING, estimator).save(path := tmp_path / f"{estimator}.hmm")
        return path

    return saved


def test_the_model_may_be_an_argument(saved, monkeypatch):
    path = saved()
    assert info(path).stdout == info("-m", path).stdout
    assert info(path, "-m", "other.hmm").exit_code == 2
    monkeypatch.setenv("HMMTAG_MODEL", "other.hmm")
    assert json.loads(info(path, "--json").stdout)["sentences"] == len(NOUNS)


@pytest.mark.parametrize("estimator", ["refined", "textbook", "perceptron"])
def test_each_tag_has_its_meaning_and_its_commonest_words(saved, estimator):
    path = saved(estimator)
    determiner, noun, _ = json.loads(info(path, "--tags", "--json").stdout)
    assert (determiner["meaning"], determiner["words"][0]) == ("determiner", "the")
    assert (noun["tag"], noun["words"][:3]) == ("NN", ["dog", "cat", "\x1b[2J"])
    text = " ".join(info(path, "--tags", "--tagset", "upos").stdout.split())
    assert "NOUN common noun dog cat \\x1b[2J" in text


def test_an_unknown_tagset_has_words_and_no_meanings(data):
    lines = info(data / "examples" / "dna.toml", "--tags").stdout.splitlines()
    assert [" ".join(line.split()) for line in lines] == [
        "Tag Commonest words",
        "H C G A T",
        "L A T C G",
    ]
