"""Text that an independent writer puts into a format comes back with every word.

The writers for tables and JSON Lines are in those formats' own tests.
"""

import codecs
import html
import io
import random
import re
import string
from xml.etree import ElementTree

import pytest
import webvtt

SEEDS = range(25)
WORDS = [
    *(
        "dog",
        "ran.",
        "café",
        "Łódź",
        "日本",
        "😀",
        "R&D",
        "&amp;",
        "x<y",
        "z>w",
        "<script>",
        "</p>",
    ),
    *(
        "<!--",
        "-->",
        "]]>",
        '"so"',
        "it's",
        "-5",
        "1984",
        "1.",
        "[^a-z]",
        "*",
        "_a_",
        "`",
        "|",
        "#",
    ),
    *("\\", "---", "+", "=", "~", "NOTE", "{a}", "12:30", "[x]", "Note:"),
]


def phrase(rng, words=WORDS):
    return " ".join(rng.choices(words, k=rng.randint(1, 5)))


def tree(rng, root, containers, blocks, inlines, hidden):
    """A random document, and the text of each of its blocks."""
    top, texts = ElementTree.Element(root), []
    for _ in range(rng.randint(1, 6)):
        parent = top
        for path in rng.choices(containers, k=rng.randint(0, 3)):
            for name in path.split():
                parent = ElementTree.SubElement(parent, name)
        block = ElementTree.SubElement(parent, rng.choice(blocks), n=phrase(rng))
        block.text = text = phrase(rng)
        for _ in range(rng.randint(0, 3)):
            child = ElementTree.SubElement(block, rng.choice([*inlines, hidden]))
            child.text = "unread" if child.tag == hidden else f" {phrase(rng)}"
            child.tail = f"\n{phrase(rng)}"
            text += child.text * (child.tag != hidden) + child.tail
        texts.append(" ".join(text.split()))
    return top, "\n\n".join(texts)


@pytest.mark.parametrize("seed", SEEDS)
def test_html(files, seed):
    rng = random.Random(seed)
    containers = ["div", "ul li", "table tr td", "blockquote", "dl dd", "center"]
    top, text = tree(rng, "body", containers, ["p", "h2"], ["b", "a", "span", "x-y"], "script")
    page = ElementTree.tostring(top, rng.choice(["us-ascii", "utf-8"]), method="html")
    if seed % 2:  # as pages are often written
        page = re.sub(rb"</(?:p|li|td|tr|dd|center|b|span|body)>", b"", page)
    assert files.documents(page, "html") == [(None, text)]


@pytest.mark.parametrize("seed", SEEDS)
def test_xml(files, seed):
    rng = random.Random(seed)
    containers = ["div", "list item", "sp", "{urn:x}sec", "unknown", "app"]
    top, text = tree(rng, "TEI", containers, ["p", "head"], ["hi", "xref", "l", "name"], "del")
    encoding = rng.choice(["us-ascii", "utf-8", "utf-16", "iso-8859-2", "shift_jis"])
    content = ElementTree.tostring(top, encoding)
    assert files.documents(content, "xml", block=rng.choice([7, 1000])) == [(None, text)]


@pytest.mark.parametrize("seed", SEEDS)
def test_markdown(files, seed):
    """The writer follows the specification: a backslash makes any ASCII punctuation plain."""
    rng, texts = random.Random(seed), []

    def inline():
        texts.append(text := phrase(rng))
        if "`" not in text and "|" not in text and rng.random() < 0.3:
            return f"`{text}`"
        escaped = "".join("\\" * (one in string.punctuation) + one for one in text)
        return rng.choice(["{}", "**{}**", "[{}](a.md)", "~~{}~~", "<b>{}</b>"]).format(escaped)

    shapes = [
        *("{}", "## {}", "{}\n===", "> {}", "- {}\n- [x] {}", "1. {}\n   - {}", "***"),
        *(
            "| {} | {} |\n|---|---|\n| {} | {} |",
            "```\nunread\n```",
            "[^note]: {}\n",
            "---\n{}\n\n---",
        ),
    ]
    blocks = [
        shape.format(*(inline() for _ in range(shape.count("{}"))))
        for shape in rng.choices(shapes, k=6)
    ]
    source = "\n\n".join(blocks).replace("\n", rng.choice(["\n", "\r\n"]))
    assert files.documents(source, "markdown") == [(None, "\n\n".join(texts))]


@pytest.mark.parametrize("format", ["srt", "vtt"])
@pytest.mark.parametrize("seed", SEEDS)
def test_subtitles(files, seed, format):
    rng, cues, said = random.Random(seed), [], []
    # SubRip has no escapes, and this writer strips from it whatever looks like a tag.
    words = [word for word in WORDS if format == "vtt" or not re.search("<|&amp;", word)]
    for second in range(0, 50, 10):
        lines = [phrase(rng, words) for _ in range(rng.randint(1, 3))]
        said.append(" ".join(lines))
        if format == "vtt":
            escaped = (html.escape(line, quote=False) for line in lines)
            lines = [
                rng.choice(["{}", "<i>{}</i>", "<c.red>{}</c>"]).format(one) for one in escaped
            ]
        times = (f"00:00:{at:02}.000" for at in (second, second + 2))
        cues.append(webvtt.Caption(*times, lines, identifier=rng.choice([None, "cue"])))
    webvtt.WebVTT(captions=cues).write(file := io.StringIO(), format)
    content = codecs.BOM_UTF8 + file.getvalue().encode() + b"\n"
    assert files.documents(content * 2) == [(None, "\n\n".join(said * 2))]
