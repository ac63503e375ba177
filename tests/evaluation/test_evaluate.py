import json
import math
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import corpora
import tagger
from corpora import DataError
from tagger.evaluation.comparison import interval
from tagger.views.summary import summary
from tests.reference import Textbook, random_corpus, toy_corpus, words_of


def test_accuracy_and_confusions_equal_a_count(toy_model):
    model, corpus = toy_model("textbook"), toy_corpus(1, 4500)  # more than one block
    known = {word for words in words_of(toy_corpus(0, 200)) for word in words}
    tagged = model.tag_sents(words_of(corpus))
    flat = [[pair for one in some for pair in one] for some in (corpus, tagged)]
    tokens = [(word, gold, tag) for (word, gold), (_, tag) in zip(*flat, strict=True)]
    right = {key: [g == t for w, g, t in tokens if (w in known) == key] for key in (True, False)}

    result = tagger.evaluate(model, corpus, jobs=3)
    assert (result.sentences, result.tokens) == (len(corpus), len(tokens))
    assert result.correct == sum(right[True] + right[False])
    assert result.accuracy == approx(result.correct / len(tokens))
    assert result.known_accuracy == approx(np.mean(right[True]))
    assert result.unknown_accuracy == approx(np.mean(right[False]))
    assert result.unknown_tokens == len(right[False])
    assert result.sentence_accuracy == approx(np.mean(list(map(list.__eq__, corpus, tagged))))
    confusions = Counter((gold, tag) for _, gold, tag in tokens if gold != tag).most_common(10)
    assert [((c["gold"], c["predicted"]), c["count"]) for c in result.confusions] == confusions
    assert result == tagger.evaluate(model, corpus, jobs=1)


@pytest.mark.parametrize("min_count", [1, 4])
def test_perplexity_equals_enumeration(min_count):
    seen, new = random_corpus(0), random_corpus(1, words="abcdez")
    plain = Textbook(seen, 2, 0.1, min_count)
    bits = [
        (surprisal, word is None or word in plain.words)
        for words in words_of(new)
        for word, surprisal in zip([*words, None], plain.surprisals(words), strict=True)
    ]
    result = tagger.evaluate(tagger.train(seen, "textbook", min_count=min_count), new, True)
    assert result.log_prob == approx(-sum(b for b, _ in bits) * math.log(2))
    assert result.perplexity == approx(2 ** np.mean([b for b, _ in bits]))
    assert result.perplexity_known == approx(2 ** np.mean([b for b, known in bits if known]))
    assert result.unknown_rate == approx(sum(not known for _, known in bits) / result.tokens)
    assert result.vocabulary == len(plain.words)


def test_a_model_is_calibrated_on_its_own_samples():
    model = tagger.train(random_corpus(0, 10), "textbook")
    result = tagger.evaluate(model, model.sample(6000, seed=0))
    assert result.accuracy < 0.8
    assert result.calibration_error < 0.015
    assert sum(one["tokens"] for one in result.calibration) == result.tokens


def test_calibration_error_is_the_gap_between_confidence_and_accuracy():
    model = tagger.train([[("a", "P")]] * 3 + [[("a", "Q")]], "textbook", add_k=0)
    result = tagger.evaluate(model, [[("a", "P")], [("a", "Q")]])
    assert result.calibration_error == approx(0.75 - 0.5)


def test_an_impossible_sentence_counts_as_wrong_and_gives_no_perplexity():
    model = tagger.train([[("a", "P")]], "textbook", add_k=0)
    result = tagger.evaluate(model, [[("a", "P")]] * 2999 + [[("b", "P")]], perplexity=True)
    assert (result.correct, result.impossible_sentences, result.confusions) == (2999, 1, [])
    assert result.perplexity is result.log_prob is None
    assert "sentence 3000 is impossible under the model: no state emits 'b'" in result.warnings[0]
    assert json.loads(json.dumps(result, allow_nan=False)) == result


def test_the_signature_holds_what_reproduces_a_figure(toy_model):
    result = tagger.evaluate(toy_model("textbook", 3), toy_corpus(1, 5), beam=0.01)
    fields = dict(field.split(":") for field in result.signature.split("|"))
    assert {"corpus", "split", "tagset", "vocabulary"} <= set(fields)
    expected = {"estimator": "textbook", "order": "3", "add_k": "0.1", "beam": "0.01"}
    assert (expected | {"version": tagger.__version__}).items() <= fields.items()


@pytest.mark.parametrize("size", [50, 20_000])
def test_training_data_is_recognised_in_any_order_and_in_part(size):
    seen, new = (
        random_corpus(seed, size, list(map(str, range(5000))), longest=9) for seed in (0, 1)
    )
    model = tagger.train(seen, "textbook")

    def warnings(corpus):
        return " ".join(tagger.evaluate(model, corpus).warnings)

    assert "trained on about 100%" in warnings(seen[:-500:-1])
    assert "trained on about" in warnings(seen[:250] + new[:250])
    assert warnings(new[:500]) == ""


def test_against_gives_the_difference_and_an_interval_round_it(toy_model):
    models, corpus = (toy_model(), toy_model("textbook")), toy_corpus(1, 500)
    first, second = (tagger.evaluate(model, corpus).accuracy for model in models)
    against = tagger.evaluate(models[0], corpus, against=models[1]).against
    assert (against["accuracy"], against["difference"]) == approx((second, first - second))
    assert 0 < against["interval"][0] < first - second < against["interval"][1]
    assert tagger.evaluate(models[0], corpus, against=models[0]).against["interval"] == [0, 0]


def test_perplexities_over_different_vocabularies_come_with_a_warning(toy_model):
    def warned(other):
        result = tagger.evaluate(toy_model(), toy_corpus(1, 9), True, against=other)
        return any("vocabularies differ" in warning for warning in result.warnings)

    assert warned(toy_model(min_count=2))
    assert not warned(toy_model("textbook"))
    assert not warned(toy_model("perceptron"))


def test_the_interval_equals_a_plain_bootstrap_over_sentences():
    rng = np.random.default_rng(1)
    lengths = rng.integers(1, 30, 300)
    gains = rng.binomial(lengths, 0.2) - rng.binomial(lengths, 0.1)
    draws = rng.integers(0, 300, (5000, 300))
    low, high = np.quantile(gains[draws].sum(1) / lengths[draws].sum(1), [0.025, 0.975])
    assert interval(gains, lengths) == approx([low, high], abs=0.06 * (high - low))


def test_bits_per_byte_divides_the_whole_log_probability_by_the_tokens_bytes(toy_model):
    model, gold = toy_model(), toy_corpus(5, 30)
    gold[0][0] = "néw", gold[0][0][1]
    words = [[word for word, _ in sentence] for sentence in gold]
    size = sum(len(word.encode()) for sentence in words for word in sentence)
    result = tagger.evaluate(model, gold, True, against=toy_model(order=3))
    assert result.bits_per_byte == pytest.approx(-sum(model.log_probs(words)) / math.log(2) / size)
    assert "Bits per byte" in summary(result) and "its bits per byte" in summary(result)


def test_a_repeated_word_counts_its_bytes_each_time(toy_model):
    model, words = toy_model(), [["the", "the", "cat"], ["cat"]]
    result = tagger.evaluate(model, [[(word, "noun") for word in one] for one in words], True)
    assert result.bits_per_byte == approx(-sum(model.log_probs(words)) / math.log(2) / 12)


def test_a_model_of_word_classes_has_a_perplexity_and_no_accuracy(toy_model):
    tagged, gold = toy_model(), toy_corpus(5, 30)
    model = replace(tagged, about=replace(tagged.about, settings={"classes": 4}))
    result = tagger.evaluate(model, gold, True, against=tagged)
    assert (result.accuracy, result.against["difference"]) == (None, None)
    assert result.perplexity == tagger.evaluate(tagged, gold, True).perplexity
    assert summary(result).startswith("Perplexity")
    with pytest.raises(DataError, match="Add --perplexity"):
        tagger.evaluate(model, gold)


def test_a_corpus_with_its_text_is_also_measured_from_that(tmp_path):
    rows = enumerate([("Dogs", "NOUN"), ("ran", "VERB"), ("off", "ADP")], 1)
    words = "".join(f"{n}\t{word}\t_\t{tag}\t_\t_\t_\t_\t_\t_\n" for n, (word, tag) in rows)
    for name, text in ("spaced", "Dogs ran off"), ("joined", "Dogs ranoff"):
        (tmp_path / name).write_text(f"# text = {text}\n{words}\n")
    model = tagger.train(corpora.load([tmp_path / "spaced"] * 12))
    result = tagger.evaluate(model, corpora.load(tmp_path / "joined"))
    assert result.accuracy == 1
    assert result.raw_text["words_f1"] == pytest.approx(2 * 1 / (3 + 2))
    assert "From raw text, F1 40.00%" in " ".join(summary(result).split())


def test_a_lexicon_is_obeyed_and_signs_the_result():
    gold = [[("the", "D"), ("dog", "N")]] * 12
    model = tagger.train(gold)
    results = [tagger.evaluate(model, gold, lexicon={"dog": [tag]}) for tag in "ND"]
    assert [result.accuracy for result in results] == [1, 0.5]
    assert len({tagger.evaluate(model, gold).signature, *(one.signature for one in results)}) == 3


def test_a_sentence_with_too_many_paths_is_reported():
    rng = random.Random(0)
    words = [(f"w{n}", f"T{rng.randrange(30)}") for n in range(3600)]
    model = tagger.train([words[n : n + 9] for n in range(0, 3000, 9)], order=4)
    result = tagger.evaluate(model, [words[3010:]], True)
    assert result.pruned and result.perplexity > 1
    assert [note for note in result.warnings if "too many paths" in note] == result.warnings
    assert len(result.warnings) == 2
