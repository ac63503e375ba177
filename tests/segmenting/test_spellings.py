"""Odd apostrophes, and the samples of awkward sentences, from their files to tags."""

import pytest

import tagger


def tagged(text, model="english", **options):
    return [pair for sentence in tagger.tag_text(text, model, **options) for pair in sentence]


def tags(text, model="english"):
    return [tag for _, tag in tagged(text, model)]


@pytest.fixture
def sample(data):
    return lambda name: (data / "inputs" / "sentences" / f"{name}.txt").read_text("utf-8")


@pytest.mark.parametrize("model", ["english", "brown"])
@pytest.mark.parametrize("mark", "´`‘ʼ＇")
def test_a_mark_typed_for_an_apostrophe_is_split_and_tagged_as_one(sample, model, mark):
    text = sample("acute-apostrophe") + "We´ll see John´s dog at six o´clock."
    true = tagged(text.replace("´", "'"), model)
    assert tagged(text.replace("´", mark), model) == [(w.replace("'", mark), t) for w, t in true]


def test_a_backtick_or_an_opening_quote_outside_a_word_stays_a_token():
    assert tagger.tokenize("Run `ls` or ‘go’.", "english") == [
        ["Run", "`", "ls", "`", "or", "‘", "go", "’", "."]
    ]


@pytest.mark.parametrize("model", ["english", "brown"])
@pytest.mark.parametrize(
    ("clipped", "full"),
    [
        ("She was singin' about nothin' at all.", "She was singing about nothing at all."),
        ("They were runnin’ an’ jumpin’.", "They were running and jumping."),
        ("He walk'd home, and was lov’d.", "He walked home, and was loved."),
        ("She OK'd it 'neath the tree.", "She OKed it beneath the tree."),
    ],
)
def test_a_clipped_word_is_one_token_with_the_tag_of_the_full_one(model, clipped, full):
    assert tags(clipped, model) == tags(full, model)


def test_the_mark_that_opens_tis_is_no_quotation_mark(sample):
    assert tagged(sample("elided"))[4] == ("’Tis", "PRON")


@pytest.mark.parametrize(
    "words", ["He 'd go", "Mary 'd go", "Who 'd go", "Say ' begin ' now", "It is rain ' he said"]
)
def test_had_and_a_closing_quote_are_still_split(words):
    text = words.replace(" 'd", "'d").replace("' begin ", "'begin").replace("rain ", "rain")
    assert tagger.tokenize(text, "english") == [words.split()]


def test_a_listed_clipped_word_takes_its_listed_tag():
    assert tagged("We were singin'", lexicon={"singin'": ["X"]})[2] == ("singin'", "X")


def test_a_clipped_word_is_unknown_in_scoring():
    clipped, full = (tagger.score_text(f"She was {word}.") for word in ("glowin'", "glowing"))
    assert clipped["log_prob"] < full["log_prob"]


@pytest.mark.parametrize(("name", "count"), [("reference-abbreviation", 1), ("enzyme", 2)])
def test_the_samples_have_their_sentences(sample, name, count):
    assert len(tagger.tokenize(sample(name), "english")) == count


def test_a_mark_over_a_letter_stays_in_its_word(sample):
    assert tagger.tokenize(sample("armenian-question")) == [["Ինչո՞ւ", "ես", "ուշանում", "։"]]
