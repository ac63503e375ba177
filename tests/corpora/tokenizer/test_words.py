import unicodedata

import pytest

from corpora.tokenizer import Conventions, tokenize

SPLITTING = Conventions(
    clitics=("n't", "'s", "'ve"),
    fused=("can not", "gon na"),
    prefixes=("e", "anti"),
    split_hyphens=True,
    split_slashes=True,
    split_units=True,
)
KEEPING = Conventions(split_currency=False, split_percent=False, final_apostrophes=True)


def words(text, conventions=SPLITTING):
    (sentence,) = tokenize(text.encode(), conventions, lines=True).sentences()
    return sentence


@pytest.mark.parametrize(
    "token",
    [
        *["Dr.", "p.m.", "U.S.", "Ph.D.", "J.", "e.g.", "т.е.", "O'Brien", "AT&T", "snake_case"],
        *["6:15", "1,234.56", ".5", "3/4", "1990s", "'90s", "21st", "713-555-0100", "2024-01-31"],
        *["https://example.org/a_(b)?x=1&y=2#z", "www.a-b.com/c", "a.b+c@mail.example.co.uk"],
        *["mailto:a@example.org", "@some_one", "#hashtag", "notes.txt", "'em", "w/o"],
        *["C++", "C#", "F#", "C++17", "g++", ".NET", "ASP.NET", ".gitignore", "km²", "10³", "ﬁrst"],
        *["<unk>", "<TIME>", "</s>", "<first_name>", "[MASK]", "{name}", "{{name}}", "${x}", "%s"],
        *["...", "…", "?!", "--", "—", ":-)", ";)", ":D", "<3", "^_^", "->"],
        *["👩‍👩‍👧", "👍🏽", "🇫🇷", "❤️", "1️⃣", "नमस्ते", "مرحبا", "Привет", "한국어", "soft\xadly"],
    ],
)
@pytest.mark.parametrize("conventions", [SPLITTING, KEEPING])
def test_one_token_stays_whole(token, conventions):
    assert words(f"see {token} here", conventions) == ["see", token, "here"]
    assert words(f"(“{token}”, ok)", conventions) == ["(", "“", token, "”", ",", "ok", ")"]


@pytest.mark.parametrize(
    ("text", "split", "kept"),
    [
        ("don't DON’T", "do n't DO N’T", None),
        ("John's shouldn't've", "John 's should n't 've", None),
        ("Cannot gonna", "Can not gon na", None),
        ("well-known e-mail anti-war", "well - known e-mail anti-war", None),
        ("and/or", "and / or", None),
        ("$12.50 £5 50%", "$ 12.50 £ 5 50 %", None),
        ("10km 5:30pm", "10 km 5:30 pm", None),
        ("the parents' car", "the parents ' car", None),
        ("the U.S.'s role", "the U.S. 's role", None),
        ("do n't John 's", "do n't John 's", None),
        ("'Go,' I said.", "' Go , ' I said .", "' Go , ' I said ."),
        ("in the U.S.?", "in the U.S. ?", "in the U.S. ?"),
        ("No. 5, no.", "No. 5 , no .", "No. 5 , no ."),
        ("(at http://a.org/b).", "( at http://a.org/b ) .", "( at http://a.org/b ) ."),
        ("and\u200bthe town³", "and the town ³", "and the town ³"),
        ("a<b [sic] c+d x++y", "a < b [ sic ] c + d x ++ y", "a < b [ sic ] c + d x ++ y"),
        ("🇫🇷🇩🇪hi😀😀", "🇫🇷 🇩🇪 hi 😀 😀", "🇫🇷 🇩🇪 hi 😀 😀"),
        ("你好，世界。", "你 好 ， 世 界 。", "你 好 ， 世 界 。"),
    ],
)
def test_words_split_as_the_conventions_say(text, split, kept):
    assert words(text) == split.split()
    assert words(text, KEEPING) == (kept or text).split()


def test_elisions_are_split_from_the_front():
    conventions = Conventions(elisions=("l'", "qu'"))
    expected = ["L’", "été", "qu'", "il", "aime", "aujourd'hui", "l'", "«", "eau", "»"]
    assert words("L’été qu'il aime aujourd'hui l'«eau»", conventions) == expected


def test_an_abbreviation_with_a_capital_is_not_the_word_without():
    conventions = Conventions(abbreviations=("Ill.", "руб."))
    assert words("Ill. ill. руб. дуб. x", conventions) == [
        "Ill.",
        "ill",
        ".",
        "руб.",
        "дуб",
        ".",
        "x",
    ]


def test_decomposed_accents_split_as_composed_ones():
    text = "É. Zola’s café isn't naïve: 한국어, й, ≠ and Việt-Nam."
    decomposed = words(unicodedata.normalize("NFD", text))
    assert [unicodedata.normalize("NFC", word) for word in decomposed] == words(text)
