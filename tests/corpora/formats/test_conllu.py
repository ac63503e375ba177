import subprocess
import sys

import numpy as np
import pytest

import corpora
from corpora.batch import Batch
from corpora.writing import Labels, Tagging, writer


def row(id, form, upos="_", xpos="_", misc="_"):
    return f"{id}\t{form}\t_\t{upos}\t{xpos}\t_\t_\t_\t_\t{misc}\n"


def test_tagging_changes_only_the_tags_of_words(files, data):
    original = (data / "inputs/ranges.conllu").read_text(encoding="utf-8")
    (batch,) = files.batches(original)
    assert batch.sentences() == [["We", "ca", "n't", "pay", "10 000", "euros", "."]]
    ids = np.zeros(7, np.int32)
    tagging = Tagging(ids, ["?"], upos=Labels(ids, ["X"]), xpos=Labels(ids, ["FW"]))
    expected = [line.split("\t") for line in original.split("\n")]
    for fields in expected:
        if fields[0].isdigit():
            fields[3:5] = "X", "FW"
    assert writer("conllu").render(batch, tagging).decode() == "\n".join(map("\t".join, expected))


def test_a_real_treebank_is_copied_byte_for_byte(files, ewt):
    original = ewt["dev"].read_bytes()
    corpus = corpora.load(ewt["dev"])
    assert (len(corpus), len(corpus.word_ids)) == (2_001, 25_147)
    upos, xpos = zip(*(tag.split("\t") for tag in corpus.fine_tags), strict=True)
    copied, remaining = b"", corpus.tag_ids
    for batch in files.batches(original):
        ids, remaining = np.split(remaining, [len(batch.starts)])
        tagging = Tagging(ids, upos, Labels(ids, upos), Labels(ids, xpos))
        copied += writer("conllu").render(batch, tagging)
    assert copied == original


def test_a_messy_file_is_written_as_the_clean_one(files):
    clean = "# a\n" + row(1, "Hi") + "\n" + row(1, "Bye") + "\n"
    messy = "\n# a\t\t\n" + row(" 1 ", " Hi ", misc="_ ") + "\t\n\n" + row(1, "Bye").rstrip()
    assert files.tagged("conllu", messy.replace("\n", "\r\n")) == files.tagged("conllu", clean)


def test_raw_text_gets_ids_text_spacing_and_ranges():
    out = writer("conllu")
    starts, ends = np.int32([0, 3, 5, 8]), np.int32([2, 5, 8, 9])
    batch = Batch(b"We don't!\n\n", starts, ends, np.int32([0, 4, 4]), "lines")
    ids = np.int32([0, 0, 0, -1])
    rendered = out.render(batch, Tagging(ids, ["X"], upos=Labels(ids, ["X"])))
    body = "# text = We don't!\n" + row(1, "We", "X") + row("2-3", "don't", misc="SpaceAfter=No")
    body += row(2, "do", "X") + row(3, "n't", "X") + row(4, "!") + "\n"
    assert out.finish(rendered).decode() == "# sent_id = 1\n" + body
    assert out.finish(rendered).decode() == "# sent_id = 2\n" + body


@pytest.mark.parametrize("format", ["text", "lines", "tokens", "chars"])
def test_output_passes_level_one_of_the_official_validator(files, data, format):
    pytest.importorskip("udtools")
    text = (data / "inputs/wrapped.txt").read_text(encoding="utf-8")
    text += "\nA cafe\u0301 can't_ pay\t10\xa0\xa0000 \xa0 #1 =\u0338 (x).\r\n"
    path = files.holding(files.tagged("conllu", text, format, block=50))
    validate = "import sys; from udtools.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", validate, "--lang", "ud", "--level", "1", path]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0 and "PASSED" in result.stderr, result.stderr


def test_fine_tags_join_upos_and_xpos_and_pairs_show_upos(files):
    text = row("1-2", "can't") + row(1, "ca", "AUX", "MD") + row(2, "n't", "PART") + row(2.1, "x")
    corpus = corpora.load(files.holding(text))
    assert corpus.fine_tags == ["AUX\tMD", "PART\t_"]
    assert list(corpus) == [[("ca", "AUX"), ("n't", "PART")]]


def test_xpos_stands_alone_where_there_is_no_upos(files):
    assert corpora.load(files.holding(row(1, "ca", xpos="MD"))).fine_tags == ["MD"]


def test_xpos_is_left_out_when_it_makes_too_many_tags(files):
    text, notes = "\n".join(row(1, "a", "X", f"x{n}") for n in range(2_001)), []
    assert corpora.load(files.holding(text), notify=notes.append).fine_tags == ["X\t_"]
    assert "XPOS is left out" in notes[0]


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ("2\tb\t_\n", "10 tab-separated fields"),
        (row("two", "b", "X"), "expected an ID"),
        (row(2, "", "X"), "FORM field is empty"),
        (row(2, "b"), "no UPOS"),
        (row(1, "b", "X"), "no blank line"),
    ],
)
def test_a_bad_line_is_named(files, second, message):
    with pytest.raises(corpora.DataError, match=f"line 2: .*{message}"):
        corpora.load(files.holding(row(1, "a", "X") + second))


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_each_sentence_keeps_its_text_and_ranges(files, newline):
    first = "# newdoc\n\n# text_en = no\n# text = au cafe\u0301\n" + row("1-2", "au")
    first += row(1, "à", "ADP") + row(2, "le", "DET") + row(3, "café", "NOUN")
    second = row(1, "a", "X") + row("2-9", "cut short") + row(2, "b", "X")
    corpus = corpora.load(files.holding(f"{first} \t\n\n{second}".replace("\n", newline)))
    assert corpus.written == (("au café", (("au", 0, 2, 0),)), ("", ()))
    assert corpus[::-1].written == corpus.written[::-1]


def test_a_header_row_parts_sentences_for_their_texts_too(files):
    header = "ID\tFORM\tLEMMA\tUPOS\n"
    text = "".join(f"{header}# text = {word}\n" + row(1, word, "X") for word in "ab")
    corpus = corpora.load(files.holding(text), format="conllu")
    assert [one.text for one in corpus.written] == ["a", "b"]
