import pytest

from corpora.tokenizer import Conventions, tokenize


def words(text, lines=False):
    batch = tokenize(text.encode(), Conventions(final_apostrophes=True), lines)
    return " | ".join(map(" ".join, batch.sentences()))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("we recom-\nmend it", "we recom-mend it"),
        ("we recom-\r\n  mend it", "we recom-mend it"),
        ("an in-\ncom-\nplete one", "an in-com-plete one"),
        ("we recom\xad\nmend it", "we recom\xadmend it"),
        ("the pre-\nand post-war years", "the pre - and post-war years"),
        ("a dash -\nlike this", "a dash - like this"),
        ("we recom-\n\nmend it", "we recom - | mend it"),
        ("Thanks-\nBob", "Thanks - | Bob"),
    ],
)
def test_a_word_broken_at_the_end_of_a_line_is_one_token(text, expected):
    assert words(text) == expected


def test_no_word_is_joined_across_given_lines():
    assert words("recom-\nmend re\xad\nmind", lines=True) == "recom - | mend re\xad | mind"


@pytest.mark.parametrize("marks", ["‘’", "''"])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("It is <a mess> now", "It is < a mess > now"),
        ("<Run> or <re-enter>", "< Run > or < re-enter >"),
        ("<A mess> at the boys> house", "< A mess > at the boys> house"),
        ("He said <the boys> toy broke.>", "He said < the boys> toy broke . >"),
        ("The boys> <mess> is <fine>", "The boys> < mess > is < fine >"),
    ],
)
def test_a_final_apostrophe_stays_only_where_it_closes_no_quotation(text, expected, marks):
    table = str.maketrans("<>", marks)
    assert words(text.translate(table)) == expected.translate(table)
