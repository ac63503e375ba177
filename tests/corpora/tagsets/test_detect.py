import pytest

from corpora import tagsets


@pytest.mark.parametrize(
    ("tags", "scheme"),
    [
        ("AT NN VBZ .", "brown"),
        ("at nn-tl bez* ppss+md", "brown"),
        ("DT NN VBZ .", "penn"),
        ("dt nnp vbp", "penn"),
        ("NN HYPH NFP ADD AFX GW -LRB- ( JJ|RB", "penn"),
        ("det noun verb .", "universal"),
        ("NOUN PRT CONJ", "universal"),
        ("PROPN AUX PUNCT", "upos"),
        ("NOUN CONJ PUNCT", "upos"),
        ("D N V", "other"),
        ("ART NN NE VVFIN ADJA ADV APPR $. $,", "other"),  # German
        ("NN VB JJ DT PP", "other"),  # Swedish
        ("NN NR CD DT JJ CC CS PN OD VV PU AD", "other"),  # Chinese
        ("NN NNP PRP JJ RB CC SYM VM VAUX PSP", "other"),  # Hindi
        ("", "other"),
    ],
)
def test_the_scheme_is_recognised(tags, scheme):
    assert tagsets.detect(tags.split()) == scheme


def test_joined_tags_are_conllu():
    assert tagsets.detect(["NOUN\tNN", "VERB\t_"]) == "conllu"


def test_a_rare_stray_tag_is_reported_but_a_common_one_changes_the_scheme():
    tags = ["DT", "NN", "NNP", "VBZ", "NNN"]
    assert tagsets.detect(tags, [50, 50, 50, 50, 1]) == "penn"
    assert tagsets.unmapped("penn", tags, "universal") == ["NNN"]
    assert tagsets.targets("penn", tags) == ["native"]
    assert tagsets.detect(tags, [50, 50, 50, 50, 50]) == "other"


@pytest.mark.parametrize(
    ("tags", "targets"),
    [
        (["AT", "NN"], "native universal upos penn"),
        (["NOUN", "."], "native universal upos"),
        (["NOUN\tNN", "VERB\tVBZ"], "native universal upos penn"),
        (["NOUN\tNN", "VERB\tVVFIN"], "native universal upos"),
        (["_\tNN", "_\tVBZ"], "native universal upos penn"),
        (["_\tNN", "_\tVVFIN"], "native"),
        (["N", "V"], "native"),
    ],
)
def test_targets_are_those_that_every_tag_reaches(tags, targets):
    assert tagsets.targets(tagsets.detect(tags), tags) == targets.split()


@pytest.mark.parametrize(
    ("scheme", "named", "target"),
    [
        ("brown", True, "universal"),
        ("penn", True, "universal"),
        ("penn", False, "native"),
        ("other", True, "native"),
        ("conllu", False, "upos"),
    ],
)
def test_the_default_target_follows_the_corpus(scheme, named, target):
    assert tagsets.default_target(scheme, named) == target
