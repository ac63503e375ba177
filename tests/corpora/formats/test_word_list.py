import pytest

from corpora import DataError
from corpora.formats.word_list import read_lexicon

LEXICON = {"ping": ["NOUN", "VERB"], "New York": ["NOUN"], ",": ["."]}
CLEAN = "ping\tNOUN\tVERB\nNew York\tNOUN\n,\t.\n"
SAVED = {
    "clean": CLEAN,
    "comments": f"# Mine, v2\n\n{CLEAN}",
    "header": f"Token\tPOS\n{CLEAN}",
    "numbered tags": f"My terms\nword\ttag 1\ttag 2\n{CLEAN}",
    "header in German": f"Wort\tWortart\n{CLEAN}",
    "commas": 'ping, NOUN, VERB\r\nNew York,NOUN,\r\n",",.,\r\n',
    "semicolons": "sep=;\nping;NOUN;VERB\nNew York;NOUN\n,;.\n",
    "swapped": "NOUN\tping\nVERB\tping\nNOUN\tNew York\n.\t,\n",
    "by header": 'n,pos,term,note\n1,NOUN,ping,\n2,VERB,ping,rare\n3,NOUN,New York,\n4,.,",",\n',
}


@pytest.mark.parametrize("form", SAVED)
def test_a_lexicon_as_saved_reads_as_the_clean_one(files, form):
    found = read_lexicon(files.holding(SAVED[form]), print)
    assert list(found.items()) == list(LEXICON.items())


@pytest.mark.parametrize(
    "text",
    ["saw\tVERB see\tNOUN\n", "lemma,word,tag\nsee,saw,VERB\n,saw,NOUN\n", "saw,VERB see,NOUN\n"],
)
def test_a_tag_may_have_a_lemma(files, text):
    assert read_lexicon(files.holding(text), print) == {"saw": ["VERB see", "NOUN"]}


@pytest.mark.parametrize("first", ["word\tNOUN", "pong\tnoun", "pong\tNuon", "IN\tADP"])
def test_an_odd_first_entry_is_not_taken_for_a_header(files, first):
    word, tag = first.split("\t")
    assert read_lexicon(files.holding(f"{first}\nping\tNOUN\n"), print)[word] == [tag]


def test_a_row_with_no_tag_is_named(files):
    with pytest.raises(DataError, match="line 3: expected"):
        read_lexicon(files.holding("a\tNOUN\n\nb\n"), print)
