import math
from decimal import Decimal
from functools import cache
from xml.etree import ElementTree

import click
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tagger
from tagger.evaluation.explanation import explain
from tagger.training.table.one_step import one_step
from tagger.views.explanation import probability
from tagger.views.terminal import visible, width
from tagger.views.trellis_svg import trellis_svg
from tagger.views.trellis_text import trellis_text

WORDS = ["a", "b", "long" * 40, "日本語" * 20, "\x1b[2J", "e\u0301\u202e\n", "<script>"]
TAGS = ["N", "VERY-" * 30, "名詞" * 20, "\x1b[31m"]
KINDS = [("refined", 2), ("refined", 4), ("textbook", 2), ("textbook", 3), ("perceptron", 2)]


@cache
def model(kind, order):
    pairs = [(word, tag) for word in WORDS for tag in TAGS]
    return tagger.train([[a, b] for a in pairs for b in pairs[::5]], kind, order)


@pytest.mark.parametrize(("kind", "order"), KINDS)
@settings(derandomize=True, database=None, deadline=None, max_examples=15)
@given(st.lists(st.sampled_from(WORDS) | st.text(min_size=1), min_size=1, max_size=8))
def test_any_words_and_tags_fit_80_columns_and_control_nothing(kind, order, words):
    for line in click.unstyle(trellis_text(explain(model(kind, order), words))).split("\n"):
        assert width(line) <= 80
        assert line == visible(line)


def test_a_model_of_weights_shows_no_probabilities_but_its_posteriors():
    text = trellis_text(explain(model("perceptron", 2), ["a", "b"]))
    assert "Best path: weight " in text
    assert "post." in text and "Only the posteriors are probabilities" in text
    assert "Total" not in text and "nan" not in text


@pytest.mark.parametrize(
    ("value", "text"),
    [("1", "1"), ("0.25", "0.25"), ("0.00123456789", "0.00123457"), ("3.5e-2000", "3.5e-2000")],
)
def test_a_probability_keeps_its_digits_however_small(value, text):
    assert probability(float(Decimal(value).ln()), 6) == text
    assert probability(-math.inf, 6) == "0"


def test_the_picture_is_xml_with_a_box_for_each_node_and_the_words_as_text():
    found = explain(model("refined", 2), ["<script>", "\x1b[2J", "a"])
    svg = ElementTree.fromstring(trellis_svg(found))
    assert [e.text for e in svg.iterfind(".//*[@class='token']")] == ["<script>", "\\x1b[2J", "a"]
    assert len(svg.findall(".//{*}g[@class]")) == sum(len(column.nodes) for column in found.columns)
    assert len(svg.findall(".//{*}g[@class='best']")) == 3


def test_a_long_picture_wraps_and_holds_every_word():
    svg = ElementTree.fromstring(trellis_svg(explain(model("textbook", 2), ["a", "b"] * 20)))
    tiles = [tile for tile in svg if tile.find("*[@class='token']") is not None]
    assert len(tiles) == 40 and int(svg.get("width")) <= 1100
    for size, place in ("width", "x"), ("height", "y"):
        assert max(int(t.get(place)) + int(t.get(size)) for t in tiles) <= int(svg.get(size))


@pytest.mark.parametrize("order", [2, 3])
def test_a_baum_welch_step_fits_80_columns_and_controls_nothing(order):
    found = explain(model("textbook", order), WORDS)
    text = click.unstyle(trellis_text(found, one_step(found.model, WORDS)))
    assert "New emissions" in text and "the others share what is left" in " ".join(text.split())
    assert all(width(line) <= 80 and line == visible(line) for line in text.split("\n"))
