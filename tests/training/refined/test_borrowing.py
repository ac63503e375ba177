import numpy as np
import pytest

import corpora
import tagger
from tagger.base.tokens import pack
from tagger.models.language.scoring import score
from tagger.training.refined import borrowing
from tagger.training.refined.borrowing import respellings

FOREIGN = [
    "``/auf Hund/n bellt/v ''/zu ./ende",
    "Katze/n -LRB-/links 1\\/2/zahl -RRB-/rechts schläft/v --/strich i/x !/ende",
]


def pairs(text):
    return [tuple(token.rsplit("/", 1)) for token in text.split()]


def check(model, text, tagset):
    """Tag the words of some word/TAG text, and compare the tags that it gives."""
    tokens = [token.rpartition("_") if "_" in token else (token, "", "") for token in text.split()]
    tags = model.predict([[word for word, _, _ in tokens]], tagset=tagset)[0]
    found = [
        word + mark + (mark and tag) for (word, mark, _), tag in zip(tokens, tags, strict=True)
    ]
    assert " ".join(found) == text


@pytest.fixture(scope="module")
def brown(nltk_data):
    return tagger.train(corpora.load("brown", split="train"))


@pytest.fixture(scope="module", params=[2, 3, 4])
def treebank(nltk_data, request):
    return tagger.train(corpora.load("treebank", split="train"), order=request.param)


@pytest.mark.parametrize(
    ("tagset", "text"),
    [
        ("penn", "I do_VBP n't_RB know why John_NNP 's_POS dog ca_MD n’t_RB go_VB ."),
        ("penn", "I 'm_VBP gon_VBG na_TO pay $_$ 5_CD for 5_CD %_NN of it ."),
        ("penn", "John 's_VBZ going home , and they 're_VBP sure we wo_MD n't_RB ."),
        ("penn", "\"_`` Hello , \"_'' she said —_: “_`` it is [_-LRB- fine ]_-RRB- …_: ”_''"),
        ("native", "John 's_HVZ been ill , so let 's_PPO go to Mary 's_$ house ."),
        ("universal", "The dog 's_PRT owner is n't_ADV a well -_. known man ."),
        ("upos", "lol_INTJ i_PRON dont_AUX think u_PRON know ur_PRON dog :)_SYM 😀_SYM"),
        (
            "universal",
            "We saw <unk>_NOUN at <TIME>_NOUN , using C++_NOUN , F#_NOUN and .NET_NOUN .",
        ),
        ("penn", "He called it ‘_`` fine ’_'' and said “ it is ‘_`` a mess ’_'' now ” ."),
        ("upos", "im_PRON soooo_ADV happy !!!_PUNCT"),
        ("upos", "So 2 ×_SYM 3 =_SYM 6 ."),
        ("upos", "Write to @ann_PROPN at http://a.org/b_PROPN about the €_SYM 5_NUM fee ."),
        ("upos", "They have_AUX seen this_DET dog , and this_PRON is why we have_VERB a cat ."),
    ],
)
def test_a_brown_model_reads_tokens_that_brown_never_wrote(brown, tagset, text):
    check(brown, text, tagset)


@pytest.mark.parametrize(
    "text",
    [
        "I don't_VBP think John's_NNP firm can’t_MD pay Blorf's_NNP 1/2_CD share .",
        "\"_`` It rose , \"_'' he said (_-LRB- twice )_-RRB- —_: «_`` a lot »_'' 😀_SYM",
        "It [_-LRB- the firm ]_-RRB- is gonna_VBG pay €_$ 5 million .",
    ],
)
def test_a_treebank_model_of_any_order_reads_text_as_typed(treebank, text):
    check(treebank, text, "penn")


def test_a_web_treebank_model_reads_whole_contractions(ewt_tags):
    model = tagger.train(ewt_tags("train"))
    check(model, "I think it's_PRP late and they're_PRP tired , so we don't_VBP go .", "penn")


def test_a_brown_model_tags_the_web_treebank(brown, ewt):
    gold = list(corpora.load(ewt["dev"]))
    tagged = brown.tag_sents([[word for word, _ in one] for one in gold], tagset="upos")
    right = [a == b for x, y in zip(gold, tagged, strict=True) for a, b in zip(x, y, strict=True)]
    assert np.mean(right) > 0.93


@pytest.mark.parametrize("order", [2, 3, 4])
def test_borrowed_words_leave_probabilities_alone(nltk_data, monkeypatch, order):
    corpus = corpora.load("brown", split="dev")[:800]
    text = pack([*([word for word, _ in one] for one in corpus[:40]), ["i", "ca", "n't", "😀"]])
    model = tagger.train(corpus, order=order)
    monkeypatch.setattr(borrowing, "_respellings", lambda places: {})
    monkeypatch.setattr(borrowing, "_wanted", lambda about, counts: {})
    plain = tagger.train(corpus, order=order)
    assert model.state_count > plain.state_count
    assert model.vocabulary_size == plain.vocabulary_size
    assert score(model, text).log_steps == pytest.approx(score(plain, text).log_steps)


@pytest.mark.parametrize("estimator", ["refined", "textbook"])
def test_a_respelling_scores_as_the_corpus_word_in_any_language(estimator):
    model = tagger.train(map(pairs, FOREIGN * 3), estimator)
    typed, written = "„ Hund ( 1/2 ) — ” .", "`` Hund -LRB- 1\\/2 -RRB- -- '' ."
    scored = score(model, pack([typed.split(), written.split()]))
    assert not len(scored.unknown)
    assert scored.log_probs[0] == pytest.approx(scored.log_probs[1])


def test_another_language_gets_no_english_and_no_new_tags():
    model = tagger.train(map(pairs, FOREIGN * 3))
    assert not {"dont", "lol", "'s"} & set(model.lexicon.vocabulary.words)
    assert model.state_count == model.real_states
    check(model, '"_auf Hund bellt "_zu !!!_ende', "native")


def test_a_corpus_with_nothing_to_lend_still_trains():
    assert tagger.train([[("a", "x")]]).predict([["😀", '"', "a's"]]) == [["x"] * 3]


def test_only_missing_spellings_are_added():
    found = respellings(["a", "(", "-LRB-", "l’", "3\\/4"])
    assert found == {"（": 1, "l'": 3, "3/4": 4}
