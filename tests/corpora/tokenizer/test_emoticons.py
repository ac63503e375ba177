import pytest

from corpora.tokenizer import Conventions, tokenize
from corpora.tokenizer.emoticons import is_emoticon


@pytest.mark.parametrize(
    "face", [":)", ":-))", ";'(", ":^)", "=D", ":3", ":*", ":\\", "<3", "</3", "^^", "-_-", ">.<"]
)
def test_an_emoticon_is_one_token(face):
    assert is_emoticon(face)
    assert tokenize(f"so {face} yes".encode(), Conventions(), True).sentences() == [
        ["so", face, "yes"]
    ]


@pytest.mark.parametrize("word", ["", ":", ":-", ":)(", ":) ", "<", "<33", "^", "8", "é", "\ud800"])
def test_other_words_are_not(word):
    assert not is_emoticon(word)


def test_signs_that_only_look_like_one_are_split():
    found = tokenize(b"x=3 y =3 C:\\ John:3 ^^^", Conventions(), True).sentences()
    assert found == [["x", "=", "3", "y", "=", "3", "C", ":", "\\", "John", ":", "3", "^^^"]]
