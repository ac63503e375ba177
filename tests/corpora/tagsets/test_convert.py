import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from nltk.tag import map_tag

from corpora import named
from corpora.tagsets import TARGETS, convert, detect

UPOS = "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X"


@pytest.fixture(scope="module")
def pairs(nltk_data):
    """The distinct (word, tag) pairs of each scheme's corpus."""
    return {
        scheme: {pair for sentence in named.read(name, "all", pytest.fail) for pair in sentence}
        for scheme, name in {"brown": "brown", "penn": "treebank"}.items()
    }


@pytest.mark.parametrize(("scheme", "nltk_map"), [("brown", "en-brown"), ("penn", "en-ptb")])
def test_universal_equals_nltks_map_on_the_whole_corpus(pairs, scheme, nltk_map):
    assert detect(sorted({tag for _, tag in pairs[scheme]})) == scheme
    for word, tag in pairs[scheme]:
        assert convert(tag, word, scheme, "universal") == map_tag(nltk_map, "universal", tag)


@pytest.mark.parametrize("scheme", ["brown", "penn"])
def test_derived_tags_are_valid_on_the_whole_corpus(pairs, scheme):
    valid = {"upos": set(UPOS.split()), "penn": {tag for _, tag in pairs["penn"]}}
    for target, tags in valid.items():
        assert {convert(tag, word, scheme, target) for word, tag in pairs[scheme]} <= tags


def test_upos_from_penn_agrees_with_the_web_treebanks_annotators(ewt):
    rows = [line.split("\t") for line in ewt["dev"].read_text("utf-8").splitlines()]
    agree = [convert(row[4], row[1], "penn", "upos") == row[3] for row in rows if row[0].isdigit()]
    assert sum(agree) / len(agree) > 0.975


@pytest.mark.parametrize(
    ("word", "tag", "upos", "penn"),
    [
        ("Was", "BEDZ", "AUX", "VBD"),
        ("went", "vbd", "VERB", "VBD"),
        ("haven't", "HV*", "AUX", "VBP"),
        ("That’s", "DT+BEZ", "PRON", "DT"),
        ("John's", "NP$", "PROPN", "NNP"),
        ("his", "PP$", "PRON", "PRP$"),
        ("Jury", "NN-TL", "PROPN", "NNP"),
        ("Jury", "NN-HL", "NOUN", "NN"),
        ("Federal", "JJ-TL", "ADJ", "NNP"),
        ("Friday", "NR", "PROPN", "NNP"),
        ("home", "NR", "NOUN", "NN"),
        ("after", "CS", "SCONJ", "IN"),
        ("after", "IN", "ADP", "IN"),
        ("to", "IN", "ADP", "TO"),
        ("to", "TO", "PART", "TO"),
        ("up", "RP", "ADP", "RP"),
        ("that", "WPS", "PRON", "WDT"),
        ("more", "AP", "ADJ", "JJR"),
        ("biggest", "JJT", "ADJ", "JJS"),
        (";", ".", "PUNCT", ":"),
        ("[", "(", "PUNCT", "-LRB-"),
        ("“", "``", "PUNCT", "``"),
        ("$", "NN", "SYM", "$"),
        ("de", "FW-IN", "X", "FW"),
        ("'s", "$", "PART", "POS"),
        ("n't", "*", "PART", "RB"),
        ("🙂", "SYM", "SYM", "SYM"),
    ],
)
def test_brown_tags_convert_with_their_word(word, tag, upos, penn):
    assert [convert(tag, word, "brown", target) for target in ("upos", "penn")] == [upos, penn]


@pytest.mark.parametrize(
    ("word", "tag", "upos"),
    [
        ("IS", "VBZ", "AUX"),
        (None, "VBZ", "VERB"),
        ("n’t", "RB", "PART"),
        ("if", "IN", "SCONJ"),
        ("nobody", "NN", "PRON"),
        ("%", "NN", "SYM"),
        (":-)", "NFP", "SYM"),
        ("***", "NFP", "PUNCT"),
    ],
)
def test_penn_tags_convert_with_their_word(word, tag, upos):
    assert convert(tag, word, "penn", "upos") == upos


def test_tags_for_tokens_that_brown_never_wrote_have_universal_tags():
    assert [convert(tag, None, "brown", "universal") for tag in ("$", "SYM")] == ["PRT", "X"]


@pytest.mark.parametrize(
    ("tag", "expected"),
    [
        ("AUX\tVBZ", ["VBZ", "VERB", "AUX", "VBZ"]),
        ("PROPN\t_", ["PROPN", "NOUN", "PROPN", None]),
        ("CONJ\tKON", ["KON", "CONJ", "CCONJ", None]),
    ],
)
def test_conllu_tags_convert_by_column(tag, expected):
    assert [convert(tag, None, "conllu", target) for target in TARGETS] == expected


def test_universal_tags_that_ud_lacks_are_renamed():
    upos = [convert(tag, None, "universal", "upos") for tag in (".", "CONJ", "PRT")]
    assert upos == ["PUNCT", "CCONJ", "PART"]


@pytest.mark.parametrize("scheme", ["brown", "penn", "universal", "upos", "conllu", "other"])
def test_an_unknown_tag_has_no_mapping(scheme):
    assert [convert("Zz", "a", scheme, target) for target in TARGETS] == ["Zz", None, None, None]


PIECES = ["NN", "IN", "BEZ", "NFP", "NOUN", "FW-", "-TL", "+", "$", "*", "|", ".", ",", "\t", "_"]


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=3).map("".join), st.text(max_size=4))
def test_any_word_gives_valid_upos_exactly_when_the_tag_maps(tag, word):
    for scheme in ("brown", "penn", "universal", "upos", "conllu"):
        universal = convert(tag, None, scheme, "universal")
        assert convert(tag, word, scheme, "universal") == universal
        assert convert(tag, word, scheme, "upos") in (UPOS.split() if universal else [None])
