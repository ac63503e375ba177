import pytest

import tagger
from tests.treebanks import segmented

KNOWN = "we recommend every one everyone well known well-known long term"


def model(extra=""):
    return tagger.train([[(word, "X") for word in f"{KNOWN} {extra}".split()]] * 2)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\n   "])
@pytest.mark.parametrize(
    ("broken", "read"),
    [
        ("recom- mend", "recommend"),
        ("Every- one", "Everyone"),
        ("well- known", "well-known"),
        ("long- term", "long-term"),
        ("blor- fing", "blorfing"),
    ],
)
def test_the_vocabulary_decides_whether_the_hyphen_belongs(broken, read, newline):
    written = broken.replace(" ", newline)
    shown, looked_up = segmented(model(), f"we {written} it", "text")
    assert shown.sentences() == [["we", broken.replace(" ", ""), "it"]]
    assert looked_up.sentences() == [["we", read, "it"]]
    assert [edges[1] for edges in shown.spans()] == [3, 3 + len(written)]


def test_a_compound_is_cut_where_the_corpus_cuts_compounds():
    text = "A long-\nterm one we recom-\nmend.\n\nA long-\nterm one."
    shown, read = segmented(model("- - -"), text, "text")
    assert [" ".join(words) for words in read.sentences()] == [
        *["A long - term one we recommend .", "A long - term one ."]
    ]
    assert shown.sentences()[0][6] == "recom-mend"
