"""A document's figure without its repeats."""

import math
import random

import numpy as np
import pytest
from pytest import approx

import tagger
from corpora.batch import Batch
from tagger.evaluation import documents
from tagger.evaluation.documents import LongDocument, ScoredTokens, find_repeats
from tagger.evaluation.perplexity import Sums

TEXTS = [
    "xq zvb kkj wqp fjd lkq",
    "Nous avons pris le train du matin.\nIl pleuvait si fort que personne ne voulait sortir.",
    "Home\nWe took the morning train to see the sea, but it rained so hard that nobody went out.",
    "May 2, 2021 at 7 am\nOkwuch, Vrelna Sue ZKP Tarq Over Kw900x Dam",
    "Kind wishes,",
    "We left.\n\nZxqv kkjw pfjd lkqz wvbn mxzq.",
]
PADDING = ["-", "=", "*-", "─", "a", "ha", "-" * 72 + "\n", "* ", "the ", "information\n\n"]


def unrepeated(text):
    return tagger.score_text(text)["unrepeated_bits_per_byte"]


@pytest.mark.parametrize("text", TEXTS)
def test_padding_to_ten_times_the_size_does_not_help(text):
    line = text.partition("\n")[0]
    assert unrepeated(text) == approx(tagger.score_text(text)["bits_per_byte"])
    for unit in *PADDING, f"{line}\n", f"{line}\n\n":
        padding = unit * (9 * len(text) // len(unit))
        for padded in f"{text}\n{padding}", f"{padding}\n{text}":
            assert unrepeated(padded) > 0.95 * unrepeated(text), padded
            assert tagger.score_text(padded)["repeated_share"] > 0.7, padded


def test_junk_does_not_hide_in_a_run():
    good = "We took the morning train to see the sea."
    for junk in "xqzvb xqzvb xqzvb", "xqzxqzxqzxqz", "xqzvbaaaaaaaaaaaaaaaaaaaa":
        assert unrepeated(f"{good} {junk}") > 1.3 * unrepeated(good)


@pytest.mark.parametrize("padding", ["-" * 72, "x" + "a" * 72, "information " * 8])
def test_padding_does_not_help_inside_a_line_that_is_itself_repeated(padding):
    assert unrepeated(f"xq zvb {padding}\n" * 5) > 0.95 * unrepeated("xq zvb information")


def test_a_document_of_nothing_but_a_run_has_no_figure():
    for text in "-" * 72, "the " * 50:
        found = tagger.score_text(text)
        assert (found["unrepeated_bits_per_byte"], found["repeated_share"]) == (None, 1)


def random_document(rng):
    words = ["a", "of", "the", "cats", "morning", "international"][: rng.randint(2, 6)]
    return [rng.choices(words, k=rng.randint(0, 14)) for _ in range(rng.randint(0, 6))]


def scored(sentences):
    """Each token and each end costs 1."""
    batch = Batch.of(sentences)
    return ScoredTokens.of(batch, [-np.ones(len(batch.starts) + len(sentences))])


def repeated_bytes(sentences):
    """The rules, on lists of strings."""
    words, out = [word for sentence in sentences for word in sentence], set()

    def size(start, stop):
        return len("".join(words[start:stop]))

    later = set()  # copies of runs, after the first
    for start in range(len(words)):
        for unit in range(1, 13) if start not in later else ():
            stops = range(start + 3 * unit, len(words) + 1)
            runs = [s for s in stops if words[start + unit : s] == words[start : s - unit]]
            if runs and size(start, runs[-1]) >= 8:
                out.update(range(start, runs[-1]))
                later.update(range(start + unit, runs[-1]))
                break
    seen = set()
    for stop in range(len(words) + 1):
        if starts := [start for start in range(stop - 4) if size(start, stop) >= 24]:
            phrase = tuple(words[starts[-1] : stop])
            out.update(range(starts[-1], stop) if phrase in seen else ())
            seen.add(phrase)
    start = 0
    for number, sentence in enumerate(sentences):
        out.update(range(start, start + len(sentence)) if sentence in sentences[:number] else ())
        start += len(sentence)
    return sum(len(words[at]) for at in out)


def test_each_document_of_a_batch_is_searched_alone_by_the_stated_rules():
    rng = random.Random(0)
    texts = [random_document(rng) for _ in range(100)]
    bounds = np.cumsum([0, *map(len, texts)], dtype=np.int32)
    found = find_repeats(scored([sentence for text in texts for sentence in text]), bounds)
    assert found.bytes.tolist() == list(map(repeated_bytes, texts))


def test_a_repeated_sentence_takes_its_end_with_it():
    found = find_repeats(scored([["We", "left"], ["No"], ["We", "left"]]), np.int32([0, 3]))
    assert (found.log_probs.item(), found.uncounted_log_probs.item()) == (-8, -3)


def test_a_long_document_scores_the_same_wherever_its_parts_end(monkeypatch):
    monkeypatch.setattr(documents, "STRETCH_TOKENS", 90)
    rng = random.Random(1)
    sentences = [sentence for _ in range(40) for sentence in random_document(rng)]

    def figures(step):
        document = LongDocument()
        for start in range(0, len(sentences), step):
            tokens = scored(part := sentences[start : start + step])
            counts = np.array(
                [[bool(one), bool(one), len(one), len("".join(one)), 0] for one in part]
            )
            document.add(Sums(*counts.T, -1.0 * (counts[:, 1] + counts[:, 2])), tokens)
        return {name: value.item() for name, value in document.total().figures().items()}

    whole = figures(len(sentences))
    assert 0 < whole["repeated_share"] < 1 and math.isfinite(whole["unrepeated_bits_per_byte"])
    assert figures(1) == figures(7) == whole
