import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tagger
from tagger.base.tokens import join_words
from tagger.models.refined.candidates import unusual
from tagger.models.refined.token_kinds import kind_of, substitute_for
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
    "<placeholder>": "<unk> <TIME> {name} {{user_id}} [REDACTED]",
    "<technical>": "C++ C# g++ Notepad++",
}
ORDINARY = "dog Dog well-known 3.5 1,000 U.S. and/or naïve собака ねこ A SHOUTING 'em 18+"
CLITICS = ["'s", "'ve", "n't"]


def read_as(words, known, clitics=()):
    found = [substitute_for(word, Vocabulary.of(known), tuple(clitics)) for word in words]
    return [known[place] if place >= 0 else None for place in found]


@pytest.mark.parametrize(("kind", "words"), KINDS.items())
def test_a_token_is_read_as_its_kind_only_if_the_vocabulary_has_it(kind, words):
    words = words.split()
    assert read_as(words, list(KINDS)) == [kind] * len(words)
    assert read_as(words, ["dog"]) == [None] * len(words)


def test_ordinary_words_have_no_substitute():
    assert set(read_as(["", *ORDINARY.split()], list(KINDS), CLITICS)) == {None}


def test_a_whole_contraction_is_read_as_its_host_where_the_corpus_splits_them():
    known = ["do", "Bill", "bill", "should", "<Host>", "<host>"]
    hosts = {"DON'T": "do", "bill's": "bill", "Bill's": "Bill", "shouldn't've": "should"}
    hosts |= {"Blorf's": "<Host>", "blorfs'": "<host>", "'s": None, "o'clock": None}
    assert read_as(list(hosts), known, CLITICS) == list(hosts.values())
    assert set(read_as(list(hosts), known)) == {None}


def test_the_quick_test_passes_every_example_of_a_kind():
    words = " ".join(KINDS.values()).split()
    assert {word for _, word in unusual(join_words(words))} == set(words)


def test_straight_quotes_pair_up_within_a_sentence():
    model = tagger.train([[("``", "open"), ("a", "x"), ("''", "close")]] * 30)
    pairs = model.predict([['"', "a", '"', '"', '"']])
    assert pairs == [["open", "x", "close", "open", "close"]]


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(st.text("aZ1's@:/.)-$€😀 ", min_size=1, max_size=5))
def test_the_quick_test_misses_no_link_or_emoticon(word):
    if kind_of(word) in ("<link>", "<emoticon>", "<handle>", "<date>", "<acronym>"):
        assert unusual(join_words([word])) == [(0, word)]
