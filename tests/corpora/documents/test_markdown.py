import pytest

from corpora import DataError


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("source", "blocks"),
    [
        ("# Title\nIt is **very**\n_fast_, ~~not~~ `slow`", ["Title", "It is very fast, not slow"]),
        ("See [this](a.md), [that][1] ![a cat](b.png)\n\n[1]: c.md", ["See this, that"]),
        ("A\n\n```sh\nls\n```\n\n    ls -l\n\n> B", ["A", "B"]),
        ("- one\n- [x] two\n  1. three", ["one", "two", "three"]),
        ("| a | b |\n|---|---|\n| c | d |", ["a", "b", "c", "d"]),
        ("---\ntitle: No\n---\nYes", ["Yes"]),
        ("---\nA rule\n\n---\nB", ["A rule", "B"]),
        ("<div>A &amp; <b>b</b></div>\n\n<script>c</script>", ["A & b"]),
        ("It ran.[^1]\n\n[^1]: Fast.", ["It ran.", "Fast."]),
    ],
)
def test_the_text_is_what_the_page_would_show(files, source, blocks, ending):
    found = files.documents(source.replace("\n", ending), "markdown")
    assert found == [(None, "\n\n".join(blocks))]


def test_nesting_that_the_parser_would_drop_is_refused(files):
    assert files.sentences(">" * 90 + " Deep", "markdown") == [["Deep"]]
    with pytest.raises(DataError, match=r"line 3: .* nested deeper than the limit of 100"):
        files.batches("A\n\n" + ">" * 200 + " Lost", "markdown")


def test_a_file_past_the_limit_is_refused(files, monkeypatch):
    monkeypatch.setattr("corpora.io.chunking.MAX_WHOLE_FILE_BYTES", 100)
    with pytest.raises(DataError, match="larger than the limit"):
        files.batches("A line.\n" * 20, "markdown")
