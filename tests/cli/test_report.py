import html
import re

import pytest
from click.testing import CliRunner

import tagger
from tagger.cli import hmmtag

TRAINING = [[("the", "D"), (noun, "N"), ("ran", "V")] for noun in ("dog", "cat", "\x1b[2J")] * 4
GOLD = "the\tD\ndog\tN\nran\tV\n\nthe\tD\n\x1b[2J\tV\nran\tV\n"  # five of six are right


@pytest.fixture
def report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def report(gold, *models):
        (tmp_path / "gold.tsv").write_text(gold)
        command = ["eval", tmp_path / "gold.tsv", "--report", tmp_path / "report.html"]
        for flag, file, model in zip(
            ["-m", "--against"], ["new.hmm", "<b>.hmm"], models, strict=False
        ):
            model.save(file)
            command += [flag, file]
        result = CliRunner().invoke(hmmtag, list(map(str, command)), catch_exceptions=False)
        assert result.exit_code == 0, result.stderr
        body = (tmp_path / "report.html").read_text("utf-8").partition("<body>")[2]
        return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())

    return report


@pytest.mark.parametrize(
    ("kind", "order"), [("refined", 2), ("refined", 3), ("textbook", 4), ("perceptron", 2)]
)
def test_every_kind_of_model_gets_a_report(report, kind, order):
    text = report(GOLD, model := tagger.train(TRAINING, kind, order))
    assert "Accuracy 83.33% 66.67% to 100.00%, of 6" in text
    assert "N 1 50.00% 100.00% 66.67%" in text
    assert "the \\x1b[2J ran Sentence 2: V tagged N" in text
    assert ("Calibration error" in text) == model.has_probabilities


def test_two_models_are_set_side_by_side(report):
    other = tagger.train([[("the", "D"), ("dog", "N"), ("\x1b[2J", "V"), ("ran", "V")]] * 9)
    text = report(GOLD, tagger.train(TRAINING), other)
    assert "new.hmm Accuracy 83.33%" in text and "<b>.hmm Accuracy 100.00%" in text
    assert "-16.67 points" in text
    assert "<b>.hmm gives V" in text and "It gave no wrong tag." in text


def test_a_corpus_of_impossible_sentences_gets_a_report(report, data):
    text = report("X\tH\nA\tL\n", tagger.load(data / "examples" / "dna.toml"))
    assert "Impossible sentences 1" in text and "No sentence was tagged." in text
