import io
import json
import random
import subprocess
import sys
from itertools import groupby

import pytest

import tagger
from tagger import pipeline
from tagger.models.inference import Options
from tagger.segmenting import segment
from tests.treebanks import SPANISH, conllu, load, segmented, trained

PIECES = [
    *["al", "Del", "dárselo", "dár-\nselo", "ver\xad\nlo", "10", "000", "pelo", "İ", "ß", "é"],
    *"-.,'’\u0301\u200b\xa0\x00中😀\t",
    *[" "] * 12,
    *["\n", "\r\n", "\n\n", "-\n"],
]


@pytest.fixture(scope="module")
def model():
    return trained(SPANISH)


def tag(model, tmp_path, text, **job):
    (path := tmp_path / "input").write_bytes(text.encode())
    pipeline.run(model, pipeline.Job(**job), [str(path)], output := io.BytesIO())
    return output.getvalue().decode()


def test_conllu_gets_the_ranges_and_the_text_as_written(model, tmp_path):
    found = tag(model, tmp_path, "Quiero dárselo, al perro.", to_format="conllu").splitlines()
    assert found[1] == "# text = Quiero dárselo, al perro."
    rows = [line.split("\t") for line in found[2:-1]]
    assert [(row[0], row[1], row[3], row[9]) for row in rows[1:9]] == [
        ("2-4", "dárselo", "_", "SpaceAfter=No"),
        ("2", "dar", "VERB", "_"),
        ("3", "se", "PRON", "_"),
        ("4", "lo", "PRON", "_"),
        ("5", ",", "PUNCT", "_"),
        ("6-7", "al", "_", "_"),
        ("6", "a", "ADP", "_"),
        ("7", "el", "DET", "_"),
    ]


def test_the_words_of_a_token_share_its_offsets(model, tmp_path):
    found = json.loads(tag(model, tmp_path, "Él va al mar", to_format="jsonl"))
    assert found["tokens"] == ["Él", "va", "a", "el", "mar"]
    assert found["offsets"] == [[0, 2], [3, 5], [6, 8], [6, 8], [9, 12]]


def test_given_tokens_keep_one_tag_each(model, tmp_path):
    expected = [("Quiero", "VERB"), ("dárselo", "VERB"), ("al", "ADP"), ("perro", "NOUN")]
    tokens = [word for word, _ in expected]
    found = tag(model, tmp_path, " ".join(tokens), from_format="tokens")
    assert found.split() == list(map("/".join, expected))
    assert model.tag(tokens) == expected


def test_a_token_in_the_users_lexicon_stays_whole(model):
    lexicon = {"al": ["NOUN"]}
    tokens = segmented(trained([SPANISH[3]]), "Voy al del")[0]
    assert segment(model, tokens, Options(lexicon=lexicon))[0].sentences() == [
        ["Voy", "al", "de", "el"]
    ]
    assert model.tag(["Voy", "al", "del"], lexicon=lexicon)[1:] == [("al", "NOUN"), ("del", "ADP")]


def test_the_words_of_conllu_input_are_not_split_again(model, tmp_path):
    found = tag(model, tmp_path, conllu(["Voy/X al/X mercado/X"]))
    assert [line.split("\t")[1] for line in found.splitlines()[1:-1]] == ["Voy", "al", "mercado"]


def test_a_word_with_a_space_reads_back_from_slash(model, tmp_path):
    tagged = tag(model, tmp_path, "Debo pagar 47 000 euros.")
    assert "47\xa0000/NUM" in tagged
    again = tagger.train(load(tagged))
    assert tag(again, tmp_path, tagged, from_format="slash") == tagged
    assert load(tagged)[0][2] == ("47 000", "NUM")


def random_texts(count):
    rng = random.Random(0)
    return ["".join(rng.choices(PIECES, k=rng.randrange(25))) for _ in range(count)]


@pytest.mark.parametrize("format", ["text", "lines"])
def test_the_spans_cover_the_text_and_words_fit_on_a_line(model, format):
    for text in random_texts(150):
        shown, read = segmented(model, text, format)
        spans = [span for span, _ in groupby(zip(*shown.spans(), strict=True))]
        covered = "".join(text.encode()[start:end].decode() for start, end in spans)
        assert "".join(covered.replace("\u200b", "").split()) == "".join(
            text.replace("\u200b", "").split()
        )
        assert list(map(len, shown.sentences())) == list(map(len, read.sentences()))
        words = [word for sentence in shown.sentences() for word in sentence]
        assert all(word and not set(word) & set("\r\n\t") for word in words)


def test_sentences_are_split_alike_alone_and_together(model):
    texts = random_texts(80)
    alone = [words for text in texts for words in segmented(model, text, "text")[1].sentences()]
    assert segmented(model, "\n\n".join(texts), "text")[1].sentences() == alone


def test_conllu_with_ranges_passes_the_official_validator(model, tmp_path):
    text = "Voy al pueblo (del mar) a dár-\nselo: 10\n000 euros, al.\n\nAl"
    (path := tmp_path / "out.conllu").write_bytes(
        tag(model, tmp_path, text, to_format="conllu").encode()
    )
    validate = "import sys; from udtools.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", validate, "--lang", "ud", "--level", "1", path]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0 and "PASSED" in result.stderr, result.stderr
