import pickle
import subprocess
import sys

import nltk
import pytest

import tagger
from tagger.integrations.nltk import Tagger, pos_tag, pos_tag_sents

WORDS = "My dog did n't want to see the two old cats .".split()  # noqa: SIM905


def test_pos_tag_gives_penn_tags():
    tags = "PRP$ NN VBD RB VB TO VB DT CD JJ NNS ."
    assert pos_tag(WORDS, lang="eng") == list(zip(WORDS, tags.split(), strict=True))


def test_universal_tags_are_nltks_mapping_of_the_penn_tags(nltk_data):
    sentences = list(nltk.corpus.treebank.sents()[:300])
    newer = {"HYPH": ".", "NFP": "."}  # than NLTK's map, which calls whatever it lacks X
    expected = [
        [
            (word, newer.get(tag) or nltk.map_tag("en-ptb", "universal", tag))
            for word, tag in sentence
        ]
        for sentence in pos_tag_sents(sentences)
    ]
    assert pos_tag_sents(iter(sentences), "universal") == expected


def test_pos_tag_uses_the_bundled_english_whatever_the_current_folder_holds(model, tmp_path):
    model.save(tmp_path / "english")
    code = "import tagger; print(tagger.pos_tag('a well - known dog'.split())[2])"
    printed = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=tmp_path)
    assert printed == "('-', 'HYPH')\n"  # a tag that only the english model has


def test_no_words_have_no_tags():
    assert pos_tag([]) == []
    assert pos_tag_sents([[], ["the"]], "universal") == [[], [("the", "DET")]]


def test_pos_tag_refuses_a_string_another_language_and_another_tagset():
    with pytest.raises(TypeError, match="not a string"):
        pos_tag("The dog barked.")
    with pytest.raises(NotImplementedError, match="rus"):
        pos_tag(WORDS, lang="rus")
    with pytest.raises(ValueError, match="brown"):
        pos_tag(WORDS, "brown")


def test_pos_tag_does_not_import_nltk():
    code = "import sys, tagger; print(tagger.pos_tag(['the'], 'universal'), 'nltk' in sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert printed == "[('the', 'DET')] False\n"


def test_nltk_can_measure_a_trained_tagger(gold):
    trained = Tagger.train(iter(gold), estimator="textbook", add_k=0.001)
    altered = [[("The", "DT"), ("dog", "VB"), ("barks", "VBZ"), (".", ".")]]
    assert isinstance(trained, nltk.tag.TaggerI)
    assert trained.accuracy(gold) == 1
    assert trained.accuracy(altered) == 3 / 4
    assert trained.confusion(altered)["VB", "NN"] == 1
    assert trained.recall(altered)["VB"] == 0


def test_a_chunker_takes_its_output(model):
    tree = nltk.RegexpParser("NP: {<DT><JJ>*<NN>}").parse(
        Tagger(model).tag(["A", "cat", "sees", "the", "old", "dog", "."])
    )
    assert [len(chunk) for chunk in tree.subtrees(lambda node: node.label() == "NP")] == [2, 3]


def test_it_opens_a_path_keeps_its_options_and_pickles(model, tmp_path):
    model.save(tmp_path / "small.hmm")
    copy = pickle.loads(pickle.dumps(Tagger(tmp_path / "small.hmm", tagset="universal")))
    assert copy.tag(["The", "dog"]) == [("The", "DET"), ("dog", "NOUN")]


def test_wrong_arguments_fail_at_once(model, gold):
    with pytest.raises(TypeError, match=r"Tagger\.train"):
        Tagger(gold)
    with pytest.raises(tagger.ModelError, match="klingon"):
        Tagger(model, tagset="klingon")


def test_as_a_backoff_it_tags_the_other_words_by_their_context(model):
    first = nltk.UnigramTagger([[("The", "MINE")]], backoff=Tagger(model))
    words = ["The", "run", "is", "long", "."]
    assert [tag for _, tag in first.tag(words)] == ["MINE", "NN", "VBZ", "JJ", "."]
    words[:] = ["My", "dog", "wants", "to", "run"]  # the same list, with other words
    assert pickle.loads(pickle.dumps(first)).tag(words)[-1] == first.tag(words)[-1] == ("run", "VB")


def test_a_tagger_in_front_of_it_learns_only_what_it_gets_wrong(model, gold):
    assert nltk.BigramTagger(gold, backoff=Tagger(model)).size() == 0
