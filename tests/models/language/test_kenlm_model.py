import gzip
import math
import pickle
import sys

import pytest

import corpora
import tagger

LN_10 = math.log(10)


@pytest.fixture(scope="module")
def arpa(data):
    return data / "models" / "words.arpa"


@pytest.mark.parametrize(
    ("words", "options", "log10"),
    [
        ("the dog", {}, -0.2 - 0.1 + (-0.15 - 0.4)),
        ("the dog saw", {"end": False}, -0.2 - 0.1 - 0.22),
        ("the dog", {"start": False}, -0.6 - 0.3 + (-0.15 - 0.4)),
        ("river", {"start": False, "end": False}, -0.67),
        ("the blorf", {}, -0.2 + (-0.25 - 0.4 - 1.3) - 0.7),
    ],
)
def test_a_score_is_the_back_off_sum_of_the_files_weights(arpa, words, options, log10):
    assert tagger.load(arpa).log_prob(words.split(), **options) == pytest.approx(log10 * LN_10)


@pytest.mark.parametrize("odd", ["the dog", "dog\0", "<s>", "</s>", ""])
def test_a_token_that_kenlm_cannot_take_is_one_unknown_word(arpa, odd):
    model = tagger.load(arpa)
    assert model.surprisal(["the", odd, "saw"]) == model.surprisal(["the", "blorf", "saw"])


def test_it_opens_compressed_under_any_name_and_survives_a_pickle(arpa, tmp_path):
    (tmp_path / "lm.gz").write_bytes(gzip.compress(b"\n" + arpa.read_bytes()))
    model = pickle.loads(pickle.dumps(tagger.load(tmp_path / "lm.gz")))
    assert (model.about.order, model.vocabulary_size, model.spells) == (3, 4, False)
    assert model.log_prob(["dog"]) == tagger.load(arpa).log_prob(["dog"])


def test_a_file_cut_short_is_refused(arpa, tmp_path):
    (tmp_path / "cut.arpa").write_bytes(arpa.read_bytes()[:150])
    with pytest.raises(tagger.ModelError, match=r"cut\.arpa: KenLM cannot read it"):
        tagger.load(tmp_path / "cut.arpa")


def test_without_the_extra_the_error_says_how_to_install_it(arpa, monkeypatch):
    monkeypatch.setitem(sys.modules, "kenlm", None)
    with pytest.raises(corpora.DataError, match=r'pip install "\.\[kenlm\]"'):
        tagger.load(arpa)


def test_it_cannot_tag(arpa):
    with pytest.raises(tagger.ModelError, match="has no tags"):
        tagger.tag_text("the dog", arpa)
