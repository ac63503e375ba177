import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from corpora import DataError

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=500)
WORD = "1\tHi\t_\tINTJ\tUH\t_\t_\t_\t_\t_\n"
ROWS = "The\tDT\ndog\tNN\nran\tVBD\n.\t.\n\n"
WORDS = [
    *("The", "dog", "ran.", "I", "to", "OK", "Yes,", "why?", "café", "and/or", "snake_case", "3"),
    *("1.", "2.", "Q:", "A:", "(a)", "-", "#", "*", '"So"', "<unk>", "{x}", "[1]", "Introduction"),
]
GAPS = [" ", " ", "\t", "\t", "\n", "\n", "\n\n", "\r\n"]
prose = st.lists(st.tuples(st.sampled_from(WORDS), st.sampled_from(GAPS)).map("".join), max_size=20)


@seeded
@given(prose.map("".join))
def test_every_character_of_prose_comes_out(files, text):
    assert "".join(map("".join, files.sentences(text))) == "".join(text.split())


@pytest.mark.parametrize(
    ("content", "format"),
    [
        ("Plain prose.\n", "text"),
        ("# A heading\n\nProse.\n", "text"),
        ("\tIndented.\n", "text"),
        ("1.\tBuy some milk\n2.\tRest\n", "text"),
        ("1.\tONE\n2.\tTWO\n3.\tTHREE\n4.\tFOUR\n", "text"),
        ("Q:\tYes\nA:\tNo\n" * 10, "text"),
        ("A review of some length\tgood\n", "text"),
        ("Name\tAge\nSome prose follows.\n", "text"),
        ("Apples\t3\nPears\t12\n", "text"),
        ("and/or 1/2\n", "text"),
        ("Hello, text, world\nGoodbye, dear, friend\n", "text"),
        ("It cost 1,000\nor even 2,000\nor else 3,000\n", "text"),
        ("<p> opens a paragraph, and </p> ends it.\n", "text"),
        ("<unk> left at <TIME>\n", "text"),
        ("{Sighs} We left.\n", "text"),
        ("It is **so** good.\n", "text"),
        ("eggs\nmilk\nbread\n", "text"),
        ("(A note) (and another)\n", "text"),
        ("#\t#\n2\tCD", "tsv"),
        ("%% comment\na\tDT\n\n", "tsv"),
        ("Word\tPart of speech\n", "tsv"),
        ("text\tlabel\nThe\tdet\ndog\tnoun\n", "tsv"),
        ("The\tthe\tDT\ndogs\tdog\tNNS\n", "tsv"),
        ("Der\tART\nHund\tNN\nlief\tVVFIN\nweg\tPTKVZ\n", "tsv"),
        ("el\tda0ms0\nperro\tncms000\n" * 5, "tsv"),
        ("word,tag\nThe,DT\ndog,NN\n", "tsv"),
        ("We\nran\n.\n", "tsv"),
        ("\n# sent_id = 1\r\n" + WORD, "conllu"),
        ("The/DT dog/NN ran/VBD ./.\n", "slash"),
        ("The/at dog/nn ran/vbd far/rb ./.\n", "slash"),
        ("The_DT dog_NN\n", "underscore"),
        ("(S (NP (PRP We)) (VP (VBD ran)))\n", "bracketed"),
        ('<text id="a">\n<s>\nWe\tPRP\twe\n</s>\n</text>\n', "vertical"),
        ("<doc>\n<p>\nThe dog ran.\n</p>\n</doc>\n", "xml"),
        ("<?xml version='1.0'?>\n<a>\nHello\n</a>\n", "xml"),
        ("<?xml version='1.0'?><!-- a --><html><p>Hi</p></html>", "html"),
        ("<p>We <b>ran</b><br>far</p>\n", "html"),
        ("# Title\n\nSee [this](a.md).\n", "markdown"),
        ("text\tlabel\nThe soup was cold.\tbad\n", "csv"),
        ('"id","text"\n"1","Hi"\n', "csv"),
        ("id,text,label\n1,Great,pos\n2,Awful,neg\n", "csv"),
        ("id,text\n", "csv"),
        (",text,2019\n0,Hi there,3\n", "csv"),
        ("text\tNN\nid\tNN\n", "tsv"),
        ("<p>It ran.</p>\n<p>It hid.\n", "html"),
        ("<div><p>Hello<p>World", "html"),
        ("<article><front>A</front><sec><p>B</p></sec></article>", "xml"),
        ("# Title\n\nText.\n\n## More\n", "markdown"),
        ("Run this:\n\n```sh\nls\n```\n", "markdown"),
        ("WEBVTT\n", "subtitles"),
    ],
)
@pytest.mark.parametrize("block", [1, 1000])
def test_input_is_prose_unless_it_is_plainly_something_else(files, content, format, block):
    files.batches(content, block=block)
    assert files.format == format
    assert format == "text" or any("--from" in note for note in files.notes)


@pytest.mark.parametrize(
    ("name", "content", "format"),
    [
        ("a.MD.gz", "Plain.", "markdown"),
        ("a.html", "Plain.", "html"),
        ("a.xml", "<s>\nWe\tPRP\n</s>\n", "vertical"),
        ("a.tsv", "Ala\tsubst\nma\tfin\n", "tsv"),
        ("a.txt", "# Title\n\nSee [this](a.md).\n", "text"),
        ("a.txt", '{"text": "Hi"}', "jsonl"),
        ("a.md", "<p>Hi</p>", "markdown"),
    ],
)
def test_the_extension_counts_where_the_content_leaves_doubt(files, name, content, format):
    files.batches(content, name=name)
    assert files.format == format


@pytest.mark.parametrize(
    ("content", "flag"),
    [
        ("We <b>ran</b> far.", "html"),
        ("See [this](a.md).", "markdown"),
        ("a b\tc\nd\te\n", "tsv"),
        ("It\tPRP\nran\tVBD\nThen it turns into prose.", "tsv"),
        ("name,view\nBob,It was cold.\n", "csv"),
    ],
)
def test_prose_that_may_be_something_else_gets_a_hint(files, content, flag):
    files.batches(content)
    assert files.format == "text"
    assert f"--from {flag}" in files.notes[0]


def test_prose_with_a_terminals_colour_codes_gets_a_note(files):
    files.batches("The \x1b[01;31m\x1b[Kdog\x1b[m\x1b[K barked.\n")
    assert files.format == "text"
    assert "colour codes" in files.notes[0]


def test_colour_codes_do_not_hide_markdown(files):
    files.batches("## Log\n\nSee [this](a.md), **now**.\n\n```\n\x1b[31mfailed\x1b[m\n```\n")
    assert files.format == "markdown"


@pytest.mark.parametrize(
    ("content", "line"),
    [
        ("The DT\n" + ROWS, 1),
        (ROWS + "\tNN\n", 6),
        (ROWS + "dog\n", 6),
        (ROWS * 5000 + "1.\tA heading in prose\n", 25_001),
        (ROWS * 5000 + "Then some prose follows.\n", 25_001),
        ("We\nran\n.\n\n" * 9000 + "Then\tsome\n", 36_001),
        ("# sent_id = 1\n" + WORD.replace("\t", " "), 2),
        (WORD.replace("\t_\n", "\n") + "2" + WORD[1:], 1),
        ("id,text\n1,Good, but slow\n2,Bad, and cold\n", 2),
        ("<doc><s>It ran.</s>\n<s>It", 2),
        ('cut"}\n{"text": "a"}\n{"text": "b"}\n', 1),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_damaged_file_gets_the_error_of_its_format(files, content, line):
    with pytest.raises(DataError, match=f"line {line}: "):
        files.batches(content)
    assert files.format != "text"
