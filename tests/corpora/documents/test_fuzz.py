"""Damaged files are read or refused with a message, however their bytes arrive."""

import os
import random
from xml.etree import ElementTree

import pytest

from corpora import DataError, load

ROUNDS = int(os.environ.get("HMMTAG_FUZZ_ROUNDS", 30))  # raise it after changing a parser
TIMES = "00:00:01,000 --> 00:00:03,000"
SPEECH = "The dog ran and hid.\n" * 8
# For each format: a sound file, and pieces of its syntax, between commas, to put in at random.
FORMATS = {
    "html": (
        "<title>T</title><p>One <b>two</b>. <a href='x'>Three</a><table><tr><td>Four</table>",
        "<p>,</p>,<b>,</b>,<svg>,<math>,<script>,</script>,<!--,-->,<td>,</div>,<br>,<s>,<text>,"
        '<title/>,<select>,<rt>,<,>,=,",<meta charset=big5>,<frameset>,<a x:y=1 1=2>,<é>',
    ),
    "xml": (
        "<!DOCTYPE a SYSTEM 'a'><a><teiHeader><titleStmt><title>T</title></titleStmt></teiHeader>"
        "<sp>@<speaker>A@</speaker>@<l>One @ two.@</l>@<l>@Three</l></sp>@<p>@Four.@</p>@</a>",
        "<s>@Go@</s>,<note>@No.@</note>,<app>@<rdg>@a</rdg><lem>@</lem></app>,<hi>@b@</hi>,"
        "<app><rdgGrp><rdg>@</rdg></rdgGrp></app>,<x n='&eacute;&y;'>@c</x>,<lb break='no'/>,"
        "<stage>@Off@</stage>,<sp who='#b'>@</sp>,<speaker>@</speaker>,<teiHeader>@</teiHeader>,"
        "<w pos='X'>@d</w>,<pc>.</pc>,<c>@</c>,<text>@</text>,<del>@</del>,<l>@</l>,<p>@</p>, E. @",
    ),
    "markdown": (
        "---\ntitle: T\n---\n# One\n\nTwo[^1] <b>three</b>\n\n[^1]: Four\n\n|a|b|\n|-|-|\n|c|d|\n",
        "\n,\n\n,---\n,+++\n,<script>,</script>,<!--,<?,`,```,[^a],[^a]: ,> ,- ,|,<x>,</x>,: ,\\",
    ),
    "subtitles": (
        f"1\n{TIMES}\n{SPEECH}\n\n2\n{TIMES}\n- <i>{SPEECH}</i>\n",
        "\n,\n\n,\r,WEBVTT\n,NOTE ,-->,<v A>,<rt>,</ruby>,<,>,&#x110000;,{\\,9,²,:,-,"
        "\n0:01 --> 0:02\n",
    ),
    "csv": ('id,text,n\n1,"One\ntwo",a\n2,Three,b\n3, "Four",c\n', '",",\n,\r,\r\n, ,;,sep=;\n,""'),
    "tsv": ('id\ttext\n1\t"One\nx\ty"\n2\tThree\n3\t"Four" is\n', '",",\t,\n,\r\n, ,\n4\t,""'),
    "jsonl": ('{"id": 1, "text": "One", "m": {"a": [1]}}\n' * 3, '",\n,{,},[,\\,\\ud800,NaN,null'),
    "vertical": (
        '<text id="a" n="1">\n<s>\nOne\tX\n</s>\n</text>\n<doc>\nTwo\n</doc>\n',
        '\n,\r,\t,<,>,<text>\n,</text>\n,<s>\n,",&amp;,=',
    ),
}


def damaged(rng, format):
    text, scraps = FORMATS[format]
    for scrap in rng.choices([",", *scraps.split(",")], k=rng.randint(1, 8)):
        if format == "xml":  # kept well-formed, so that it gets past expat
            at = rng.choice([at for at, one in enumerate(text) if one == "@"])
            text = text[:at] + scrap + text[at:]
        else:
            at = rng.randrange(len(text) + 1)
            text = text[:at] + scrap + text[at + rng.choice([0, 0, 1, 5]) :]
    content = text.replace("@", "").encode()
    if rng.random() < 0.2:
        at = rng.randrange(len(content) + 1)
        content = content[:at] + rng.choice([b"\0", b"\x1b$B", b"\xef\xbb\xbf"]) + content[at:]
    return content


def outcome(files, *arguments, **options):
    try:
        return [
            pair
            for batch in files.batches(*arguments, carry=("all",), **options)
            for pair in zip(batch.sentences(), batch.fields_by_sentence(), strict=True)
        ]
    except DataError:
        return "refused"


@pytest.mark.parametrize("kind", FORMATS)
def test_a_damaged_file_reads_alike_in_blocks_of_any_size(files, kind):
    rng, format, results = random.Random(0), kind.replace("tsv", "csv"), []
    for _ in range(ROUNDS):
        # A bad text of vertical that spans blocks is skipped by the pipeline, not by its reader.
        options = {"skip_bad": kind != "vertical" and rng.random() < 0.5}
        content = damaged(rng, kind)
        results.append(whole := outcome(files, content, format, **options))
        assert outcome(files, content, format, block=11, **options) == whole, content
    assert any(one != "refused" for one in results)


@pytest.mark.parametrize("format", ["html", "xml", "markdown"])
def test_damaged_markup_gives_well_formed_vertical_text_with_the_same_words(files, format):
    rng = random.Random(1)
    for _ in range(ROUNDS):
        content = damaged(rng, format)
        if b"\x1b" in content or (found := outcome(files, content, format)) == "refused":
            continue
        written = files.tagged("vertical", content, format)
        root = ElementTree.fromstring(f"<all xmlns:x='x'>{written}</all>")
        rows = "".join(root.itertext()).split("\n")
        words = [word for sentence, _ in found for word in sentence]
        assert [row.split("\t")[0] for row in rows if row] == words, content
        assert root.find(".//text") is None


def test_damaged_xml_is_a_corpus_or_is_refused(files):
    rng = random.Random(2)
    for _ in range(ROUNDS):
        content = damaged(rng, "xml").replace(b"</a>", b"<w pos='X'>last</w></a>")
        try:
            assert "last" in load(files.holding(content)).words
        except DataError as error:
            assert "line 1" in str(error), content
