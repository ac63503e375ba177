import subprocess
import sys

import pytest

from corpora import Corpus, DataError

SENTENCES = [[("a", "X"), ("é", "Y")], [("c", "Z")], [("é", "Y"), ("a", "Z"), ("é", "X")]]


def test_a_corpus_behaves_as_its_list_of_sentences():
    corpus = Corpus.of(iter([[], *SENTENCES, []]))
    assert len(corpus) == 3
    assert [corpus[i] for i in range(-3, 3)] == SENTENCES * 2
    for part in (slice(1, None), slice(None, None, -2), slice(5, 9)):
        assert list(corpus[part]) == SENTENCES[part]
    with pytest.raises(IndexError):
        corpus[3]


def test_types_are_those_in_use_in_order_of_first_appearance():
    corpus = Corpus.of(SENTENCES)
    assert (corpus.words, corpus.fine_tags) == (["a", "é", "c"], ["X", "Y", "Z"])
    assert (corpus[2:].words, corpus[2:].fine_tags) == (["é", "a"], ["Y", "Z", "X"])


def test_its_batch_holds_the_words():
    assert Corpus.of(SENTENCES).batch().sentences() == [["a", "é"], ["c"], ["é", "a", "é"]]


def test_pairs_may_be_lists():
    assert list(Corpus.of([list(map(list, pairs)) for pairs in SENTENCES])) == SENTENCES


@pytest.mark.parametrize(
    "bad",
    ["ab", 3, ["ab"], ("a", "X"), [("a",)], [("a", None)], [("", "X")], [("\ud800", "X")], [{}]],
)
def test_a_bad_sentence_is_named(bad):
    with pytest.raises(DataError, match="sentence 2: "):
        Corpus.of([SENTENCES[0], bad])


def test_a_name_or_nothing_is_not_a_corpus():
    with pytest.raises(DataError, match=r"use corpora\.load"):
        Corpus.of("brown")
    with pytest.raises(DataError, match="there are no sentences"):
        Corpus.of([[]])


def test_importing_the_package_loads_nothing_heavy(data):
    code = "import sys, corpora; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=data.parents[1]) == b"False\n"
