import json
import random
from dataclasses import replace
from itertools import groupby

import pytest

import tagger
from tagger.models.file import dumps, loads
from tagger.segmenting import characters
from tagger.training.segmenter.characters import _cuts
from tests.segmenting.test_segment import PIECES, tag
from tests.segmenting.test_written import shown
from tests.treebanks import SPANISH, segmented, trained, words

NOUNS = ["แมว", "ปลา", "ข้าว", "บ้าน", "โรงเรียน", "ครู", "น้ำ", "เด็ก"]
VERBS = ["กิน", "เห็น", "ชอบ", "ซื้อ"]


def unspaced_sentences():
    rng = random.Random(0)
    for _ in range(40):
        nouns = [f"{noun}/NOUN" for noun in rng.choices(NOUNS, k=3)]
        yield "~".join([*nouns[:2], f"{rng.choice(VERBS)}/VERB", nouns[2]])


def prefixed_sentences():
    """A stem is seldom seen twice. After the prefix ב, the article is not written."""
    rng = random.Random(0)
    forms = ["{0}/NOUN", "ו{0}=ו/CCONJ+{0}/NOUN", "ב{0}=ב/ADP+ה/DET+{0}/NOUN"]
    for _ in range(60):
        stems = ["".join(rng.choices("גדזחטסעפצקר", k=3)) for _ in range(4)]
        yield " ".join(rng.choice(forms).format(stem) for stem in stems) + "~./PUNCT"


@pytest.fixture(scope="module")
def unspaced():
    return loads(dumps(trained(unspaced_sentences())))


@pytest.fixture(scope="module")
def prefixed():
    return loads(dumps(trained(prefixed_sentences())))


def test_words_without_spaces_have_exact_offsets(unspaced, tmp_path):
    found = json.loads(tag(unspaced, tmp_path, "  ครูเด็กซื้อโรงเรียน", to_format="jsonl"))
    assert found["tokens"] == ["ครู", "เด็ก", "ซื้อ", "โรงเรียน"]
    assert found["tags"] == ["NOUN", "NOUN", "VERB", "NOUN"]
    assert found["offsets"] == [[2, 5], [5, 9], [9, 13], [13, 21]]


def test_scoring_reads_the_same_words(unspaced):
    found = tagger.score_text("แมวปลากินข้าว", unspaced)
    assert found["log_prob"] == pytest.approx(unspaced.log_prob(["แมว", "ปลา", "กิน", "ข้าว"]))


def test_what_the_corpus_never_had_is_left_to_the_rules(unspaced):
    found = words(unspaced, "แมวกิน, Hello 12.5 😀 http://a.b/แมวกิน ปลา")
    assert found == ["แมว|กิน|,|Hello|12.5|😀|http://a.b/แมวกิน|ปลา"]


def test_given_tokens_and_listed_words_are_not_cut(unspaced):
    assert [word for word, _ in unspaced.tag(["แมวกิน"])] == ["แมวกิน"]
    found = tagger.tag_text("ครูแมวกินปลา", unspaced, lexicon={"แมวกิน": ["VERB"]})
    assert [word for word, _ in found[0]] == ["ครู", "แมวกิน", "ปลา"]


def test_a_corpus_with_no_raw_text_teaches_a_script_with_no_spaces():
    pairs = [[word.split("/") for word in one.split("~")] for one in unspaced_sentences()]
    assert words(tagger.train(pairs), "แมวปลากินข้าว") == ["แมว|ปลา|กิน|ข้าว"]


def test_the_prefixes_of_new_words_are_split_as_a_range(prefixed, tmp_path):
    rows = tag(prefixed, tmp_path, "וקקק בדדד.", to_format="conllu").splitlines()[2:-1]
    assert [tuple(row.split("\t")[:2]) for row in rows] == [
        *[("1-2", "וקקק"), ("1", "ו"), ("2", "קקק")],
        *[("3-5", "בדדד"), ("3", "ב"), ("4", "ה"), ("5", "דדד"), ("6", ".")],
    ]
    assert shown(prefixed, "וקקק.") == "וקקק=ו ."  # in these made-up trees, the first is the head


def test_characters_are_not_chosen_where_the_rules_do_as_well():
    assert trained(SPANISH * 3).about.segmenter.characters is None


def test_a_size_budget_holds():
    model = trained(unspaced_sentences(), max_size=40_000)
    assert model.about.segmenter.characters and len(dumps(model)) <= 40_000


@pytest.mark.parametrize(
    ("form", "parts", "expected"),
    [
        ("wbyt", "w b yt", [(1, 1), (2, 2)]),
        ("wbyt", "w b h yt", [(1, 1), (3, 2)]),  # b is a piece for b and the unwritten h
        ("wmdrsth", "w mdrsT h", [(1, 1)]),  # a word that is respelt takes its neighbour
        ("au", "à le", []),
        ("ab", "ab c", []),
        ("ab", "c ab", []),
    ],
)
def test_a_token_is_cut_only_where_its_words_are_spelt_as_written(form, parts, expected):
    assert _cuts(form, parts.split()) == expected


@pytest.mark.parametrize("name", ["unspaced", "prefixed"])
def test_any_text_is_covered_and_is_cut_alike_alone_and_together(name, request, monkeypatch):
    model, rng = request.getfixturevalue(name), random.Random(0)
    pieces = [*PIECES, *NOUNS, *VERBS, *"ובגדזח" * 2, "@", "//"]
    texts = ["".join(rng.choices(pieces, k=rng.randrange(25))) for _ in range(60)]
    alone = []
    for text in texts:
        found = segmented(model, text, "text")[0]
        spans = [span for span, _ in groupby(zip(*found.spans(), strict=True))]
        covered = "".join(text.encode()[start:end].decode() for start, end in spans)
        assert len({"".join(one.replace("\u200b", "").split()) for one in (covered, text)}) == 1
        alone += found.sentences()
    monkeypatch.setattr(characters, "SLICE", 100)
    assert segmented(model, "\n\n".join(texts), "text")[0].sentences() == alone
    assert words(model, "\n \n") == ["", ""]


def test_a_damaged_model_is_refused(unspaced):
    part = unspaced.about.segmenter.characters
    for change in {"table": part.table[:-1]}, {"shapes": part.shapes + 9}, {"word_lists": []}:
        with pytest.raises(tagger.ModelError, match="rules for characters"):
            replace(part, **change)


def test_a_huge_sentence_is_tagged_in_stretches(unspaced, monkeypatch):
    monkeypatch.setattr(characters, "LONGEST_STRETCH", 25)
    monkeypatch.setattr(characters, "SLICE", 10)
    assert words(unspaced, "แมวปลากินข้าว " * 9) == ["|".join(["แมว|ปลา|กิน|ข้าว"] * 9)]
