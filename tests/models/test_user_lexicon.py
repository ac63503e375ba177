"""A listed word takes only its listed tags, whatever the model and the decoder."""

import pytest

import tagger
from tests.reference import toy_corpus, words_of

SENTENCES = words_of(toy_corpus(1, 30))
KINDS = [("refined", 2), ("refined", 3), ("textbook", 2), ("textbook", 3), ("perceptron", 2)]
LEXICON = {"the": ["verb"], "dog": ["adj", "det"], "blorf": ["stop"]}


@pytest.mark.parametrize(("estimator", "order"), KINDS)
@pytest.mark.parametrize("options", [{}, {"exact": True}, {"decoder": "posterior"}, {"beam": 10}])
def test_a_listed_word_takes_a_tag_that_training_never_gave_it(
    toy_model, estimator, order, options
):
    sentences = [*SENTENCES, [], ["blorf", "the", "blorf", "dog"]]
    tagged = toy_model(estimator, order).tag_sents(sentences, lexicon=LEXICON, **options)
    listed = [(word, tag) for sentence in tagged for word, tag in sentence if word in LEXICON]
    assert {word for word, _ in listed} == set(LEXICON)
    assert all(tag in LEXICON[word] for word, tag in listed)


@pytest.mark.parametrize(("estimator", "order"), KINDS)
def test_k_best_and_confidence_keep_to_it_and_the_next_call_does_not(toy_model, estimator, order):
    model, words = toy_model(estimator, order), ["the", "dog", "likes", "the", "dog", "."]
    before = model.predict([words, words])
    assert {tags[0] for tags, _ in model.k_best(words, 5, lexicon=LEXICON)} == {"verb"}
    assert model.confidence(words, lexicon=LEXICON)[0] == ("verb", pytest.approx(1))
    assert model.predict([words, words]) == before


@pytest.mark.parametrize("estimator", ["refined", "textbook"])
def test_it_gives_the_best_of_the_paths_that_it_allows(toy_model, estimator):
    model, words = toy_model(estimator), ["the", "light", "blorf", "."]
    ranked = [tags for tags, _ in model.k_best(words, 200, exact=True)]
    for tag in {tags[2] for tags in ranked}:
        best = next(tags for tags in ranked if tags[2] == tag)
        assert model.predict([words], exact=True, lexicon={"blorf": [tag]}) == [best]


def test_a_word_that_no_allowed_state_emits_is_still_tagged(toy_model):
    model = toy_model("textbook", add_k=0)
    words = next(words for words in SENTENCES if "dog" in words and model.log_prob(words) > -1e9)
    renamed = ["zzz" if word == "dog" else word for word in words]
    assert model.predict([renamed], lexicon={"zzz": ["noun"]}) == model.predict([words])


def test_its_tags_are_those_of_the_output_tagset():
    model, words = tagger.load("brown"), ["I", "can’t", "book", "it"]
    assert model.tag(words, lexicon={"book": ["VERB"]})[2] == ("book", "VERB")
    assert model.tag(words, tagset="penn", lexicon={"can't": ["UH"]})[1] == ("can’t", "UH")
    with pytest.raises(tagger.ModelError, match="'book' the tag 'VB', which the model does not"):
        model.tag(words, lexicon={"book": ["VB"]})


@pytest.mark.parametrize("lexicon", [["book"], {"book": []}, {"book": [1]}])
def test_a_malformed_lexicon_is_explained(toy_model, lexicon):
    with pytest.raises((TypeError, ValueError), match="lexicon"):
        toy_model().tag(["a"], lexicon=lexicon)


@pytest.mark.parametrize("estimator", ["refined", "textbook", "perceptron"])
def test_an_entry_in_lower_case_also_serves_as_a_sentences_first_word(toy_model, estimator):
    sentences = [["Dog", "likes"], ["“", "(", "Dog"], ["the", "Dog"], ["DOG"], ["Cat", "cat"]]
    lexicon = {"dog": ["stop"], "cat": ["stop"], "Cat": ["det"]}
    tags = toy_model(estimator).predict(sentences, lexicon=lexicon)
    assert tags[0][0] == tags[1][2] == "stop"
    assert tags[2:4] == toy_model(estimator).predict(sentences[2:4])
    assert tags[4] == ["det", "stop"]


def test_an_entry_of_several_tokens_is_kept_whole_with_a_capital_only_at_the_start():
    (tagged,) = tagger.tag_text("Pull request or Pull request?", lexicon={"pull request": ["X"]})
    assert tagged[0] == ("Pull request", "X")
    assert [word for word, _ in tagged[1:]] == ["or", "Pull", "request", "?"]
