import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tagger.base.tokens import join_words
from tagger.models.refined.token_kinds import kind_of, pair_quotes, stand_ins
from tagger.models.vocabulary import Vocabulary

KINDS = {
    "<link>": "http://a.b/c?d www.a.de example.com/page ann@b.org",
    "<handle>": "@ann",
    "<hashtag>": "#tbt",
    "<emoticon>": ":) ;-) :D :'( :))) <3 8-)",
    "<emoji>": "😀 ❤️ 👍🏽 🇫🇷",
    "<currency>": "$ € £ ₹",
    "<symbol>": "= © → ≤",
    "<ellipsis>": ".. .... ……",
    "<stop>": "!!! ?! .?",
    "<marks>": "*** >> ____ •",
    "<opening>": "⟨",
    "<closing>": "⟩",
    "<date>": "12/03/2020 10:15:30",
    "<price>": "$5",
    "<foreign price>": "€5.50",
    "<percentage>": "2.5%",
    "<signed number>": "+1 −3 ½",
    "<acronym>": "UN NASA",
}
ORDINARY = "dog Dog well-known 3.5 1,000 U.S. and/or naïve собака ねこ A SHOUTING 'em"
CLITICS = ["'s", "'ve", "n't"]


def read_as(words, known, clitics=()):
    found = stand_ins(join_words(words), Vocabulary.of(known), list(clitics))
    return [known[place] if place >= 0 else None for place in found]


@pytest.mark.parametrize(("kind", "words"), KINDS.items())
def test_a_token_is_read_as_its_kind_only_if_the_vocabulary_has_it(kind, words):
    words = words.split()
    assert read_as(words, list(KINDS)) == [kind] * len(words)
    assert read_as(words, ["dog"]) == [None] * len(words)


def test_ordinary_words_have_no_stand_in():
    assert set(read_as(["", *ORDINARY.split()], list(KINDS), CLITICS)) == {None}


def test_a_whole_contraction_is_read_as_its_host_where_the_corpus_splits_them():
    known = ["do", "Bill", "bill", "should", "<Host>", "<host>"]
    hosts = {"DON'T": "do", "bill's": "bill", "Bill's": "Bill", "shouldn't've": "should"}
    hosts |= {"Blorf's": "<Host>", "blorfs'": "<host>", "'s": None, "o'clock": None}
    assert read_as(list(hosts), known, CLITICS) == list(hosts.values())
    assert set(read_as(list(hosts), known)) == {None}


def test_straight_quotes_pair_up_within_a_sentence():
    ids = np.array([7, 0, 7, 7, 0, 0, 7, 7, 7, 7], np.int32)
    paired = pair_quotes(ids, np.array([0, 3, 3, 5, 10]), np.array([7, 8, 9]))
    assert paired.tolist() == [8, 0, 9, 7, 0, 0, 8, 9, 8, 9]
    assert ids[0] == 7


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(st.lists(st.text("aZ1's@:/.)-$€😀ß ", max_size=5) | st.text(max_size=3), min_size=1))
def test_a_word_is_read_the_same_in_any_company(words):
    known = [*KINDS, "a", "<host>"]
    together = read_as(words, known, CLITICS)
    assert together == [read_as([word], known, CLITICS)[0] for word in words]
    for word, name in zip(words, together, strict=True):
        assert name not in KINDS or "\0" in word or name == kind_of(word)
