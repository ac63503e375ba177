"""Lemmas and features are scored as the official scorer of Universal Dependencies scores them."""

import io

import pytest
from udtools import udeval

import tagger
from tagger.views.report import report_page
from tagger.views.summary import summary
from tests.inflected import analysed, conllu, model, sentences, words_of
from tests.treebanks import load


def spoilt():
    """Gold in which some answers differ from the language's, and some only seem to."""
    some = [[list(token) for token in one] for one in sentences(1, 10)]
    for one in some[:3]:
        one[3][1] = "<ku>"
    some[3][1][1] = "_"
    some[4][1][1] = some[4][1][1].upper()
    some[5][0][3] += "|Typo=Yes"
    some[6][0][3] = "|".join(reversed(some[6][0][3].split("|")))
    some[7][1][3] = some[7][1][3].replace("Nom", "Dat")
    return some


def test_the_figures_are_the_official_scorers():
    gold = spoilt()
    found = analysed(model(), words_of(gold))
    answers = zip(found["lemma"], found["feats"], strict=True)
    ours = [[(t[0], m, t[2], f) for t, (m, f) in zip(one, answers, strict=False)] for one in gold]
    files = (udeval.load_conllu(io.StringIO(conllu(one)), "", {}) for one in (gold, ours))
    official, result = udeval.evaluate(*files), tagger.evaluate(model(), load(conllu(gold)))
    assert result.lemmas == pytest.approx(official["Lemmas"].f1) == 76 / 80
    assert result.feats == pytest.approx(official["UFeats"].f1) == 79 / 80


def test_known_words_and_the_commonest_mistakes_are_shown():
    result = tagger.evaluate(model(), load(conllu(spoilt())))
    known = result.tokens - result.unknown_tokens
    assert result.known_lemmas == pytest.approx(1 - 3 / known)
    assert result.unknown_lemmas == pytest.approx(1 - 1 / result.unknown_tokens)
    assert result.lemmas_mistakes[0] == {
        "gold": "<ku>",
        "predicted": "ku",
        "count": 3,
        "words": ["ku"],
    }
    assert [(x["gold"], x["predicted"]) for x in result.feats_mistakes] == [
        ("Case=Dat", "Case=Nom")
    ]
    assert any("no lemma on 1 token" in warning for warning in result.warnings)
    text, page = summary(result), report_page(result)
    assert all(part in text and part in page for part in ("95.00%", "98.75%", "Case=Dat"))
    assert "&lt;ku&gt;" in page and "<ku>" not in page


def test_a_column_that_either_side_lacks_has_no_figure():
    plain = tagger.train(load(conllu(sentences(0, 20), lemmas=False, feats=False)))
    result = tagger.evaluate(model(), load(conllu(sentences(1, 5), feats=False)), against=plain)
    assert result.lemmas == 1 and "feats" not in result and "lemmas" not in result.against
    assert "This model gives none." in report_page(result)
