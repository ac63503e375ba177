import math

import pytest

from scripts.figures import Figure, markdown, publish


@pytest.mark.parametrize(
    ("value", "bound", "must", "aim", "verdict"),
    [
        (0.98249, "≥", 0.9825, 0.9845, "SHORT"),  # though it prints as 98.25%
        (0.9825, "≥", 0.9825, 0.9845, "ok"),
        (0.99, "≥", 0.9825, 0.9845, "aim met"),
        (211, "≤", 210, 195, "SHORT"),
        (195, "≤", 210, 195, "aim met"),
        (108_388, "=", 108_387, None, "SHORT"),
        (0, "=", 0, None, "ok"),
        (math.nan, "≤", 1e-5, None, "SHORT"),
        (math.nan, "≥", 0.9, None, "SHORT"),
        (None, "≥", 0.9, None, "skipped"),
        (30, "≤", None, 10, ""),
    ],
)
def test_a_figure_is_judged_unrounded_against_its_bounds(value, bound, must, aim, verdict):
    assert Figure("", value, bound, must, aim).verdict == verdict


def test_a_table_lines_up():
    assert markdown(["a", "b"], [["one", "12.5"]]).splitlines() == [
        "| a   |    b |",
        "| --- | ---: |",
        "| one | 12.5 |",
    ]


def test_publishing_replaces_one_table_and_nothing_else(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("<!-- a -->\n| 1 |\n| 2 |\n\nText\n<!-- a b -->\n| 3 |\n")
    publish("a", r"| \1 |", page)
    assert page.read_text() == "<!-- a -->\n| \\1 |\n\nText\n<!-- a b -->\n| 3 |\n"
    with pytest.raises(ValueError, match="<!-- c -->"):
        publish("c", "| 4 |", page)
