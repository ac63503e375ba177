import pytest

import corpora

TREES = """*x* Copyright (C) 1990 *x*
# :)

( (S (NP-SBJ (DT The) (NN dog))
     (VP (VBD ran) (NP (-NONE- *T*-1)))
     (. .)) )
((X (-NONE- *)))
(ROOT\t(S (-LRB- -LRB-)(# #))) (UH Hi)
"""
SENTENCES = [
    [("The", "DT"), ("dog", "NN"), ("ran", "VBD"), (".", ".")],
    [("-LRB-", "-LRB-"), ("#", "#")],
    [("Hi", "UH")],
]


def test_leaves_are_read_without_traces(files):
    assert list(corpora.load(files.holding(TREES))) == SENTENCES


@pytest.mark.parametrize("block", [1, 7, 1000])
def test_trees_can_be_tagged_as_a_stream(files, block):
    words = [[word for word, _ in sentence] for sentence in SENTENCES]
    assert files.sentences(TREES, "bracketed", block=block) == words


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(S (A b)\n", "never closed"),
        ("( (S (A b) )\n( (S (A b)) )\n", "never closed"),
        ("(S (A b)))\n", "found '\\)'"),
        ("(S (A b c))\n", "found 'b'"),
        ("(S " * 1_001 + "(A b)" + ")" * 1_001, "limit of 1,000"),
    ],
    ids=["open at the end", "open before the next", "closed twice", "two words", "too deep"],
)
def test_a_bad_tree_is_named(files, text, message):
    with pytest.raises(corpora.DataError, match=f"line 2: .*{message}"):
        corpora.load(files.holding("(A b)\n" + text))


def test_the_treebank_sample_reads_as_it_does_in_nltk(nltk_data, tmp_path):
    from nltk.corpus import treebank

    names = treebank.fileids()[:20]
    for name in names:
        (tmp_path / name).write_text(treebank.raw(name))
    sentences = treebank.tagged_sents(names)
    expected = [[pair for pair in sentence if pair[1] != "-NONE-"] for sentence in sentences]
    assert list(corpora.load(tmp_path)) == expected
