import pytest

from tagger.base.tokens import tidy, word_at
from tagger.models.vocabulary import Vocabulary


@pytest.mark.parametrize(
    "words",
    [["The", "US", "a"], ["ÉTÉ", "Mr.", "DON’T", "İzmir", "Z", "ΟΔΟΣ", "ﬁN", "E\u0301"], ["Ω"]],
)
def test_the_caseless_forms_are_each_words_own(words):
    forms = Vocabulary.of(words).caseless
    assert [word_at(forms, i) for i in range(len(words))] == [tidy(one).lower() for one in words]
