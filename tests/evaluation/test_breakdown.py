import pytest

import tagger
from tagger.evaluation import breakdown

# With no smoothing, each word gets its one tag, and an unknown word makes a sentence impossible.
TRAINING = [[(a, a.upper()), (b, b.upper())] for a in "abc" for b in "abc"]
GOLD = [
    [("a", "A"), ("b", "B"), ("c", "C")],
    [("a", "B"), ("b", "B")],
    [("a", "B"), ("c", "A"), ("c", "C")],
    [("new", "A")],
]


@pytest.fixture(scope="module")
def comparison():
    return tagger.evaluate(tagger.train(TRAINING, "textbook", add_k=0), GOLD).comparisons[0]


def test_accuracies_are_shares_within_their_intervals(comparison):
    shares = breakdown.accuracies(comparison)
    assert [(s.value, s.total) for s in shares] == [(5 / 9, 9), (5 / 8, 8), (0, 1), (1 / 4, 4)]
    assert all(share.low <= share.value <= share.high for share in shares)


def test_an_untagged_token_costs_recall_and_not_precision(comparison):
    assert breakdown.tag_scores(comparison) == {
        "A": (1 / 3, 1 / 3, 1 / 3),
        "B": (1, 1 / 2, 2 / 3),
        "C": (2 / 3, 1, 4 / 5),
    }


def test_tags_beyond_the_most_confused_share_a_row_and_a_column(comparison):
    assert breakdown.confused_tags([comparison], 2) == ["A", "B"]
    matrix = breakdown.confusion_matrix(comparison, ["A", "B"])
    assert matrix.tolist() == [[1, 0, 1], [2, 2, 0], [0, 0, 0]]


def test_frequencies_come_from_training_if_a_model_keeps_them(comparison):
    assert breakdown.frequency_bands([comparison]) == (None, [(0, 0, 1, [0]), (2, 4, 8, [5 / 8])])
    refined = tagger.evaluate(tagger.train(TRAINING), GOLD).comparisons[0]
    source, bands = breakdown.frequency_bands([comparison, refined])
    assert (source, [band[:3] for band in bands]) == (1, [(0, 0, 1), (5, 9, 8)])


def test_an_error_is_listed_once_in_its_sentence(comparison):
    errors = sorted(breakdown.worst_errors(comparison, 10))
    assert [error[1:6] for error in errors] == [
        (1, [], "a", ["b"], "B"),
        (2, ["a"], "c", ["c"], "A"),
    ]


def test_the_surest_error_comes_first():
    training = [[("sure", "A")]] * 9 + [[("unsure", "A")]] * 3 + [[("unsure", "B")]] * 2
    gold = [[("unsure", "B")], [("sure", "B")], [("sure", "A")]]
    (comparison,) = tagger.evaluate(tagger.train(training, "textbook", add_k=0), gold).comparisons
    errors = breakdown.worst_errors(comparison, 10)
    assert [(e.word, e.confidence) for e in errors] == [("sure", 1), ("unsure", pytest.approx(0.6))]
