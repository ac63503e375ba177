import re
import subprocess
import sys

import numpy as np
import pytest

import corpora
from corpora.batch import Batch
from corpora.writing import Labels, Settings, Tagging, writer


def row(id, form, upos="_", xpos="_", misc="_"):
    return f"{id}\t{form}\t_\t{upos}\t{xpos}\t_\t_\t_\t_\t{misc}\n"


def test_tagging_changes_only_the_tags_of_words(files, data):
    original = (data / "inputs/ranges.conllu").read_text(encoding="utf-8")
    (batch,) = files.batches(original)
    assert batch.sentences() == [["We", "ca", "n't", "pay", "10 000", "euros", "."]]
    ids = np.zeros(7, np.int32)
    tagging = Tagging(ids, ["?"], {"upos": Labels(ids, ["X"]), "xpos": Labels(ids, ["FW"])})
    expected = [line.split("\t") for line in original.split("\n")]
    for fields in expected:
        if fields[0].isdigit():
            fields[3:5] = "X", "FW"
    assert writer("conllu").render(batch, tagging).text.decode() == "\n".join(
        map("\t".join, expected)
    )


def test_a_real_treebank_is_copied_byte_for_byte(files, ewt):
    original = ewt["dev"].read_bytes()
    corpus = corpora.load(ewt["dev"])
    assert (len(corpus), len(corpus.word_ids)) == (2_001, 25_147)
    upos, xpos = zip(*(tag.split("\t") for tag in corpus.fine_tags), strict=True)
    copied, remaining = b"", corpus.tag_ids
    for batch in files.batches(original):
        ids, remaining = np.split(remaining, [len(batch.starts)])
        tagging = Tagging(ids, upos, {"upos": Labels(ids, upos), "xpos": Labels(ids, xpos)})
        copied += writer("conllu").render(batch, tagging).text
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
    rendered = out.render(batch, Tagging(ids, ["X"], {"upos": Labels(ids, ["X"])}))
    body = "# text = We don't!\n" + row(1, "We", "X") + row("2-3", "don't", misc="SpaceAfter=No")
    body += row(2, "do", "X") + row(3, "n't", "X") + row(4, "!") + "\n"
    assert out.finish(rendered).decode() == "# sent_id = 1\n" + body
    assert out.finish(rendered).decode() == "# sent_id = 2\n" + body


def test_output_passes_level_one_of_the_official_validator(files, data):
    pytest.importorskip("udtools")
    text = (data / "inputs/wrapped.txt").read_text(encoding="utf-8")
    text += "\nA cafe\u0301 can't_ pay\t10\xa0\xa0000 \xa0 #1 =\u0338 (x).\r\n"
    formats = "text", "lines", "tokens", "chars"
    path = files.holding("".join(files.tagged("conllu", text, one, block=50) for one in formats))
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


def retagged(files, text, order=("word", "tag"), chosen=()):
    """With the UPOS "U", the lemma "new" and the features "N=1"."""
    out, result = writer("conllu", Settings(chosen=chosen)), b""
    for batch in files.batches(text, block=20):
        ids = np.zeros(len(batch.starts), np.int32)
        values = {"upos": "U", "lemma": "new", "feats": "N=1"}
        given = {name: Labels(ids, [value]) for name, value in values.items()}
        result += out.finish(out.render(batch, Tagging(ids, ["U"], given, order)))
    return result.decode()


@pytest.mark.parametrize(
    ("chosen", "expected"),
    [
        ((), ["old O=1", "old _", "new N=1", "old N=1"]),
        (("lemma",), ["new O=1", "new _", "new N=1", "new N=1"]),
        (("feats",), ["old N=1", "old N=1", "new N=1", "old N=1"]),
    ],
)
def test_the_lemmas_and_features_of_the_input_stay_unless_they_are_named(files, chosen, expected):
    form = "{}\tw\t{}\tX\t_\t{}\t_\t_\t_\t_\n".format
    text = (
        form(1, "old", "O=1") + form(2, "old", "_") + form(3, "_", "_") + "\n" + form(1, "old", "_")
    )
    rows = [line.split("\t") for line in retagged(files, text, chosen=chosen).splitlines() if line]
    assert [f"{fields[2]} {fields[5]}" for fields in rows] == expected


PLUS = "# global.columns = FORM ID MY:OWN UPOS\n#\t1\ta\tSYM\n\n"
PLUS += "au\t1-2\tb\t_\nà\t1\tc\tADP\nle\t2\td\tDET\n\n"


def test_conllu_plus_is_read_and_written_by_its_declaration(files, data):
    assert list(corpora.load(data / "inputs/readers/conllu-plus.conllup")) == [
        [("The", "DET"), ("river", "NOUN"), ("rose", "VERB")]
    ]
    corpus = corpora.load(files.holding(PLUS))
    assert list(corpus) == [[("#", "SYM")], [("à", "ADP"), ("le", "DET")]]
    assert corpus.written[1].ranges == (("au", 0, 2, 0),)
    expected = re.sub("SYM|ADP|DET", "U", PLUS)
    assert retagged(files, PLUS) == expected
    assert retagged(files, PLUS + PLUS) == expected + expected.partition("\n")[2]
    with pytest.raises(corpora.DataError, match=r"line 8: .* names 4 tab-separated"):
        files.batches(PLUS + "x\t1\n", block=20)


def test_conllu_plus_gains_the_fields_that_it_needs(files):
    text = "# global.columns = ID FORM\n1-2\tau\n1\tà\n2\tle\n"
    assert retagged(files, text, order=["word", "tag", "lemma"]) == (
        "# global.columns = ID FORM LEMMA UPOS\n1-2\tau\t_\t_\n1\tà\tnew\tU\n2\tle\tnew\tU\n\n"
    )
    with pytest.raises(corpora.DataError, match="different columns"):
        retagged(files, f"{PLUS}{text}")


@pytest.mark.parametrize("block", [1, 7, 1000])
def test_the_marks_of_spacing_give_back_text_whose_sentences_touch(files, block):
    text = "他来了。她走了！We can't。好。 It ended."
    output = files.tagged("conllu", text, "text", block=block)
    assert output.count("# sent_id") == 5
    rows = [line.split("\t") for line in output.splitlines() if line[:1].isdigit()]
    tokens = [fields for fields in rows if fields[1] not in ("ca", "n't")]
    assert "".join(one[1] + " " * (one[9] == "_") for one in tokens) == text + " "


def test_the_id_of_a_document_is_composed(files):
    output = files.tagged("conllu", '{"id": "cafe\u0301", "text": "Hi"}\n')
    assert output.startswith("# newdoc id = café\n")
