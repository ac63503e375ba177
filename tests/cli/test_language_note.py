"""The note that a text is not in the model's language."""

from dataclasses import replace

import numpy as np
import pytest

import tagger
from tagger.models.familiarity import held_out_figures
from tests.reference import toy_corpus, words_of

NOTE = "does not seem to be in the model's language"
GERMAN = "Der alte Mann kaufte ein Brot.\n" * 34


@pytest.fixture(scope="module")
def model():
    return tagger.train(toy_corpus(0, 600))


@pytest.fixture
def notes(model, folder, cli):
    model.save("large.hmm")
    return lambda text, more="": cli(f"tag -m large.hmm {more}", text).stderr.count(NOTE)


def test_a_held_out_word_is_known_if_another_tenth_of_the_corpus_has_it():
    words = ["the", "local", "Name", "42"]
    ids = np.array([1] * 100 + [0, 0, 2, 3] * 1200, np.int32)
    figures = held_out_figures(words, ids)
    assert figures == {"known": 2400 / 2500, "common": {"the": 2400 / 2500, "local": 100 / 2500}}


def test_each_foreign_input_gets_one_note_however_long(notes, folder):
    own = "\n".join(map(" ".join, words_of(toy_corpus(1, 100))))
    for name, text in ("a.txt", GERMAN), ("b.txt", own), ("c.txt", GERMAN * 1500):
        (folder / name).write_text(text)
    assert [notes("", name) for name in ("a.txt", "b.txt", "c.txt")] == [1, 0, 1]
    assert notes("", "a.txt b.txt a.txt") == 2
    assert notes(GERMAN) == 1 and notes(GERMAN, "-q") == 0


@pytest.mark.parametrize(
    "text",
    [
        "Der alte Mann kaufte ein Brot.\n" * 5,
        "".join(
            f"{' '.join(one)} per mitogenic ribosomal kinase\n"
            for one in words_of(toy_corpus(1, 50))
        ),
        "Smith , Jones , Müller , 1984 , x_1 , example.org\n" * 80,
    ],
    ids=["short", "technical", "names"],
)
def test_there_is_no_note_without_good_reason(notes, text):
    assert not notes(text)


def test_a_model_with_no_figures_gives_no_note(model, folder, cli):
    replace(model, about=replace(model.about, held_out={})).save("old.hmm")
    assert NOTE not in cli("tag -m old.hmm", GERMAN).stderr
