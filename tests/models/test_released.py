"""A file that a release saved opens, whole, in every later one.

Each folder of tests/data/models is a format version. Its files are never made again. Beside each is
what the release that saved it printed, which is what a later one has to print.

`noisy.hmm` learnt lemmas and features from an invented language with many wrong labels. So its
choices for new words are close, and a change to what its weights mean shows in them.
"""

import json
from pathlib import Path

import pytest

import tagger
from tagger.models.file import VERSION

FOLDER = Path(__file__).parent.parent / "data" / "models"
SENTENCES = [
    "The cook stirs the soup .",
    "THE COOKS TASTED A NEW SAUCE .",
    "She was blorfing “ 12 ” well-salted wugs quickly 🙂",
]


TEXT = "Dr. Cook stirs soups, etc. and tastes them. The cooks stirred. ครูเด็กซื้อข้าว"


def annotations(model, text):
    """What format 3 added: sentence ends, words without spaces, lemmas and features."""
    return [[list(token) for token in tokens] for tokens in tagger.annotate_text(text, model)]


def behaviour(model):
    sentences = [sentence.split() for sentence in SENTENCES]
    paths = [path for words in sentences for path in model.k_best(words, 3)]
    return {
        "tags": {name: model.predict(sentences, tagset=name) for name in model.tagsets},
        "habits": model.about.habits,
        "paths": [tags for tags, _ in paths],
        "weights": [weight for _, weight in paths],
        "log_probs": [model.log_prob(words) for words in sentences if model.has_probabilities],
    }


@pytest.mark.parametrize(
    "path", sorted(FOLDER.glob("*/*.hmm")), ids=lambda path: f"{path.parent.name}-{path.stem}"
)
def test_a_released_file_behaves_as_it_did(path):
    expected = json.loads(path.with_suffix(".json").read_text("utf-8"))
    found = behaviour(model := tagger.load(path))
    if "annotations" in expected:
        found["annotations"] = annotations(model, expected.pop("text", TEXT))
    for key in "weights", "log_probs":
        assert found.pop(key) == pytest.approx(expected.pop(key), abs=1e-4)
    assert found == expected


def test_every_version_has_a_file_of_each_kind():
    for version in range(1, VERSION + 1):
        names = {path.stem for path in (FOLDER / f"v{version}").glob("*.hmm")}
        assert names >= {"refined", "refined-4", "textbook", "perceptron", "reestimated"}


def test_a_released_file_still_splits_its_multiword_tokens():
    found = tagger.tokenize("Elle va au port.", FOLDER / "v2" / "multiword.hmm")
    assert found == [["Elle", "va", "à", "le", "port", "."]]
