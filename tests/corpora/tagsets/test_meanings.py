import pytest

import corpora
from corpora import tagsets
from corpora.tagsets.meanings import meaning


@pytest.mark.parametrize(
    ("tag", "scheme", "expected"),
    [
        ("nns", "penn", "plural noun"),
        ("(", "penn", "opening bracket"),
        ("NP$-TL", "brown", "singular proper noun, possessive, in a title"),
        ("PPO+BEZ*", "brown", 'object pronoun + "is", negated'),
        ("FW-NN", "brown", "singular or mass noun, foreign"),
        ("PP$", "brown", "possessive determiner"),
        ("NOUN", "upos", "common noun"),
        ("NN", "other", None),
        ("RBB", "penn", None),
    ],
)
def test_a_tag_has_the_meaning_of_its_scheme(tag, scheme, expected):
    assert meaning(tag, scheme) == expected


def test_every_tag_of_the_real_corpora_has_a_meaning(nltk_data, ewt):
    for corpus in corpora.load("brown"), corpora.load(ewt["dev"]):
        for target in ("universal", "upos", "penn"):
            names, _ = tagsets.convert_tokens(corpus, corpus.scheme, target)
            assert [name for name in names if not meaning(name, target)] == []
        if corpus.scheme == "brown":
            assert [tag for tag in corpus.fine_tags if not meaning(tag, "brown")] == []
