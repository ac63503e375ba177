from corpora import Corpus
from scripts.english import UNSTOPPED, with_fewer_stops


def test_one_sentence_in_several_loses_its_full_stop_and_nothing_else():
    stopped, others = [("Go", "VB"), (".", ".")], [[(".", ".")], [("Go", "VB"), ("!", ".")]]
    found = with_fewer_stops(Corpus.of(others + [stopped] * (UNSTOPPED + 1)))
    assert list(found) == [*others, stopped[:1], *[stopped] * (UNSTOPPED - 1), stopped[:1]]
