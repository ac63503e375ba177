import random

import numpy as np
import pytest

import corpora
import tagger
from tagger.models.file import dumps
from tagger.training import perceptron
from tagger.trellis.viterbi import COMPILED


def far_sighted(count, seed=0):
    """The tag of "это" depends on the word two places on, which a bigram HMM cannot see."""
    rng = random.Random(seed)
    cues = [rng.choice([("да", "A"), ("нет", "B")]) for _ in range(count)]
    return [[("это", tag), ("и", "C"), (cue, "D")] for cue, tag in cues]


def accuracy(model, sentences):
    tagged = model.tag_sents([[word for word, _ in pairs] for pairs in sentences])
    return np.mean([ours == theirs for ours, theirs in zip(tagged, sentences, strict=True)])


def test_it_learns_from_a_word_that_the_hmm_cannot_see():
    model, unseen = tagger.train(far_sighted(60), "perceptron"), far_sighted(40, seed=1)
    assert accuracy(model, unseen) == 1
    assert accuracy(model.hmm, unseen) < 0.7


def test_the_seed_decides_the_bytes():
    first, again, other = (
        tagger.train(far_sighted(20), "perceptron", seed=seed) for seed in (1, 1, -2)
    )
    assert dumps(first) == dumps(again)
    assert not np.array_equal(first.weights.table, other.weights.table)


def test_no_sentence_is_described_by_an_hmm_that_saw_it(monkeypatch):
    sentences = [[(f"word{number}", "AB"[number % 2])] for number in range(23)]
    held_out = []

    def spy(hmm, unseen, *others):
        assert not set(unseen.words) & set(hmm.lexicon.vocabulary.words)
        held_out.append(sorted(int(word.removeprefix("word")) for word in unseen.words))
        return batches(hmm, unseen, *others)

    batches = perceptron._batches
    monkeypatch.setattr(perceptron, "_batches", spy)
    tagger.train(sentences, "perceptron")
    assert [number for fold in sorted(held_out) for number in fold] == list(range(23))


def test_the_mean_is_that_of_the_weights_after_each_update():
    corpus = corpora.Corpus.of(far_sighted(12))
    batches = list(perceptron._batches(tagger.train(corpus), corpus, perceptron.Numbering(), 6))
    weights, mean = np.zeros((2, 256), np.float32)
    history = []
    for place, batch in enumerate(batches):
        perceptron.learn(batch, weights, mean, 1 - place / len(batches))
        history.append(weights.copy())
    assert mean.any()
    assert mean == pytest.approx(np.mean(history, axis=0), abs=1e-5)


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


@pytest.mark.skipif(not COMPILED, reason="takes minutes without the compiled kernels")
def test_two_thousand_tags_are_learnt():
    sentences = [[(f"w{i}", f"t{i}") for i in range(at, at + 10)] for at in range(0, 2000, 10)] * 3
    assert accuracy(tagger.train(sentences, "perceptron"), sentences) == 1


def test_an_order_above_two_is_refused():
    with pytest.raises(ValueError, match="only order 2"):
        tagger.train(far_sighted(2), "perceptron", order=3)


@pytest.mark.skipif(not COMPILED, reason="takes minutes without the compiled kernels")
def test_it_beats_its_hmm_on_english_web_text(ewt):
    model = tagger.train(corpora.load(ewt["train"]), "perceptron")
    dev = corpora.load(ewt["dev"])
    words = [[word for word, _ in pairs] for pairs in dev]
    gold = np.array([tag for pairs in dev for _, tag in pairs])
    ours, hmms = ((np.concatenate(one.predict(words)) == gold).mean() for one in (model, model.hmm))
    assert ours > max(0.954, hmms + 0.003)
