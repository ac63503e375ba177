from dataclasses import replace

import pytest

import corpora
import tagger
from tests.treebanks import SPANISH, conllu, load, trained, words

MONTHS = [(3, "Oktober"), (12, "Mai"), (21, "Juni"), (7, "März")]


def test_a_corpus_with_nothing_to_teach_gets_no_segmenter():
    assert tagger.train([[("Dogs", "N"), ("bark", "V")]]).about.segmenter is None
    assert trained(["Dogs/NOUN bark/VERB~./PUNCT"]).about.segmenter is None


@pytest.mark.parametrize(("ordinal", "expected"), [("{}./ADJ", "9."), ("{}/NUM~./PUNCT", "9|.")])
def test_an_ordinal_ends_no_sentence_where_the_corpus_has_them(ordinal, expected):
    model = trained(
        [
            f"Er/PRON kam/VERB am/ADP {ordinal.format(day)} {month}/NOUN dann/ADV~./PUNCT"
            for day, month in MONTHS
        ]
        + ["Dann/ADV ging/VERB er/PRON~./PUNCT"] * 2
    )
    assert words(model, "Er kam am 9. April. Es waren 9. Dann ging er.", "text") == [
        *[f"Er|kam|am|{expected}|April|.", "Es|waren|9|.", "Dann|ging|er|."]
    ]


def test_an_abbreviation_whose_stop_is_a_word_ends_no_sentence():
    model = trained([f"Je/X to/X tzv/X~./X {word}/X~./X" for word in ("pes", "les", "dům")])
    assert words(model, "Je to tzv. strom. Je to pes.", "text") == [
        *["Je|to|tzv|.|strom|.", "Je|to|pes|."]
    ]


def test_numbered_items_are_no_ordinals():
    model = trained([f"{day}./X {month}/NOUN" for day, month in MONTHS])
    assert not model.about.conventions["ordinals"]


def test_ranges_are_learnt_without_text_lines():
    lines = conllu(SPANISH).splitlines(keepends=True)
    model = tagger.train(load("".join(line for line in lines if line[0] != "#")))
    assert words(model, "Voy al pueblo.") == ["Voy|a|el|pueblo|."]


def test_words_that_touch_are_learnt_as_a_multiword_token():
    model = trained([f"{verb}/VERB~em/AUX to/PRON" for verb in ("robił", "pisał", "czytał")])
    assert words(model, "widziałem to") == ["widział|em|to"]


def test_a_text_that_the_words_do_not_spell_is_ignored():
    text = conllu(SPANISH).replace("# text = Vengo del pueblo.", "# text = Something else")
    assert words(tagger.train(load(text)), "al del") == ["a|el|de|el"]


def test_a_slip_of_the_pen_is_no_rule():
    plurals = [f"{letter}ats/NOUN" for letter in "bdefghmoprtv"]
    assert words(trained([*plurals, "cats=cat/NOUN+s/PART"]), "cats gnats") == ["cats|gnats"]


def test_french_from_raw_text_is_near_its_gold_token_figure(corpus_folder, data):
    folder = corpus_folder("ud-french-sequoia")
    train, dev = (corpora.load(folder / f"fr_sequoia-ud-{one}.conllu") for one in ("train", "dev"))
    model = tagger.train(replace(train, columns={}))
    result = tagger.evaluate(model, dev)
    assert result.accuracy - result.raw_text["tags_f1"] < 0.006
    assert result.raw_text["sentences_f1"] > 0.85
    dialogue = (data / "inputs" / "sentences" / "dialogue-fr.txt").read_text("utf-8")
    assert list(map(" ".join, tagger.tokenize(dialogue, model))) == [
        "Où vas -tu ? dit -il .",
        "Ah ! mon ami !",
    ]


@pytest.mark.parametrize("quotation", ["Ja/X", "do/X~n't/X"])
def test_english_fused_words_do_not_reach_german(quotation):
    model = trained(["Gibt/X~'s/X im=in/X+dem/X Haus/X 3/X m/X", quotation] * 2)
    assert words(model, "im Wald") == ["in|dem|Wald"]
