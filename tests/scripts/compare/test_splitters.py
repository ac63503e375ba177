import pytest

from scripts.compare.splitters import sentence_f1


def test_a_sentence_counts_only_if_both_its_ends_are_right():
    right, found = ["A b.", "C.", "D e."], ["Ab. ", "", "C. D e."]
    assert sentence_f1(right, found) == 2 * 1 / (3 + 2)


def test_a_splitter_that_loses_text_gets_no_score():
    with pytest.raises(ValueError, match="changed the text"):
        sentence_f1(["A.", "B."], ["A."])
