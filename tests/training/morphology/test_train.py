"""Lemmas and features are learnt from whatever a corpus has of them, with no rule of a language."""

import re
from dataclasses import replace

import pytest

import corpora
import tagger
from tagger.models.file import dumps, stored_size
from tagger.models.morphology import columns_of
from tagger.training.morphology import corrected, learn_morphology
from tests.inflected import analysed, column, conllu, model, sentences, words_of
from tests.treebanks import load

NEW = sentences(1, 20)
LEMMAS, FEATS = column(NEW, 1), column(NEW, 3)


@pytest.mark.parametrize("estimator", ["refined", "perceptron"])
def test_new_words_get_prefixes_suffixes_capitals_agreement_and_case_right(estimator):
    assert analysed(model(estimator), words_of(NEW)) == {"lemma": LEMMAS, "feats": FEATS}


@pytest.mark.parametrize(
    ("has", "expected"),
    [
        ({"feats": False}, {"lemma": LEMMAS}),
        ({"lemmas": False}, {"feats": FEATS}),
        ({"lemmas": False, "feats": False}, {}),
    ],
)
def test_a_model_has_the_columns_that_its_corpus_had(has, expected):
    trained = tagger.train(load(conllu(sentences(0, 150), **has)))
    assert columns_of(trained) == tuple(expected)
    assert analysed(trained, words_of(NEW)) == expected


def test_sentences_with_blank_columns_do_not_teach_blanks():
    text = conllu(sentences(0, 150)) + conllu(sentences(2, 300), lemmas=False, feats=False)
    assert analysed(tagger.train(load(text)), words_of(NEW)) == {"lemma": LEMMAS, "feats": FEATS}


def test_repeated_sentences_teach_what_they_do_once():
    once = conllu(sentences(0, 20))
    first, second = (learn_morphology(load(text)) for text in (once, once * 5))
    assert first.lemma_weights.any()
    assert (first.lemma_weights == second.lemma_weights).all()


def test_one_sentence_is_enough_for_its_words_and_their_like():
    rows = [("Dogs", "dog", "NOUN", "Number=Plur"), ("ran", "run", "VERB", "Tense=Past")]
    found = analysed(tagger.train(load(conllu([rows]))), [["dogs", "ran"], ["frogs", "ran"]])
    assert found["lemma"] == ["dog", "run", "frog", "run"]
    assert found["feats"] == ["Number=Plur", "Tense=Past"] * 2


def test_vertical_text_with_tags_of_its_own_teaches_lemmas(tmp_path):
    lines = (
        "".join(f"{w}\t{t.lower()}1\t{m}\n" for w, m, t, _ in one) for one in sentences(0, 150)
    )
    (path := tmp_path / "corpus.vrt").write_text("".join(f"<s>\n{x}</s>\n" for x in lines), "utf-8")
    assert analysed(tagger.train(corpora.load(path)), words_of(NEW)) == {"lemma": LEMMAS}


def test_more_feature_sets_than_a_model_may_have_tags_are_all_kept():
    rows = [(f"w{n}", "w", "X", f"A={n % 50}|B={n // 50}") for n in range(2100)]
    some = [rows[n : n + 100] for n in range(0, len(rows), 100)]
    morphology = learn_morphology(load(conllu(some)))
    assert set(morphology.entries.feature_sets) == {"_", *column(some, 3)}


def test_the_same_seed_gives_the_same_file():
    corpus = load(conllu(sentences(0, 20)))
    assert dumps(tagger.train(corpus)) == dumps(tagger.train(corpus))


def test_a_size_budget_drops_the_rarest_entries_and_then_everything():
    corpus = load(conllu(sentences(0, 150)))
    small = learn_morphology(corpus, room=15_000)
    assert stored_size(small) <= 15_000
    assert "ku" in small.entries.words.words
    assert len(small.entries.counts) < len(model().about.morphology.entries.counts)
    assert learn_morphology(corpus[:5], room=250) is None


@pytest.mark.parametrize("estimator", ["refined", "perceptron"])
def test_lemmas_take_the_room_that_the_tags_leave_in_a_budget(estimator):
    corpus, whole = load(conllu(sentences(0, 150))), model(estimator)
    bare = replace(whole, about=replace(whole.about, morphology=None))
    budget = (stored_size(bare) + stored_size(whole)) // 2
    small = tagger.train(corpus, estimator, max_size=budget)
    assert stored_size(small) <= budget
    assert columns_of(small) == ("lemma", "feats")
    if estimator == "refined":  # a perceptron keeps a margin of its own
        assert small.log_probs(words_of(NEW)) == whole.log_probs(words_of(NEW))


def test_base_forms_in_text_with_no_lemmas_are_listed():
    known = [
        [(f"{a}{b}", f"{a}{b}", "ADV", "_"), (f"{a}{b}s", a + b, "NOUN", "_")]
        for a in "bcdfg"
        for b in "aeiou"
    ]
    text = [[("often", "", "ADV", ""), ("cats", "", "NOUN", "")]] * 2
    entries = learn_morphology(load(conllu(known) + conllu(text, False, False))).entries
    assert entries.listed.words == ["", "often"]


def test_a_correction_replaces_a_lemma_and_leaves_the_rest():
    fixed = [[(w, "kuku" if w == "ku" else m, t, f) for w, m, t, f in sentences(3, 1)[0]]]
    morphology = corrected(model().about.morphology, load(conllu(fixed, feats=False)))
    changed = replace(model(), about=replace(model().about, morphology=morphology))
    expected = ["kuku" if lemma == "ku" else lemma for lemma in LEMMAS]
    assert analysed(changed, words_of(NEW)) == {"lemma": expected, "feats": FEATS}


def test_a_correction_gives_lemmas_to_a_model_that_had_only_features():
    some = sentences(0, 5)
    morphology = learn_morphology(load(conllu(some, lemmas=False)))
    assert corrected(morphology, load(conllu(some))).columns == ("lemma", "feats")


def test_a_budget_that_holds_only_the_tags_still_gives_a_model():
    some = sentences(0, 10)
    with pytest.raises(corpora.DataError, match="Raise --max-size") as refusal:
        tagger.train(load(conllu(some, lemmas=False, feats=False)), max_size=100)
    least = 1000 * int(re.findall(r"(\d+)kB", str(refusal.value))[0])
    with pytest.warns(UserWarning, match="no room for lemmas"):
        assert stored_size(tagger.train(load(conllu(some)), max_size=least)) <= least
