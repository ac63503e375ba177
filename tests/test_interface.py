import doctest
import gc
from concurrent.futures import ThreadPoolExecutor

import pytest

import corpora
import tagger
from corpora.batch import Batch
from tagger.models.file import dumps
from tests.reference import as_tsv, toy_corpus, words_of

SENTENCES = words_of(toy_corpus(1, 50))


@pytest.mark.parametrize("package", [tagger, corpora])
def test_every_public_name_exists_and_no_other_is_made_up(package):
    for name in package.__all__:
        assert name in dir(package)
        assert getattr(package, name) is not None
    assert not hasattr(package, "no_such_name")


def test_the_packages_example_runs():
    result = doctest.testmod(tagger)
    assert result.attempted > result.failed == 0


def test_a_corpus_lists_and_generators_train_alike(toy_model, tmp_path):
    (tmp_path / "toy.tsv").write_text(as_tsv(toy_corpus(0, 200)))
    lazy = (map(list, sentence) for sentence in [[], *toy_corpus(0, 200)])
    assert dumps(tagger.train(lazy)) == dumps(toy_model())
    from_file = tagger.train(corpora.load(tmp_path / "toy.tsv"))
    assert list(map(from_file.log_prob, SENTENCES)) == list(map(toy_model().log_prob, SENTENCES))


@pytest.mark.parametrize("estimator", ["refined", "textbook", "perceptron"])
def test_the_ways_to_tag_agree(toy_model, estimator):
    model = toy_model(estimator)
    tagged = model.tag_sents(map(iter, SENTENCES))
    assert words_of(tagged) == SENTENCES
    assert tagged == [model.tag(tuple(words)) for words in SENTENCES]
    assert model.predict(SENTENCES) == [[tag for _, tag in one] for one in tagged]
    assert (model.tag([]), model.predict([]), model.predict([[], []])) == ([], [], [[], []])
    odd = ["", " ", "\0", "a\nb", "\ud800", "x" * 100_000]
    assert [word for word, tag in model.tag(odd) if tag] == odd


@pytest.mark.parametrize(
    "settings", [{}, {"order": 3}, {"estimator": "textbook"}, {"estimator": "perceptron"}]
)
def test_a_text_is_freed_without_the_garbage_collector(toy_model, settings):
    """The command line seldom collects, so a cycle would make its memory grow with its input."""
    model = toy_model(**settings)
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        tagger.tag_text("The cook stirs the zzz.", model)
        tagger.tag_text("The cook stirs the zzz.", model, decoder="posterior")
        tagger.score_text("The cook stirs the zzz.", model)
        gc.collect()
        assert not [one for one in gc.garbage if isinstance(one, Batch)]
    finally:
        gc.set_debug(0)
        gc.garbage.clear()


def test_one_model_serves_many_threads_and_never_changes():
    model = tagger.train(toy_corpus(0, 200))
    before, sentences = dumps(model), SENTENCES * 100
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda jobs: model.predict(sentences, jobs=jobs), [1, 2, 3, 8]))
    assert results == [model.predict(SENTENCES) * 100] * 4
    assert dumps(model) == before


@pytest.mark.parametrize(
    ("use", "error", "message"),
    [
        (lambda model: model.tag("the dog"), TypeError, "split it first"),
        (lambda model: model.predict(["the", "dog"]), TypeError, "split it first"),
        (lambda model: model.log_prob("the dog"), TypeError, "split it first"),
        (lambda model: model.tag([("the", "det")]), TypeError, "must be a string"),
        (lambda model: model.tag(["a"], decoder="greedy"), ValueError, "viterbi or posterior"),
        (lambda model: model.tag(["a"], beams=1), TypeError, "beams"),
        (lambda model: model.tag(["a"], tagset="upos"), tagger.ModelError, "can print: native"),
        (lambda model: model.k_best(["a"], 0), ValueError, "at least 1"),
        (lambda model: tagger.evaluate(model, [["the", "dog"]]), corpora.DataError, "pair"),
        (lambda model: tagger.reestimate(model, [["a"]], states=2), ValueError, "not both"),
        (lambda _: tagger.reestimate(None, ["a b"], states=2), TypeError, "split it first"),
        (lambda _: tagger.reestimate(None, [["a"]], -1, states=2), ValueError, "at least 0"),
        (lambda _: tagger.train("brown"), corpora.DataError, "corpora.load"),
        (lambda _: tagger.train([]), corpora.DataError, "no sentences"),
    ],
)
def test_a_misuse_is_explained(toy_model, use, error, message):
    with pytest.raises(error, match=message):
        use(toy_model())
