import math

import numpy as np
import pytest
from pytest import approx

from corpora.batch import Batch
from tagger.evaluation.perplexity import Sums, Totals
from tagger.models.language.scoring import score

COIN = """
start = "A"
[transitions]
A = { A = 1 }
[emissions]
A = { a = 0.5, "é" = 0.25, "b c" = 0.25 }
"""


@pytest.fixture
def scored(load_toml):
    def of(sentences):
        batch = Batch.of(sentences)
        return batch, score(load_toml(COIN), batch)

    return of


def test_bits_per_byte_divides_by_utf8_bytes_without_white_space(scored):
    sums = Sums.of(*scored([["a", "a"], ["é"], [], ["b c"]]))
    assert sums.bytes.tolist() == [2, 2, 0, 2]
    assert sums.bits_per_byte == approx([1, 1, math.nan, 1], nan_ok=True)


def test_a_group_sums_its_sentences_and_may_be_empty(scored):
    sums = Sums.of(*scored([["a"], [], ["é", "a"], ["a"]]))
    groups = Sums.joined([sums[:1], sums[1:]]).grouped([0, 3, 3, 4])
    assert {name: one[0] for name, one in groups.figures().items()} == approx(
        {
            "log_prob": math.log(1 / 16),
            "perplexity": 16 ** (1 / 3),
            "unknown_tokens": 0,
            "bits_per_byte": 1,
            "sentences": 2,
            "tokens": 3,
            "bytes": 4,
        }
    )
    assert math.isnan(groups.bits_per_byte[1])
    assert groups.figures()["perplexity"][2] == approx(2)


def test_totals_add_up_over_blocks(scored):
    totals = Totals.of(*scored([["a"], []])) + Totals.of(*scored([["é", "a"]]))
    assert (totals.sentences, totals.tokens, totals.bytes) == (2, 3, 4)
    assert totals.perplexity() == approx(16 ** (1 / 3))
    assert totals.bits_per_byte == approx(1)
    assert Totals().bits_per_byte is None


def test_an_impossible_unknown_word_does_not_make_the_figure_without_it_infinite(scored):
    batch, result = scored([["a", "z", "a"], ["a"]])
    totals = Totals.of(batch, result)
    assert totals.perplexity() == totals.bits_per_byte == math.inf
    assert math.isnan(totals.perplexity(known_only=True))
    assert Sums.of(batch, result).bits_per_byte.tolist() == [np.inf, 1]
