import pytest

import tagger
from tests.treebanks import SPANISH, segmented, trained, words


@pytest.mark.parametrize(
    ("pattern", "seen", "text", "expected"),
    [
        ("Il/X {}/X~-il/X ici/X", "va dit fait voit", "Il part-il ici", "Il|part|-il|ici"),
        ("El/X s-/X~a/X {}/X", "dus stins rupt pus", "El s-a oprit", "El|s-|a|oprit"),
        ("fan/X~'/X~{}/X dort/X", "ami eau air or", "fan'ours dort", "fan|'|ours|dort"),
        ("{}-/X och/X barn/X", "hus bil sjö skog", "tåg- och barn", "tåg-|och|barn"),
        ("{}:n/X alue/X", "EU YK USA SAK", "NATO:n alue", "NATO:n|alue"),
        ("se/X t_ex/X {}/X", "hus bil sjö skog", "se t ex tåg t hus", "se|t ex|tåg|t|hus"),
        ("dell'=di/X+l'/X~{}/X", "anno arte uomo era", "dell’isola", "di|l'|isola"),
        ("我们/X~{}/X~朋友/X", "是 有 看 找", "我们爱朋友", "我们|爱|朋友"),
    ],
)
def test_a_corpus_teaches_its_own_cuts(pattern, seen, text, expected):
    model = trained([pattern.format(word) for word in seen.split()])
    assert words(model, text) == [expected]


@pytest.mark.parametrize(
    ("space", "shown"), [(" ", " "), ("\n", " "), ("\r\n", " "), ("\xa0",) * 2]
)
def test_a_number_may_hold_a_space(space, shown):
    text = f"Debo pagar a la escuela del pueblo y a la clase del mercado unos 47{space}000 euros."
    batch, _ = segmented(trained(SPANISH), text, "text")
    assert batch.sentences()[0][-3] == f"47{shown}000"
    starts, ends = batch.spans()
    assert text.encode()[starts[-3] : ends[-3]].decode() == f"47{space}000"


def test_no_word_crosses_a_sentence_or_a_wide_gap():
    assert words(trained(SPANISH), "pagar 47\n000 euros\n\n47  000") == [
        *["pagar|47", "000|euros", "", "47|000"]
    ]


def test_words_with_spaces_are_learnt_without_raw_text():
    sentences = [[(verb, "V"), ("New York", "N"), ("now", "R")] for verb in ("see", "visit", "eat")]
    model = tagger.train([*sentences, [("New", "J"), ("cars", "N")]])
    assert words(model, "love New York now, New cars") == ["love|New York|now|,|New|cars"]


def test_a_link_is_never_cut():
    model = trained([f"{left}/X~./X~{left}/X" for left in ("ab", "cd", "ef", "gh")])
    assert words(model, "ij.kl http://ij.kl/m a@ij.kl") == ["ij|.|kl|http://ij.kl/m|a@ij.kl"]
