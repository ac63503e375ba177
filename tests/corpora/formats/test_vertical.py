from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import corpora
from corpora import DataError

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
content = st.recursive(
    st.sampled_from(["It ran. ", "We", " hid", " ", "R&amp;D &lt; 3", "<lb/>", "Go! "]),
    lambda inner: st.builds(
        lambda name, parts: f"<{name} n='&quot;'>{''.join(parts)}</{name}>",
        st.sampled_from(["p", "s", "hi", "note", "odd", "w"]),
        st.lists(inner, max_size=4),
    ),
    max_leaves=12,
)


def untagged(vertical):
    return " ".join(line.partition("\t")[0] for line in vertical.splitlines() if line != "<g/>")


@seeded
@given(content, st.sampled_from(["xml", "html"]))
def test_output_is_xml_with_each_token_in_one_sentence(files, content, format):
    source = f"<doc>{content}</doc>"
    sentences = files.sentences(source, format)
    output = files.tagged("vertical", source, format)
    tree = ElementTree.fromstring(f"<text>{output}</text>")
    rows = ["".join(one.itertext()).split("\n") for one in tree.iter("s")]
    if "<s " not in content:  # the input's own may be nested
        assert [[row.split("\t")[0] for row in one if row] for one in rows] == sentences
        assert files.sentences(output, "vertical") == sentences
    assert sum(files.sentences(output, "vertical"), []) == sum(sentences, [])  # noqa: RUF017


@pytest.mark.parametrize(
    ("xml", "expected"),
    [
        ("<p n='1'>We ran. Go</p>", '<p n="1"> <s> We ran . </s> <s> Go </s> </p>'),
        ("<s>We <hi>r</hi>an<lb/>far</s>", "<s> We <hi> ran </hi> <lb/> far </s>"),
        ("<p><hi>Go. Run</hi></p>", "<p> <s> <hi> Go . </hi> </s> <s> <hi> Run </hi> </s> </p>"),
        ("<a><pb/><b/></a>", "<a> <pb/> <b/> </a>"),
    ],
)
def test_the_elements_of_the_input_are_kept(files, xml, expected):
    assert untagged(files.tagged("vertical", xml, "xml")) == expected


def test_text_is_escaped_and_reads_back(files):
    words = ["<s>", "R&D", "&amp;", '"', "<", "é"]
    output = files.tagged("vertical", " ".join(words), "tokens")
    assert untagged(output) == '<s> &lt;s&gt; R&amp;D &amp;amp; " &lt; é </s>'
    assert files.sentences(output) == [words]
    assert [word for word, _ in corpora.load(files.holding(output))[0]] == words


@pytest.mark.parametrize("block", [1, 1000])
def test_tagging_changes_only_the_column_of_tags(files, block):
    source = '<doc a="b">\r\n <s>\r\nWe\r\n<g/>\r\n<3\tX\t<unknown>\r\n</s>\r\n\r\n</doc>'
    expected = '<doc a="b">\n<s>\nWe\tC\n<g/>\n<3\tC\t<unknown>\n</s>\n\n</doc>\n'
    assert files.tagged("vertical", source, block=block) == expected
    assert files.sentences(source, block=block) == [["We", "<3"]]


@pytest.mark.parametrize("block", [1, 30, 1000])
def test_a_document_is_an_outermost_text_or_doc(files, block):
    source = (
        "<corpus>\n<doc id='a&amp;b'>\n<text>\n<s>\nOne\n</s>\n</text>\n<s>\nTwo\n</s>\n</doc>\n"
        "<text>\n</text>\n<s>\nLoose\n</s>\n<text id=c>\nThree\n</text>\n</corpus>\n"
    )
    assert files.documents(source, block=block) == [
        *(("a&b", "One\nTwo\n"), (2, ""), (None, "Loose\n"), ("c", "Three\n")),
    ]


def test_a_row_with_no_word_or_no_tag_is_refused(files):
    with pytest.raises(DataError, match="line 3: found no word"):
        files.batches("<s>\nWe\n\tNN\n</s>\n", "vertical")
    with pytest.raises(DataError, match="line 3: found no tag"):
        corpora.load(files.holding("<s>\nWe\tPRP\nran\n</s>\n"), format="vertical")


def test_characters_that_xml_cannot_hold_get_substitutes(files, data):
    for source in (data / "inputs/readers/control.txt").read_bytes(), "<s>\na\x01\uffff\n</s>\n":
        output = files.tagged("vertical", source)
        assert "\N{SYMBOL FOR START OF HEADING}" in "".join(
            ElementTree.fromstring(f"<text>{output}</text>").itertext()
        )


def test_an_element_may_have_a_name_in_any_script(files):
    source = '<текст>\n<s>\n<é n="1">\nWe\n</é>\n<…>\n</s>\n</текст>\n'
    assert files.sentences(source) == [["We", "<…>"]]


def test_glue_keeps_the_spacing_through_vertical_text(files):
    text = "“We can't,” he said (twice)."
    vertical = files.tagged("vertical", text)
    assert vertical.count("<g/>\n") == 6
    conllu = files.tagged("conllu", vertical)
    assert conllu == files.tagged("conllu", text)
    assert files.tagged("vertical", conllu) == vertical
    assert corpora.load(files.holding(vertical)).written == ((text, ()),)


def test_sent_ends_a_sentence_only_where_none_is_marked(files):
    rows = "Why\tWRB\n?\tSENT\n”\t''\nhe\tPP\n.\tSENT\n"
    sentences = files.sentences(f"<text>\n<s>\n{rows}</s>\n<p>\n{rows}</p>\n</text>\n")
    assert list(map(len, sentences)) == [5, 3, 2]
