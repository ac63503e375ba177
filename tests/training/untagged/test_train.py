import math

import pytest

import tagger
from corpora import Corpus, DataError
from tagger.training.untagged.reading import Files, parts_of
from tagger.training.untagged.train import train_untagged
from tests.reference import toy_corpus, words_of

TEXT = words_of(toy_corpus(0, 400))
HELD_OUT = words_of(toy_corpus(1, 100))


@pytest.mark.parametrize("order", [2, 3])
def test_classes_predict_new_text_better_than_one_class(order):
    induced, single = train_untagged(TEXT, order), train_untagged(TEXT, order, classes=1)
    assert sum(induced.log_probs(HELD_OUT)) > sum(single.log_probs(HELD_OUT))


def test_the_model_tags_with_its_classes():
    model = train_untagged(TEXT, classes=6)
    tags = dict(model.tag(["the", "dog", "likes", "a", "cat", "."]))
    assert set(model.tagset().names) == {f"C{n}" for n in range(1, 7)}
    assert tags["the"] != tags["dog"] == tags["cat"] != tags["likes"]


def test_the_same_seed_gives_the_same_file_and_tags_are_ignored(tmp_path):
    def saved(sentences, seed):
        train_untagged(sentences, seed=seed).save(tmp_path / "model.hmm")
        return (tmp_path / "model.hmm").read_bytes()

    assert saved(TEXT, 1) == saved(map(iter, TEXT), 1) == saved(Corpus.of(toy_corpus(0, 400)), 1)
    assert tagger.load(tmp_path / "model.hmm").log_probs(TEXT) != train_untagged(TEXT).log_probs(
        TEXT
    )


@pytest.mark.parametrize("classes", [None, 1, 1000])
@pytest.mark.parametrize("text", [[["a"]], [["a"] * 50], [[], ["我", "们"], ["\0", "<unk>"]]])
def test_any_small_text_trains(text, classes):
    assert math.isfinite(train_untagged(text, classes=classes).log_prob(["a", "new"]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a b", "tagger.tokenize"),
        (["a b"], "sentence 1: expected a list"),
        ([["a"], [("a", "X")]], "sentence 2: expected a list"),
        ([[""]], "non-empty"),
        ([[]], "no sentences"),
    ],
)
def test_what_is_not_lists_of_words_is_refused(text, message):
    with pytest.raises(DataError, match=message):
        train_untagged(text)


@pytest.mark.parametrize(
    "settings",
    [
        {"order": 5},
        {"classes": 0},
        {"classes": 2.5},
        {"min_count": 0},
        {"seed": -1},
        {"max_memory": 10**6},
    ],
)
def test_a_bad_setting_is_refused(settings):
    with pytest.raises(ValueError, match=next(iter(settings))):
        train_untagged(TEXT, **settings)


def test_files_of_any_format_are_read_as_one_text(tmp_path):
    (tmp_path / "a.txt").write_text("Un cafe\u0301. Deux.\n", encoding="utf-8")
    (tmp_path / "b.jsonl").write_text('{"text": "Un caf\\u00e9"}\n{"text": ""}\n')

    def read(*arguments, **settings):
        files = Files(*arguments, **settings)
        (corpus,) = parts_of(files.pieces(lambda share: None), 100, 100)
        return corpus, files.conventions

    corpus, conventions = read([str(tmp_path)])
    assert words_of(corpus) == [["Un", "café", "."], ["Deux", "."], ["Un", "café"]]
    assert len(corpus.words) == 4 and conventions is not None
    (tmp_path / "a.txt").write_text("<s> a b </s>\n<s> </s>\nb\n")
    corpus, conventions = read([str(tmp_path / "a.txt")], format="tokens")
    assert (words_of(corpus), conventions) == ([["a", "b"], ["b"]], None)
