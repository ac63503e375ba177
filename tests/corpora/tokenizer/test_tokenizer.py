import random
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from corpora.tokenizer import Conventions, safe_cut, tokenize

CONVENTIONS = Conventions(
    clitics=("n't", "'s"),
    elisions=("l'",),
    fused=("can not",),
    abbreviations=("bzw.",),
    split_hyphens=True,
    split_units=True,
    final_apostrophes=True,
    ordinals=True,
    listed=("word.", "It!", "a-the."),
)
PIECES = [
    *["the", "The", "It", "Bob", "word", "Word", "I", "a", "Dr", "etc", "bzw", "No", "U.S", "PM"],
    *["don't", "l'eau", "cannot", "1", "12", "5km", "a@b.org", "http://a.b/c", ":)", "www.a.com"],
    *".....,,!?:;-*\"'()“”«»…$%#@&/。中中é\u0301\u200d😀🇫\ufeff\x00\u2028",
    *["[3]", "[", "]", "³", "1. ", "2. ", "and", "vitamin C", "it", "C++", ".NET", "<unk>", "s'"],
    *["‘", "’", "-\n", "\xad\n", "\u200b", "°", "{", "}", "´", "`", "goin'", "'d", "II", "S1"],
    *[" "] * 30,
    *[". ", ". ", ".\n", "\n", "\n", "\n", "\r\n", "\r", "\n\n", "long words " * 6, "? — "],
]
texts = st.lists(st.sampled_from(PIECES), max_size=60).map("".join) | st.text(max_size=40)
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)


def split(text, lines=False, conventions=CONVENTIONS):
    return tokenize(text, conventions, lines).sentences()


def streamed(text, sizes, conventions=CONVENTIONS):
    """The sentences of a text that is read in pieces, and the most that was ever held back."""
    found, held, most, place = [], b"", 0, 0
    while place < len(text):
        size = next(sizes)
        held += text[place : place + size]
        place += size
        cut = safe_cut(held, conventions)
        found += split(held[:cut], conventions=conventions)
        held = held[cut:]
        most = max(most, len(held))
    return found + split(held, conventions=conventions), most


@seeded
@given(texts, st.booleans())
def test_nothing_but_white_space_is_lost(text, lines):
    tokens = [token for sentence in split(text.encode(), lines) for token in sentence]
    assert all(token.split() == [token] for token in tokens)
    assert "".join(tokens) == "".join(text.replace("\u200b", " ").split())


@seeded
@given(texts, st.booleans())
def test_line_ends_and_accents_as_saved_change_nothing(text, lines):
    def normal(text):
        sentences = split(text.encode(), lines)
        return [[unicodedata.normalize("NFC", word) for word in words] for words in sentences]

    text = text.replace("\r", "")
    assert normal(text.replace("\n", "\r\n")) == normal(text.replace("\n", "\r")) == normal(text)
    assert normal(unicodedata.normalize("NFD", text)) == normal(text)


@seeded
@given(st.binary(max_size=40), st.booleans())
def test_spans_stay_inside_any_bytes(text, lines):
    batch = tokenize(text, CONVENTIONS, lines)
    assert all(0 <= a < b <= len(text) for a, b in zip(batch.starts, batch.ends, strict=True))
    assert 0 <= safe_cut(text) <= len(text)


@pytest.mark.parametrize(("pieces", "largest", "repeats"), [(80, 4, 40), (6_000, 6_000, 6)])
@pytest.mark.parametrize("seed", range(4))
def test_cutting_never_changes_the_result(seed, pieces, largest, repeats):
    rng = random.Random(seed)
    for _ in range(repeats):
        text = "".join(rng.choices(rng.sample(PIECES, 40), k=pieces)).encode()
        sizes = iter(lambda: rng.randint(1, largest), 0)
        assert streamed(text, sizes)[0] == split(text)


def test_a_blank_line_makes_the_rules_forget_everything():
    rng = random.Random(0)
    texts = ["".join(rng.choices(PIECES, k=rng.randrange(12))).encode() for _ in range(1_000)]
    assert split(b"\n\n".join(texts)) == [words for text in texts for words in split(text)]


def test_the_tail_may_begin_anywhere(monkeypatch):
    text = "So été\ufeff12U.S.\nand .\u2028.\n. 🇫🇷 on.\n\nDr.\nWho".encode()
    for size in range(1, len(text)):
        monkeypatch.setattr("corpora.tokenizer.tokenizer.TAILS", (size,))
        for end in range(len(text)):
            cut = safe_cut(text[:end], CONVENTIONS)
            assert split(text[:cut]) + split(text[cut:]) == split(text)


@pytest.mark.parametrize(
    "unit",
    [
        *["word ", "中", "😀", " ", "\n", ". ", "Mr. ", "one two.Three "],
        "Smith ran on and on for most of the width of this line. Then\n",
    ],
)
def test_little_is_held_back_of_endless_text(unit):
    text = ("So " + unit * (80_000 // len(unit))).encode()
    found, most = streamed(text, iter(lambda: 16_000, 0))
    assert found == split(text)
    assert most < 32_000 * len(unit.encode()) / len(unit)


@pytest.mark.parametrize("text", [b"It works.\n", b"Does it?\r\n", b'"Yes."\n', b"A title\n\n"])
def test_a_finished_line_is_cut_at_once(text):
    assert safe_cut(text) == len(text)


@pytest.mark.parametrize("text", [b"", b"It works.", b"Ask Dr.\n", b"It is\n", b"Brot bzw.\n"])
def test_an_unfinished_sentence_waits(text):
    assert safe_cut(text, CONVENTIONS) == 0
