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
        (
            "a | b\n--|--\n| c | d | e |\nf | `g || h`\n| i |",
            ["a", "b", "c", "d | e", "f", "g || h", "i"],
        ),
        ("---\ntitle: No\n---\nYes", ["Yes"]),
        ("---\nA rule\n\n---\nB", ["A rule", "B"]),
        ("<div>A &amp; <b>b</b></div>\n\n<script>c</script>", ["A & b"]),
        ("It ran.[^1]\n\n[^1]: Fast.", ["It ran.", "Fast."]),
        ("[^n]: One\n\n    Two\n\nA[^n] [^a-z] `[^n]`", ["One", "Two", "A [^a-z] [^n]"]),
        ("<script> is bad\n\n- <pre> too\n\n<!-- so", ["<script> is bad", "<pre> too", "<!-- so"]),
        ("<script> is bad\n\n```\n<script>a</script>\n```", ["<script> is bad"]),
        ("---\nNote: no stop\n\n---", ["Note: no stop"]),
        ("A <style> tag\n\nends in </style>", ["A <style> tag", "ends in </style>"]),
        ("A List<T>, a <title>, <kbd>F1</kbd><br>", ["A List<T>, a <title>, F1"]),
        ("<Tabs>\n\nA <script>b</script>\n\n</Tabs>\n\n<!--\n\nc\n-->", ["A"]),
        ("---\nA: b\nand prose\n\n---", ["A: b and prose"]),
        ("---\n# Heading\n\n---\nA", ["Heading", "A"]),
        ("+++\n[a]\nb = [\n 1,\n]\n+++\nA", ["A"]),
    ],
)
def test_the_text_is_what_the_page_would_show(files, source, blocks, ending):
    found = files.documents(source.replace("\n", ending), "markdown")
    assert found == [(None, "\n\n".join(blocks))]


@pytest.mark.parametrize(("code", "notes"), [("```\nb", 1), ("```\nb\n```", 0), ("    b", 0)])
def test_code_that_is_never_closed_gets_a_note(files, code, notes):
    assert files.sentences(f"A\n\n{code}\n", "markdown") == [["A"]]
    assert len(files.notes) == notes


def test_deep_nesting_loses_nothing(files):
    assert files.sentences("A\n\n" + ">" * 2000 + " Deep", "markdown") == [["A"], ["Deep"]]


def test_the_settings_of_the_front_matter_are_fields(files):
    source = '---\ntitle: "Rain: a tale"\nyear: 1851\ntags:\n  - wet\n---\nIt fell.'
    (batch,) = files.batches(source, "markdown", carry=("all",))
    assert batch.fields == {"title": "Rain: a tale", "year": "1851"}


def test_a_file_past_the_limit_is_refused(files, monkeypatch):
    monkeypatch.setattr("corpora.documents.markdown.MAX_WHOLE_FILE_BYTES", 100)
    with pytest.raises(DataError, match="larger than the limit"):
        files.batches("A line.\n" * 20, "markdown")
