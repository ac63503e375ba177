import random

import numpy as np
import pytest

import corpora
import tagger
from tagger.models.file import dumps
from tagger.training.perceptron import train as training
from tagger.trellis.viterbi import COMPILED

compiled = pytest.mark.skipif(not COMPILED, reason="takes minutes without the compiled kernels")


def far_sighted(count, seed=0):
    """The tag of "это" depends on the word two places on, which a bigram HMM cannot see."""
    rng = random.Random(seed)
    cues = [rng.choice([("да", "A"), ("нет", "B")]) for _ in range(count)]
    return [[("это", tag), ("и", "C"), (cue, "D")] for cue, tag in cues]


def farther_sighted(count, seed=0):
    """The tag of "es" depends on a word that lies beyond a long run of others."""
    rng = random.Random(seed)
    cues = [rng.choice([("ja", "A"), ("nein", "B")]) for _ in range(count)]
    runs = ([("und", "C")] * rng.randint(4, 9) for _ in cues)
    return [[(cue, "D"), *run, ("es", tag)] for (cue, tag), run in zip(cues, runs, strict=True)]


def accuracy(model, sentences):
    tagged = model.tag_sents([[word for word, _ in pairs] for pairs in sentences])
    return np.mean([ours == theirs for ours, theirs in zip(tagged, sentences, strict=True)])


@pytest.mark.parametrize("corpus", [far_sighted, farther_sighted])
def test_it_learns_from_a_word_that_the_hmm_cannot_see(corpus):
    model, unseen = tagger.train(corpus(100), "perceptron"), corpus(40, seed=1)
    assert accuracy(model, unseen) == 1
    assert accuracy(model.hmm, unseen) < 0.7


def test_the_seed_decides_the_bytes():
    first, again, other = (
        tagger.train(far_sighted(20), "perceptron", seed=seed) for seed in (1, 1, -2)
    )
    assert dumps(first) == dumps(again)
    assert not np.array_equal(first.weights.table, other.weights.table)


@pytest.mark.parametrize("gold", [1, 2, 23, 50])
def test_every_sentence_is_described_once_by_an_hmm_that_never_saw_it(monkeypatch, gold):
    sentences = [[(f"word{number}", "AB"[number % 2])] for number in range(50)]
    described = []

    def spy(model, unseen, *others):
        assert not set(unseen.words) & set(model.hmm.lexicon.vocabulary.words)
        described.extend(int(word.removeprefix("word")) for word in unseen.words)
        return lessons(model, unseen, *others)

    lessons = training.lessons
    monkeypatch.setattr(training, "lessons", spy)
    tagger.train(sentences[:gold], "perceptron", model_labelled=sentences[gold:] or None)
    assert sorted(described) == list(range(50))


@pytest.mark.parametrize(("gold_weight", "follows_gold"), [(1, 0), (9, 1)])
def test_where_gold_and_model_labelled_text_disagree_the_heavier_wins(gold_weight, follows_gold):
    other = {"A": "B", "B": "A"}
    labelled = [[(w, other.get(t, t)) for w, t in pairs] for pairs in far_sighted(120, seed=2)]
    model = tagger.train(
        far_sighted(40), "perceptron", model_labelled=labelled, gold_weight=gold_weight
    )
    assert accuracy(model, far_sighted(20, seed=1)) == follows_gold


@pytest.mark.parametrize("count", [1, 2, 15])
def test_progress_counts_up_to_its_total(count):
    calls = []
    tagger.train(far_sighted(count), "perceptron", progress=lambda *call: calls.append(call))
    assert calls == [(done, len(calls) - 1) for done in range(len(calls))]


@pytest.mark.parametrize(
    "sentences",
    [
        [[("one", "X")]],
        [[("猫", "名詞"), ("が", "助詞"), ("鳴く", "動詞")]],
        [[("a", "X")], [("b", "Y")]],
    ],
)
def test_the_smallest_corpora_are_learnt(sentences):
    assert accuracy(tagger.train(sentences, "perceptron"), sentences) == 1


@compiled
def test_two_thousand_tags_are_learnt():
    sentences = [[(f"w{i}", f"t{i}") for i in range(at, at + 10)] for at in range(0, 2000, 10)] * 3
    assert accuracy(tagger.train(sentences, "perceptron"), sentences) == 1


def test_an_order_above_two_is_refused():
    with pytest.raises(ValueError, match="only order 2"):
        tagger.train(far_sighted(2), "perceptron", order=3)


@compiled
def test_the_whole_file_keeps_within_a_size_budget(ewt):
    corpus = corpora.load(ewt["dev"])[:600]
    budget = len(dumps(tagger.train(corpus, "perceptron"))) * 2 // 3
    assert 0.8 * budget < len(dumps(tagger.train(corpus, "perceptron", max_size=budget))) <= budget


@pytest.mark.parametrize("budget", [1, 3000])
def test_a_budget_that_nothing_fits_is_named_in_the_error(budget):
    with pytest.raises(corpora.DataError, match=f"cannot fit in {budget:,} bytes"):
        tagger.train(far_sighted(20), "perceptron", max_size=budget)


@compiled
def test_on_english_web_text_it_beats_its_hmm_and_knows_how_often_it_is_right(ewt_tags):
    model, dev = tagger.train(ewt_tags("train"), "perceptron"), ewt_tags("dev")
    words = [[word for word, _ in pairs] for pairs in dev]
    gold = np.array([tag for pairs in dev for _, tag in pairs])
    ours, hmms = (np.concatenate(one.predict(words)) == gold for one in (model, model.hmm))
    assert ours.mean() > max(0.954, hmms.mean() + 0.003)

    sureness = np.array([sure for one in words for _, sure in model.confidence(one)])
    assert sureness.mean() == pytest.approx(ours.mean(), abs=0.01)
    assert ours[sureness < 0.7].mean() < 0.7 < 0.98 < ours[sureness > 0.95].mean()
