import pytest

from corpora import DataError


@pytest.mark.parametrize("block", [3, 1000])
@pytest.mark.parametrize(
    ("xml", "blocks"),
    [
        ("<TEI><teiHeader><p>No</p></teiHeader><head>A</head><p>B\n c</p></TEI>", ["A", "B c"]),
        ("<t:p>The <t:hi>d</t:hi>og <t:name>Rex</t:name> ran</t:p>", ["The dog Rex ran"]),
        ("<item><title>One</title><summary>Two</summary></item>", ["One", "Two"]),
        ("<entry><who>Ann</who> left <when>today</when>.</entry>", ["Ann left today."]),
        ("<entry><title>Rain</title>It fell</entry>", ["Rain", "It fell"]),
        ("<r>Buy:<x>eggs</x><x>milk</x></r>", ["Buy:eggs milk"]),
        ("<p>a <choice> <sic>teh</sic> <corr>the</corr> </choice>m <del>x</del></p>", ["a them"]),
        ("<p><app><rdg>b</rdg><lem>a</lem></app></p>", ["a"]),
        ("<p><app><rdg/><wit>W</wit><rdg>b</rdg><rdg>c</rdg></app></p>", ["b"]),
        ("<p><app><rdg>b</rdg><rdgGrp><rdg>c</rdg><lem>a</lem></rdgGrp></app></p>", ["a"]),
        ("<p><app><rdg>a<app><rdg>b</rdg><rdg>c</rdg></app></rdg></app></p>", ["ab"]),
        ("<p>a <app><note>N</note><lem>b</lem></app></p>", ["a b", "N"]),
        ("<app><title>Appendix</title><p>A</p><p>B</p></app>", ["Appendix", "A", "B"]),
        ("<p>it<xref>1</xref>is<xref>2</xref>, 5 km<sup>2</sup></p>", ["it 1 is 2, 5 km2"]),
        ("<p><ref>dog</ref>s ran<ref>1</ref></p>", ["dogs ran 1"]),
        ("<p><ruby><rb>東</rb><rt>とう</rt></ruby>京</p>", ["東京"]),
        ("<p>one<formula>x</formula>two<note>N</note>three</p>", ["one two three", "N"]),
        ("<p>wa<pb break='no'/>\n<fw>12</fw>\nter</p>", ["water"]),
        ("<lg><l>a</l><pb/><l>b</l></lg><lg><l>c</l></lg>", ["a b", "c"]),
        ("<sp><l>a</l><stage>S</stage><l>b.</l><stage>T</stage></sp>", ["a b.", "S", "T"]),
        ("<p>one<lb/>two wa\n <lb break='no'/>\n ter</p>", ["one two water"]),
        ("<p>The dog<note><p>A note</p></note> ran</p><p>B</p>", ["The dog ran", "A note", "B"]),
        ("<s><w>We</w><w>ran</w><pc>.</pc></s>", ["We ran ."]),
        ("<doc>A</doc>\n<doc><![CDATA[B <c>]]></doc>", ["A", "B <c>"]),
        ('\n<?xml version="1.0" encoding="UTF-16"?><p>é</p>', ["é"]),
        ('<!DOCTYPE p [<!ENTITY us "We">]><p>&us; ran</p>', ["We ran"]),
        ('<!DOCTYPE p SYSTEM "absent.dtd"><p>caf&eacute;</p>', ["café"]),
    ],
)
def test_the_text_is_what_an_editor_would_print(files, xml, blocks, block):
    assert files.documents(xml, "xml", block=block) == [(None, "\n\n".join(blocks))]


def test_an_element_that_is_left_out_interrupts_no_sentence(files):
    xml = "<sp><t:Speaker>A</t:Speaker><l>We<stage>Off.</stage>ran</l><l>home.</l></sp>"
    assert files.sentences(xml, "xml", leave_out=("speaker", "stage")) == [
        ["We", "ran", "home", "."]
    ]
    xml = "<p><choice><orig>olde</orig><reg>old</reg></choice></p>"
    assert files.sentences(xml, "xml", leave_out=("reg",)) == [["olde"]]


@pytest.mark.parametrize("block", [3, 1000])
def test_an_entity_in_an_attribute_is_kept(files, block):
    xml = """<!DOCTYPE p SYSTEM "a.dtd" [<!ENTITY us "We">]>
        <p a="caf&eacute; &us; &#233;&amp;" b='&ours;'>A</p>"""
    found = files.tagged("vertical", xml, "xml", block=block)
    assert '<p a="café We é&amp;" b="&amp;ours;">' in found


def test_an_s_element_is_one_sentence_whatever_it_holds(files):
    xml = "<p>Go. Now. <s>Stop! <list>He left.</list> Yes</s><s/><s>no stop</s> End. Here.</p>"
    assert list(map(" ".join, files.sentences(xml, "xml"))) == [
        *("Go .", "Now .", "Stop ! He left . Yes", "no stop", "End .", "Here ."),
    ]


@pytest.mark.parametrize(
    ("xml", "why"),
    [
        ("<a>\n<b></a>", "not well-formed XML: mismatched tag"),
        ("<a>\nR & D</a>", "not well-formed"),
        ("<a>\n<b>cut", "ends inside <b>"),
        ("<a>\n" + "<a>" * 100_000, "nested deeper than the limit of 1,000"),
        ("<del>\n" + "<a>" * 100_000, "nested deeper than the limit of 1,000"),
        ('<!DOCTYPE a SYSTEM "absent.dtd">\n<a>&ours;</a>', "&ours; comes from another file"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_xml_is_refused_with_its_line(files, xml, why):
    with pytest.raises(DataError, match=f"line 2: .*{why}"):
        files.batches(xml, "xml")


def test_no_other_file_is_read(files, tmp_path):
    (text := tmp_path / "other.txt").write_text("hidden")
    with pytest.raises(DataError, match="&e; comes from another file"):
        files.batches(f'<!DOCTYPE a [<!ENTITY e SYSTEM "{text.as_uri()}">]><a>&e;</a>')
    (dtd := tmp_path / "other.dtd").write_text('<!ENTITY e "hidden">')
    with pytest.raises(DataError, match="&e; comes from another file"):
        files.batches(f'<!DOCTYPE a [<!ENTITY % d SYSTEM "{dtd.as_uri()}"> %d;]><a>&e;</a>')


@pytest.mark.parametrize("seed", ["ha ", "<b/>", ""])
@pytest.mark.parametrize("body", ["<a>&e9;</a>", "<a><del>&e9;</del></a>"])
def test_entities_cannot_expand_without_bound(files, seed, body):
    tower = "".join(f'<!ENTITY e{at + 1} "{f"&e{at};" * 10}">' for at in range(9))
    with pytest.raises(DataError, match="entities expand the file past the limit"):
        files.batches(f'<!DOCTYPE a [<!ENTITY e0 "{seed}">{tower}]>{body}')


def test_elements_from_entities_are_refused_after_few_of_them(files, monkeypatch):
    opened = []
    monkeypatch.setattr("corpora.documents.flow.Flow._mark", lambda *_: opened.append(None))
    tower = "".join(f'<!ENTITY e{at + 1} "{f"&e{at};" * 10}">' for at in range(4))
    with pytest.raises(DataError, match="entities expand the file past the limit"):
        files.batches(f'<!DOCTYPE a [<!ENTITY e0 "<b/>">{tower}]><a>{"&e4;" * 100}</a>')
    assert len(opened) < 100_000


def test_the_densest_markup_is_not_taken_for_expansion(files, monkeypatch):
    monkeypatch.setattr("corpora.documents.xml_parser.FREE_EXPANSION", 100)
    assert files.sentences(f"<a>{'<b/>' * 1000}Yes</a>", "xml") == [["Yes"]]


def test_a_long_chain_of_entities_is_refused(files):
    chain = "".join(f'<!ENTITY e{at + 1} "&e{at};">' for at in range(2000))
    with pytest.raises(DataError, match="limit of 1,000 entities"):
        files.batches(f'<!DOCTYPE a [<!ENTITY e0 "a">{chain}]><a>&e2000;</a>')


@pytest.mark.parametrize("unit", ["<p>The dog ran.</p>", "The dog ran. "])
def test_a_long_file_comes_in_bounded_pieces(files, monkeypatch, unit):
    for module in "flow", "xml_layout":
        monkeypatch.setattr(f"corpora.documents.{module}.LONG_BLOCK", 2000)
    batches = files.batches(f"<doc>{unit * 3000}</doc>", "xml", block=1000)
    assert sum(len(batch.bounds) - 1 for batch in batches) == 3000
    assert max(len(batch.text) for batch in batches) < 6000
