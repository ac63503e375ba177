import pytest

from corpora import DataError


@pytest.mark.parametrize("block", [3, 1000])
@pytest.mark.parametrize(
    ("page", "blocks"),
    [
        ("<h1>A walk</h1><p>The <b>d</b>og\n\n   ran</p>", ["A walk", "The dog ran"]),
        ("<ul><li>One<li>Two<ul><li>Three</ul>Four</ul>", ["One", "Two", "Three", "Four"]),
        ("<table><tr><td>One<td>Two<tr><td>Three</table>", ["One", "Two", "Three"]),
        ("one<br>two<br> <br>three<hr>four", ["one two", "three", "four"]),
        ("a<script>if (1<2) x('<p>')</script> b<style>p {}</style><!-- c -->", ["a b"]),
        ("Run <code>ls</code><pre><code>ls -l</code></pre>now", ["Run ls", "now"]),
        ("a <svg><title>b</title><g><path/></g></svg>c", ["a c"]),
        ("café<sup>12</sup> said<sup><a>3</a></sup>", ["café 12 said 3"]),
        ("5 km<sup>2</sup> on the 1<sup>st</sup>", ["5 km2 on the 1st"]),
        ("<a>Home</a><a>About</a> un<wbr>broken", ["Home About unbroken"]),
        ("R&amp;D &lt;b&gt; caf&eacute; &#8217; 1 < 2 & 3", ["R&D <b> café ’ 1 < 2 & 3"]),
        ("<b><p>one</b> two</p></i></div>three", ["one two", "three"]),
        ("<![if x]>a<![odd b]> <a href='cut", ["a"]),
        ("<p>a" * 1500, ["a"] * 1500),
        ("<font>a " * 1500, [" ".join("a" * 1500)]),
    ],
    ids=lambda value: str(value)[:20],
)
def test_the_text_of_a_page_is_what_a_browser_shows(files, page, blocks, block):
    assert files.documents(page, "html", block=block) == [(None, "\n\n".join(blocks))]


def test_deep_nesting_is_refused(files):
    with pytest.raises(DataError, match=r"line 2: .* nested deeper than the limit of 1,000"):
        files.batches("a\n" + "<div>" * 100_000, "html")


def test_an_error_in_the_text_names_the_line_of_the_page(files):
    with pytest.raises(DataError, match="line 4: a token is longer"):
        files.batches("<p>a</p><p>b</p><p>c</p><p>d</p>\n<!--\n-->\n<p>" + "e" * 70_000, "html")


def test_a_page_with_no_text_gets_a_note(files):
    assert files.sentences("<html><script>a</script></html>") == []
    assert "no text" in files.notes[-1]


def test_a_long_block_is_cut_between_sentences(files, monkeypatch):
    page = "<p><b>" + "The dog ran. It hid. " * 300 + "</b></p>"
    expected = files.sentences(page, "html")
    monkeypatch.setattr("corpora.documents.flow.LONG_BLOCK", 500)
    assert len(files.batches(page, "html", block=100)) > 5
    assert files.sentences(page, "html", block=100) == expected
