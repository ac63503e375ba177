"""A sentence's lemmas and features depend on it alone, whatever its words are."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import tagger
from corpora.batch import Batch
from tagger.models.morphology import analyse
from tagger.models.vocabulary import Vocabulary
from tests.inflected import analysed, model, sentences, words_of

ODD = [[], ["", "\0", "İ", "ﬁ" * 50, "ΟΔΟΣ", "🙂", "ge", "t", "X" * 5000], [], ["ku"], ["12'un"]]
TEXT = [*words_of(sentences(5, 6)), *ODD, *(one[::-1] for one in words_of(sentences(6, 6)))]


def test_batches_threads_memos_and_files_change_nothing():
    whole = analysed(model(), TEXT)
    copy = pickle.loads(pickle.dumps(model()))
    with ThreadPoolExecutor(3) as pool:
        parts = list(pool.map(lambda words: analysed(copy, [words]), TEXT))
    for name, values in whole.items():
        assert len(values) == sum(map(len, TEXT))
        assert [value for part in parts for value in part[name]] == values


def test_an_impossible_sentence_has_neither():
    found = analyse(model(), Batch.of([["to", "ku"]]), np.zeros(2, np.int32))
    assert {name: labels.ids.tolist() for name, labels in found.items()} == {
        "lemma": [-1, -1],
        "feats": [-1, -1],
    }


def test_only_the_columns_asked_for_are_given():
    assert list(analyse(model(), Batch.of([["ku"]]), np.ones(1, np.int32), ["lemma"])) == ["lemma"]


@pytest.mark.parametrize("name", ["word_ids", "labels", "tags", "feats", "lemma_ids", "scripts"])
def test_an_entry_that_points_past_its_list_is_refused(name):
    entries = model().about.morphology.entries
    with pytest.raises(tagger.ModelError):
        replace(entries, **{name: getattr(entries, name) + 10_000})


def test_a_first_script_that_changes_words_or_a_table_of_another_size_is_refused():
    morphology = model().about.morphology
    parts = Vocabulary.of(["x", *morphology.entries.script_parts.words[1:]])
    with pytest.raises(tagger.ModelError):
        replace(morphology.entries, script_parts=parts)
    with pytest.raises(tagger.ModelError):
        replace(morphology, lemma_weights=morphology.lemma_weights[:-1])


def test_english_gives_the_lemmas_of_irregular_and_unseen_words():
    words = ["The", "children", "were", "blorfing", "and", "Kim", "sang", "."]
    found = analysed(tagger.load("english"), [words])
    assert found["lemma"] == ["the", "child", "be", "blorf", "and", "Kim", "sing", "."]
    assert found["feats"][1:3] == [
        "Number=Plur",
        "Mood=Ind|Number=Plur|Person=3|Tense=Past|VerbForm=Fin",
    ]


def test_english_restores_the_e_that_a_rare_verb_dropped():
    """Test files have too few such words to notice a model that gets them wrong."""
    verbs = ["gargle", "dawdle", "sizzle", "waddle", "jostle", "heckle", "flounce", "gyrate"]
    texts = [["They", "were", verb[:-1] + "ing", "loudly", "."] for verb in verbs]
    assert analysed(tagger.load("english"), texts)["lemma"][2::5] == verbs
