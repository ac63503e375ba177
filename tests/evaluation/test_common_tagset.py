"""Evaluating against another tagset is mapped or refused; it never gives a near-zero accuracy."""

from itertools import product

import pytest

import corpora
import tagger
from corpora import DataError
from tagger.evaluation.common_tagset import through

SCHEMES = {
    "brown": "AT JJ NN BEDZ VBG IN NP CC PPS VBD .",
    "penn": "DT JJ NN VBD VBG IN NNP CC PRP VBD .",
    "universal": "DET ADJ NOUN VERB VERB ADP NOUN CONJ PRON VERB .",
    "upos": "DET ADJ NOUN AUX VERB ADP PROPN CCONJ PRON VERB PUNCT",
    "stts": "ART ADJA NN VAFIN VVPP APPR NE KON PPER VVFIN $.",
    "digits": "1 2 3 4 4 5 3 6 7 4 8",
}
WORDS = ["The", "old", "dog", "was", "sleeping", "in", "Boston", "and", "it", "snored", "."]
ENGLISH = ["brown", "penn", "universal", "upos"]


def corpus_in(scheme):
    return [list(zip(WORDS, SCHEMES[scheme].split(), strict=True))] * 12


@pytest.mark.parametrize("estimator", ["refined", "textbook", "perceptron"])
@pytest.mark.parametrize(("ours", "theirs"), [*product(SCHEMES, repeat=2)])
def test_two_tagsets_are_mapped_or_refused(estimator, ours, theirs):
    model = tagger.train(corpus_in(ours), estimator)
    if ours == theirs or {ours, theirs} <= set(ENGLISH):
        assert tagger.evaluate(model, corpus_in(theirs)).accuracy > 0.9
    else:
        with pytest.raises(DataError, match=r"cannot be compared.*tagset"):
            tagger.evaluate(model, corpus_in(theirs))


def test_a_change_of_tagset_is_announced_unless_another_was_asked_for():
    model = tagger.train(corpus_in("brown"))
    result = tagger.evaluate(model, corpus_in("penn"))
    assert f"compared as {result.tagset} tags" in result.warnings[-1]
    with pytest.raises(DataError, match="another tagset"):
        tagger.evaluate(model, corpus_in("penn"), tagset="native")


def test_a_few_tags_that_the_model_lacks_are_only_errors():
    model = tagger.train(corpus_in("digits"))
    result = tagger.evaluate(model, [*corpus_in("digits"), [("The", "99")]])
    assert result.correct == result.tokens - 1


def test_two_models_are_compared_in_a_tagset_that_both_have():
    models = [tagger.train(corpus_in(scheme)) for scheme in ("penn", "universal")]
    result = tagger.evaluate(models[0], corpus_in("penn"), against=models[1])
    assert (result.tagset, result.accuracy, result.against["accuracy"]) == ("universal", 1, 1)


@pytest.mark.parametrize("tagset", [None, "universal", "upos", "penn"])
def test_the_bundled_model_is_measured_on_other_corpora(treebank_splits, ewt, tagset):
    for corpus in treebank_splits["dev"], corpora.load(ewt["dev"])[:400]:
        assert tagger.evaluate(tagger.load(), corpus, tagset=tagset).accuracy > 0.75
        with pytest.raises(DataError, match="another tagset"):
            tagger.evaluate(tagger.load(), corpus, tagset="native")


def test_traces_count_only_for_a_model_that_has_their_tag():
    plain = corpus_in("penn")
    traced = [[("*-1", "-NONE-"), *sentence] for sentence in plain] + [[("0", "-NONE-")]]
    for model in tagger.train(corpus_in("brown")), tagger.train(traced, tagset="universal"):
        result = tagger.evaluate(model, traced)
        assert (result["sentences"], result["tokens"]) == (12, 12 * 11)
    assert tagger.evaluate(tagger.train(traced), traced)["tokens"] == 12 * 12 + 1


def test_a_mistyped_tag_is_named_and_counts_as_an_error():
    typo = [[("The", "DT"), ("dog", "NN"), ("snored", "VBDD"), ("in", "IN"), ("Boston", "NNP")]]
    for ours, tagset in ("brown", "upos"), ("penn", "native"):
        result = tagger.evaluate(tagger.train(corpus_in(ours)), typo)
        assert (result.tagset, result.correct, result.tokens) == (tagset, 4, 5)
        assert any("1 token: 'VBDD'" in warning for warning in result.warnings)


def test_many_rare_odd_tags_do_not_hide_the_scheme():
    """As in the NPS chat corpus. Its X is no Penn tag, and must not pass for the universal X."""
    odd = [[("dog", tag)] for tag in ("^NN", "^VB", "^JJ", "^RB", "^DT", "^IN", "^PRP")]
    model = tagger.train([*corpus_in("brown"), *[[("ciao", "FW-UH")]] * 12], tagset="universal")
    result = tagger.evaluate(model, [*corpus_in("penn"), *odd, [("ciao", "X")]])
    assert (result.tagset, result.tokens - result.correct) == ("universal", 8)
    assert any("8 tokens: 'X', '^DT'" in warning for warning in result.warnings)


def test_a_tagset_that_only_overlaps_the_models_is_refused():
    tags = ["DT", "JJ", "NN", "VBD", "VVG", "IN", "NP", "CC", "PP", "VBD", "SENT"]  # TreeTagger's
    with pytest.raises(DataError, match="another tagset"):
        tagger.evaluate(tagger.train(corpus_in("penn")), [list(zip(WORDS, tags, strict=True))] * 9)


def test_tags_in_another_case_are_mapped():
    lower = [[(word, tag.lower()) for word, tag in one] for one in corpus_in("brown")]
    assert tagger.evaluate(tagger.train(corpus_in("brown")), lower).accuracy == 1


# Words on which the published map of Penn tags and the way through UPOS disagree.
DISPUTED = {
    "words": ["$", "%", "n't", "which"],
    "upos": ["SYM", "SYM", "PART", "PRON"],
    "penn": ["$", "NN", "RB", "WDT"],
}
DISPUTED["both"] = list(map("\t".join, zip(DISPUTED["upos"], DISPUTED["penn"], strict=True)))
DISPUTED["no xpos"] = [f"{tag}\t_" for tag in DISPUTED["upos"]]


def disputed(tags):
    return [list(zip(DISPUTED["words"], DISPUTED[tags], strict=True))] * 60


@pytest.mark.parametrize("estimator", ["refined", "textbook", "perceptron"])
def test_a_model_with_penn_xpos_takes_its_universal_tags_from_them(estimator):
    model = tagger.train(disputed("both"), estimator, tagset="universal")
    assert model.predict([DISPUTED["words"]]) == [[".", "NOUN", "ADV", "DET"]]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [*product(["both", "upos", "no xpos"], ["both", "penn", "upos", "no xpos"]), ("penn", "both")],
)
def test_both_sides_reach_their_universal_tags_in_one_way(ours, theirs):
    sentences = [one[:3] for one in disputed(theirs)]
    assert (
        tagger.evaluate(tagger.train(disputed(ours)), sentences, tagset="universal").accuracy == 1
    )


def test_a_file_whose_universal_tags_came_from_upos_is_evaluated_by_its_penn_tags():
    older = through(tagger.train(disputed("both"), tagset="universal"), "upos")
    assert older.predict([DISPUTED["words"]]) == [["X", "X", "PRT", "PRON"]]
    assert tagger.evaluate(older, disputed("penn")).accuracy == 1
