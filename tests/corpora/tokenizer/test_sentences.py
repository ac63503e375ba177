import textwrap

import pytest

from corpora.tokenizer import Conventions, tokenize


def sentences(text, lines=False, conventions=None):
    batch = tokenize(text.encode(), conventions or Conventions(), lines)
    spans = zip(batch.bounds[:-1], batch.bounds[1:], strict=True)
    return [
        batch.text[batch.starts[first] : batch.ends[last - 1]].decode() if last > first else ""
        for first, last in spans
    ]


@pytest.mark.parametrize(
    "marked",
    [
        "It rained. |We left! |Did you? |yes. |Fine",
        "Dr. J. R. Okafor met Mrs. Li at 6 p.m. on Friday. |See Fig. 3 for more.",
        "They moved to the U.S. |Then the U.S. Senate met.",
        "“Why?” she asked. |“Because.” |He left (at last.) |Good.",
        "Well... maybe . . . not... |Who knows?",
        "Great! :) |Next one. 😀 |Done.",
        "It costs 3.50 at example.com today.|Then more.",
        "1. Open the box. |2. Close it.",
        "Write to jo...@example.org |It is good.",
        "Read https://example.org/page |It is good.",
        "他来了。|“你好！”|她说。",
        "वह आया। |वह गया।",
        "هل أنت هنا؟ |نعم.",
        "Это А. С. Пушкин. |Он поэт.",
        "« Il pleut. » |Elle part.",
        "Er kam. |»Gut«, sagte sie.",
        "a heading that is long enough to be taken for wrapped prose, and\n \n|text",
        "milk\n|eggs\n|brown bread",
        "You will need all of these things before you can begin to cook:\n|- a pan\n|- an egg",
        "A Short Heading\n|The text under it goes on for a good deal longer than that does.",
        "We spoke to the\nMayor about it.",
        "The town grew.[3] |Its port closed.[note 2] |Trade fell.[4][5][a][citation needed] |Yes.",
        "It grew.³ |It closed.12 |“It fell.”¹⁴ |It rose.† |It sank (twice).4 |Then it ended.",
        "We need three things: 1. a tent, 2. a map and 3. a lamp.",
        "Bring these: 1. The tent; 2. The map and 3. Lamps. |I counted 4. |Then I left.",
        "We need 1. a tent 2. a map.",
        "1. Multiply it by 2. |Then stop.",
        "Add 5 ml of vitamin C. |Stir it well. |Heat to 90 °C. |Serve hot.",
        "So do I. |Nobody asked. |Solve for x. |Divide by two. |He got a B. |Tell them.",
        "We met John F. Kennedy and read a book by J. Smith about Roe v. Wade.",
        "See eq. 2, Eqs. (3) and (4), ref. [4], Fig. S1 and vol. II there. |I said no. |I left.",
        "Add RNase A. |Leave for an hour. |Use Buffer B. |Spin down. |Ask Agent K. |Tell him.",
        "We met Chase K. Smith and John F. Kennedy the same day.",
        "It is .5 inches wide and runs on .NET too. |.NET is free.",
    ],
)
def test_prose_breaks_at_the_bars(marked):
    assert sentences(marked.replace("|", "")) == [part.strip() for part in marked.split("|")]


@pytest.mark.parametrize("width", range(60, 101, 4))
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_wrapping_changes_no_sentence(data, width, newline):
    text = " ".join((data / "inputs" / "wrapped.txt").read_text("utf-8").split() * 3)
    wrapped = newline.join(textwrap.wrap(text, width, break_on_hyphens=False))
    assert [" ".join(sentence.split()) for sentence in sentences(wrapped)] == sentences(text)


@pytest.mark.parametrize(
    ("name", "count"), [("wrapped", 3), ("list", 3), ("headlines", 3), ("empty", 0)]
)
def test_the_samples_have_their_sentences(data, name, count):
    assert len(sentences((data / "inputs" / f"{name}.txt").read_text("utf-8"))) == count


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("ended", [True, False])
def test_each_line_is_one_sentence(newline, ended):
    lines = ["", "One. Two.", "", " ", "a\u2028b\x0cc\x85d"]
    text = newline.join(lines) + newline * ended
    assert sentences(text, lines=True) == [line.strip() for line in lines]


@pytest.mark.parametrize("lines", [True, False])
def test_a_last_abbreviation_gives_up_its_stop(lines):
    batch = tokenize(b"Pens etc. and ink etc.\n", Conventions(), lines)
    assert batch.sentences() == [["Pens", "etc.", "and", "ink", "etc", "."]]


def test_text_with_no_stops_is_broken_after_five_thousand_characters():
    assert [len(sentence.split()) for sentence in sentences("word " * 2500)] == [1001, 1001, 498]


def test_a_dash_before_a_small_letter_continues_a_line_of_dialogue():
    text = "— Кто там? — спросил он. «Я!» — сказал Иван. Ты? — Да."
    sentences = tokenize(text.encode(), Conventions(), False).sentences()
    assert [words[-2] for words in sentences] == ["он", "Иван", "Ты", "Да"]


@pytest.mark.parametrize(
    ("entry", "marked"),
    [
        ("qty.", "They ordered qty. 40 of them. |Qty. 3 is left, but no more qty. |The end."),
        ("Wis.", "In Wis. Bob won. |He was wis. |Bob won."),
        ("p. ej.", "Frutas, p. ej. Manzanas."),
        ("Dipl.-Ing.", "Das ist Dipl.-Ing. Meier. |Ein Ing. |Meier kam."),
        ("Yahoo!", "We use Yahoo!\nMail daily. |Wow! |Mail came."),
    ],
)
def test_a_listed_word_that_ends_in_a_stop_is_an_abbreviation(entry, marked):
    conventions = Conventions().listing([entry, ".", "them"])
    found = sentences(marked.replace("|", ""), conventions=conventions)
    assert found == [part.strip() for part in marked.split("|")]
