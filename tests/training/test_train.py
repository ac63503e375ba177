import math
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import corpora
import tagger
from tagger.models.file import dumps, loads
from tests.reference import random_corpus, words_of

KINDS = [*((name, n) for name in ("refined", "textbook") for n in (2, 3, 4)), ("perceptron", 2)]
each_kind = pytest.mark.parametrize(("estimator", "order"), KINDS)


def pairs(text):
    return [tuple(token.rsplit("/", 1)) for token in text.split()]


DEGENERATE = {
    "one token": [pairs("a/X")],
    "one sentence": [pairs("The/D dog/N barked/V ./P")],
    "one word, one tag": [pairs("a/X a/X")] * 100,
    "no rare word": [pairs("the/D dog/N barks/V")] * 100,
    "only rare words": [pairs(f"a{i}/D b{i}/N") for i in range(100)],
    "only capitals": [pairs("THE/D DOG/N BARKS/V")] * 3,
    "no letters": [pairs("12/N +/O 😀/N")] * 3,
    "Chinese": [pairs("我/PN 爱/VV 北京/NR"), pairs("他/PN 去/VV 上海/NR")] * 3,
    "Arabic": [pairs("ذهب/فعل الولد/اسم"), pairs("كتب/فعل الدرس/اسم")] * 3,
    "case that changes length": [pairs("İyi/A straße/N ΟΔΟΣ/N ǅ/V")] * 3,
    "reserved names": [pairs("<s>/<s> <unk>/<unk> x/_")] * 3,
}


def trained(corpus, *arguments, **options):
    """A model that has been through its file, with any warning of arithmetic an error."""
    with warnings.catch_warnings(action="error"):
        model = loads(dumps(tagger.train(corpus, *arguments, **options)))
        tags = {tag for sentence in corpus for _, tag in sentence}
        sentences = [*words_of(corpus[:2]), ["Unseen", "words", "NEW", "7", "語", "’"]]
        for words, found in zip(sentences, model.predict(sentences), strict=True):
            assert len(found) == len(words)
            assert set(found) <= tags
            if model.has_probabilities:
                assert -math.inf < model.log_prob(words) <= 0
        if model.has_probabilities:
            assert {tag for one in model.sample(3, 0, 5) for _, tag in one} <= tags
    return model


@each_kind
@pytest.mark.parametrize("name", DEGENERATE)
def test_a_degenerate_corpus_is_learnt(name, estimator, order):
    corpus = DEGENERATE[name]
    assert trained(corpus, estimator, order).tag_sents(words_of(corpus)) == corpus


WORDS = st.sampled_from(["a", "A", "an", "An", "n't", "n’t", "é", "e\u0301", "\0", "\1", " ", '"'])
PAIRS = st.tuples(WORDS | st.text(min_size=1, max_size=3), st.sampled_from("PQRS"))


@each_kind
@settings(derandomize=True, database=None, deadline=None, max_examples=20)
@given(st.lists(st.lists(PAIRS, min_size=1, max_size=5), min_size=1, max_size=5), st.booleans())
def test_any_corpus_gives_a_working_model(estimator, order, corpus, repeated):
    corpus = corpus[:1] * 30 * repeated + corpus
    model = trained(corpus, estimator, order, min_count=1 + repeated)
    assert model.about.tokens == sum(map(len, corpus))


@pytest.mark.parametrize(("estimator", "order"), [k for k in KINDS if k < ("textbook", 3)])
def test_two_thousand_tags_are_learnt(estimator, order):
    corpus = [[(f"w{i + j}", f"t{i + j}") for j in range(4)] for i in range(0, 2000, 4)] * 2
    model = tagger.train(corpus, estimator, order, add_k=1e-4)
    assert len(model.tagset().names) == 2000
    assert model.tag_sents(words_of(corpus[:3])) == corpus[:3]
    assert len(model.tag(["new", "words", "here"])) == 3


@pytest.mark.parametrize("order", [3, 4])
def test_a_textbook_table_too_large_to_hold_is_refused(order):
    corpus = random_corpus(0, 8000, tags=[f"t{i}" for i in range(2000)])
    with pytest.raises(corpora.DataError, match=r"too large\. Lower --order"):
        tagger.train(corpus, "textbook", order)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"estimator": "crf"}, "estimator is one of"),
        ({"order": 5}, "order is 2, 3 or 4"),
        ({"estimator": "perceptron", "order": 3}, "only order 2"),
        ({"add_k": -1}, "at least 0"),
        ({"add_k": math.nan}, "at least 0"),
        ({"min_count": 0}, "at least 1"),
        ({"tagset": "claws"}, "tagset is one of"),
        ({"tagset": "universal"}, "no mapping to the universal tagset"),
        ({"estimator": "textbook", "min_count": 9}, "Lower --min-count"),
    ],
)
def test_a_bad_setting_is_explained(settings, message):
    with pytest.raises((ValueError, corpora.DataError), match=message):
        tagger.train([pairs("a/first b/second")], **settings)


@pytest.mark.parametrize(
    ("name", "vocabulary", "correct", "tokens", "perplexity"),
    [("brown", 49_368, 108_387, 115_803, 863.09), ("treebank", 10_345, 7_339, 8_233, 958.18)],
)
def test_the_textbook_bigram_has_the_figures_of_an_independent_implementation(
    nltk_data, name, vocabulary, correct, tokens, perplexity
):
    model = tagger.train(corpora.load(name, "train"), "textbook")
    result = tagger.evaluate(model, corpora.load(name, "test"), perplexity=True)
    assert (result.vocabulary, result.correct, result.tokens) == (vocabulary, correct, tokens)
    assert result.perplexity == approx(perplexity, abs=0.005)


def test_ten_columns_with_no_universal_tags_train_on_their_own(tmp_path):
    rows = ["1\tEr\t_\tPRO\tPPER", "2\tgeht\t_\tV\tVVFIN"]
    path = tmp_path / "tiger.conll"
    path.write_text("".join(row + "\t_" * 5 + "\n" for row in rows))
    assert tagger.train(corpora.load(path)).predict([["Er", "geht"]]) == [["PPER", "VVFIN"]]
