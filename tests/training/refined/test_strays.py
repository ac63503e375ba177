import pytest

from corpora import Corpus
from tagger.models.metadata import About
from tagger.training.refined.strays import without_strays


@pytest.mark.parametrize(
    ("usual", "other", "default", "merged"),
    [
        (21, "at-hl", "universal", True),
        (20, "at-hl", "universal", False),
        (21, "at-hl", "native", False),
        (2000, "nn", "universal", False),
        (2001, "nn", "universal", True),
    ],
)
def test_a_tag_is_stray_by_its_share_and_by_how_it_prints(usual, other, default, merged):
    sentences = [[("the", "at")]] * usual + [[("the", other), ("a", other)]]
    found = without_strays(Corpus.of(sentences), About("refined", 2, default, "brown"))
    assert list(found) == [*sentences[:-1], [("the", "at" if merged else other), ("a", other)]]
