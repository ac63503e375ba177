import random

import numpy as np
import pytest
from pytest import approx

import corpora
import tagger
from corpora import Corpus
from tagger.training.refined.guesser import describe
from tagger.training.refined.regression import class_scores
from tagger.training.refined.unseen_tags import fit_singles
from tests.counting import count


def nonsense(rng):
    return "".join(rng.choice("bdfgklmnprst") + rng.choice("aeiou") for _ in range(3))


def language(sentences=1500):
    """Any stem may be a noun or a verb, and a past tense ends in -ik. A command is a verb first."""
    rng = random.Random(0)
    stems = [nonsense(rng) for _ in range(500)]
    for _ in range(sentences):
        noun = rng.choice(stems[:300]) if rng.random() < 0.8 else nonsense(rng)
        verb = rng.choice(stems[200:])
        phrase = [("la", "det"), (noun, "noun"), (".", "stop")]
        yield rng.choice(
            [
                [("Mi", "pron"), ("vol", "aux"), (verb, "verb"), *phrase],
                [
                    ("Mi", "pron"),
                    (verb + "ik", "past"),
                    (rng.choice(["sub", "en"]), "prep"),
                    *phrase,
                ],
                [(verb.title(), "verb"), *phrase],
                [(noun.title(), "noun"), (verb + "ik", "past"), (".", "stop")],
            ]
        )


def tags_of(model, text):
    return model.predict([text.split()])[0]


def test_the_regression_gives_the_good_turing_count_of_an_unseen_tag():
    """Of 1,200 words seen 4 times as A, 200 are also seen once as B: N₁ / N₀ is 200 / 1,000."""
    rng = random.Random(0)
    words = list({nonsense(rng): 0 for _ in range(1300)})[:1200]
    sentences = [[(word, "A")] * 4 + [(word, "B")] * (i < 200) for i, word in enumerate(words)]
    counts = count(Corpus.of(sentences))
    described = describe(counts)
    scores = class_scores(*fit_singles(counts, described))[counts.word_counts == 4]
    odds = np.exp(scores[:, described.classes[counts.tags.index("B")]] - scores[:, -1])
    assert odds.mean() == approx(0.2, rel=0.4)


def test_a_common_noun_with_a_past_tense_can_be_a_verb():
    as_noun = [("Mi", "pron"), ("vidik", "past"), ("en", "prep"), ("la", "det"), ("zuzu", "noun")]
    as_past = [("Mi", "pron"), ("zuzuik", "past"), (".", "stop")]
    model = tagger.train([*language(), *[[*as_noun, (".", "stop")]] * 150, *[as_past] * 3])
    assert tags_of(model, "Mi vol zuzu la zuzu .")[2:5] == ["verb", "det", "noun"]


def test_a_capitalised_word_takes_the_tags_of_its_lower_case_form():
    as_noun = [("Zuzu", "noun"), ("vidik", "past"), (".", "stop")]
    sentences = [*language(), *[as_noun] * 200]
    alone, helped = (
        tagger.train(
            sentences + [[("vol", "aux"), (verb, "verb"), ("la", "det"), ("bo", "noun")]] * 100
        )
        for verb in ("lulu", "zuzu")
    )
    assert tags_of(helped, "Zuzu la bo .")[0] == "verb"
    assert tags_of(helped, "Zuzu vidik .")[0] == "noun"
    before, after = (one.log_prob(["Zuzu", "la", "bo", "."]) for one in (alone, helped))
    assert after > before + 2


def test_the_closed_classes_are_learnt_from_the_corpus():
    counts = count(Corpus.of(language()))
    found = {tag for tag, is_open in zip(counts.tags, counts.open_class, strict=True) if is_open}
    assert found - {""} == {"noun", "verb", "past"}


@pytest.fixture(scope="module")
def treebank(nltk_data):
    return tagger.train(corpora.load("treebank", "train"))


def test_an_unknown_word_hardly_ever_takes_a_closed_class(treebank, treebank_splits):
    """Even in the place of a closed-class word, and with the beginning of one."""
    rng, closed = random.Random(0), {"IN", "DT", "PRP", "CC", "MD", "TO", "WDT", "WP", "PRP$"}
    found = []
    for sentence in treebank_splits["dev"]:
        for place in [i for i, (_, tag) in enumerate(sentence) if tag in closed][:2]:
            words = [word for word, _ in sentence]
            words[place] += nonsense(rng)
            found.append(treebank.predict([words], tagset="native")[0][place] in closed)
    assert len(found) > 500
    assert np.mean(found) < 0.005


def test_a_new_casing_of_a_closed_class_word_keeps_its_class(treebank):
    assert tags_of(treebank, "He went THROUGH the door .")[2] == "ADP"
