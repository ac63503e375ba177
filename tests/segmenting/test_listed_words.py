import random

import pytest

import tagger
from tagger.models.inference import Options
from tests.segmenting.test_segment import PIECES, tag


def words(text, listed, model="english"):
    found = tagger.tag_text(text, model, lexicon={word: ["NOUN"] for word in listed})
    assert all(tag == "NOUN" for one in found for word, tag in one if word in listed)
    return ["|".join(word for word, _ in one) for one in found]


@pytest.mark.parametrize(
    ("text", "listed", "expected"),
    [
        ("A well-known COVID-19 case.", ["COVID-19"], ["A|well|-|known|COVID-19|case|."]),
        ("I cannot, and can\u2019t", ["cannot", "can't"], ["I|cannot|,|and|can\u2019t"]),
        ("In New \t York now", ["New York"], ["In|New York|now"]),
        ("In New York City now", ["New York", "New York City"], ["In|New York City|now"]),
        ("In New York City", ["New York", "York City"], ["In|New York|City"]),
        ("It is New\n\nYork is old", ["New York"], ["It|is|New", "York|is|old"]),
        ("COVID - 19", ["COVID-19", "a b c"], ["COVID|-|19"]),
        ("We recom-\nmend COVID-19 tests", ["COVID-19"], ["We|recom-mend|COVID-19|tests"]),
        ("", ["COVID-19"], []),
    ],
)
def test_a_listed_word_is_one_token(text, listed, expected):
    assert words(text, listed) == expected


def test_a_listed_name_may_be_wrapped():
    text = "After many years on the road they made their home in New\r\nYork at last."
    assert words(text, ["New York"])[0].endswith("|in|New York|at|last|.")


@pytest.mark.parametrize("model", ["english", "brown"])
def test_no_letter_is_lost_or_repeated(model):
    rng, listed = random.Random(0), ["10 000", "al pelo", "pelo.", "al-10", "dár-selo 10", "Del,"]
    for _ in range(300):
        text = "".join(rng.choices([*PIECES, *listed, "dár-\nselo 10"], k=12))
        found = "".join(words(text, listed, model))
        assert [*filter(str.isalnum, found)] == [*filter(str.isalnum, text)]


@pytest.mark.parametrize("model", ["english", "brown"])
def test_a_listed_abbreviation_ends_no_sentence(data, tmp_path, model):
    text = (data / "inputs" / "sentences" / "abbreviation.txt").read_text("utf-8")
    lexicon = {"qty.": ["NOUN"]}
    assert len(tagger.tag_text(text, model)) == 2
    (sentence,) = tagger.tag_text(text, model, lexicon=lexicon)
    assert sentence[2] == ("qty.", "NOUN")
    printed = tag(tagger.load(model), tmp_path, text, options=Options(lexicon=lexicon))
    assert printed == " ".join(map("/".join, sentence)) + "\n"
