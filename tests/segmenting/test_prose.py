"""The samples of awkward prose, from their files to tags."""

import pytest

import tagger


@pytest.fixture
def tagged(data):
    def tag(name, **options):
        text = (data / "inputs" / "prose" / f"{name}.txt").read_text("utf-8")
        return tagger.tag_text(text, "brown", **options)

    return tag


def tags(sentences):
    return [[tag for _, tag in sentence] for sentence in sentences]


@pytest.mark.parametrize(
    ("name", "last_words"),
    [
        ("footnotes", ["]", "]", "."]),
        ("inline-list", ["."]),
        ("letter-stop", [".", "."]),
        ("tech-names", ["."]),
    ],
)
def test_the_sentences_end_where_they_should(tagged, name, last_words):
    assert [sentence[-1][0] for sentence in tagged(name)] == last_words


@pytest.mark.parametrize(
    ("name", "nouns"), [("tech-names", ["C++", "C#", ".NET"]), ("placeholder", ["<unk>", "<TIME>"])]
)
def test_a_name_with_signs_is_one_noun(tagged, name, nouns):
    assert [word for word, tag in tagged(name)[0] if tag == "NOUN"] == nouns


@pytest.mark.parametrize(
    ("name", "plain"),
    [
        (
            "invisible",
            "We saw the dog and the cat. We left because it rained. The first floor is empty.",
        ),
        (
            "line-hyphen",
            "The committee decided after a long debate that it would not recommend the plan to the "
            "council, because the cost was too high for everyone in town.",
        ),
    ],
)
def test_typesetting_changes_no_tag(tagged, name, plain):
    assert tags(tagged(name, tagset="native")) == tags(
        tagger.tag_text(plain, "brown", tagset="native")
    )


def test_single_quotation_marks_open_and_close(tagged):
    pairs = [pair for sentence in tagged("single-quotes", tagset="penn") for pair in sentence]
    assert [pair for pair in pairs if set(pair[0]) & set("‘’")] == [("‘", "``"), ("’", "''")] * 3
