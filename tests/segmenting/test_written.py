from dataclasses import replace
from itertools import chain

import pytest

import tagger
from corpora.batch import Batch
from corpora.tokenizer import tokenize
from tagger.segmenting import as_written, conventions_of
from tests.segmenting.test_segment import random_texts
from tests.treebanks import SPANISH, trained

FRENCH = [
    "Il/PRON boit/VERB l'/DET~eau/NOUN dit/VERB~-il/PRON~./PUNCT",
    "L'/DET~eau/NOUN va/VERB au=à/ADP+le/DET lac/NOUN dit/VERB~-il/PRON~./PUNCT",
    "Il/PRON a/VERB l'/DET~or/NOUN et/CCONJ l'/DET~air/NOUN dit/VERB~-elle/PRON~./PUNCT",
]


def grouped(model, text):
    batch = replace(tokenize(text.encode(), conventions_of(model), False), format="text")
    return as_written(model, batch)


def shown(model, text):
    """Each token, and after = its main word if that is not all of it."""
    tokens, read, mains = grouped(model, text)
    words = [*chain(*read.sentences())]
    pairs = zip(chain(*tokens.sentences()), (words[main] for main in mains), strict=True)
    return " ".join(token if token == word else f"{token}={word}" for token, word in pairs)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("I don't know John's dog.", "I don't=do know John's=John dog ."),
        ("A well-known state-of-the-art plan", "A well-known=known state-of-the-art=art plan"),
        ("We cannot, so we're gonna go", "We cannot=can , so we're=we gonna=gon go"),
        ("From 5-6 - 'yes' and/or $5", "From 5 - 6 - ' yes ' and / or $ 5"),
        ("it is a long-\nterm plan", "it is a long-term=term plan"),
    ],
)
def test_contractions_and_compounds_are_whole(text, expected):
    assert shown(tagger.load("english"), text) == expected


def test_multiword_tokens_and_clitics_are_whole():
    assert (
        shown(trained(FRENCH), "L'eau va au lac, dit-il.") == "L'eau=eau va au=à lac , dit-il=dit ."
    )


def test_given_tokens_are_left_alone():
    batch = Batch.of([["do", "n't"]])
    tokens, read, mains = as_written(tagger.load("english"), batch)
    assert tokens is read is batch and mains.tolist() == [0, 1]


def test_the_tokens_spell_the_text_and_hold_their_main_words():
    model = trained(SPANISH)
    for text in random_texts(100):
        tokens, read, mains = grouped(model, text)
        starts, ends = tokens.spans()
        covered = "".join(text.encode()[a:b].decode() for a, b in zip(starts, ends, strict=True))
        solid = ["".join(one.replace("\u200b", "").split()) for one in (covered, text)]
        assert solid[0] == solid[1]
        assert mains.searchsorted(read.bounds).tolist() == tokens.bounds.tolist()
