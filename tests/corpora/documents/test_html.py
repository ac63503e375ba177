import pytest
from selectolax.lexbor import LexborHTMLParser

from corpora import DataError
from corpora.documents.html import page_text
from corpora.documents.html_repair import repaired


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
        ("<sup>3</sup>And <sup>14</sup>C", ["3 And 14C"]),
        ("<a href=a/>Home</a><a>About</a>", ["Home About"]),
        ("<a>Home</a><a>About</a> un<wbr>broken", ["Home About unbroken"]),
        ("R&amp;D &lt;b&gt; caf&eacute; &#8217; 1 < 2 & 3", ["R&D <b> café ’ 1 < 2 & 3"]),
        ("<b><p>one</b> two</p></i></div>three", ["one two", "three"]),
        ("<![if x]>a<![odd b]> <a href='cut", ["a"]),
        ("<p>a<svg><text>x</text><path d=''><section>b</section><p>c", ["a", "b", "c"]),
        ("a<math><mi>x</mi>b", ["a b"]),
        ("<script src='x'/><title/><canvas/><pre/>a<iframe>b<textarea>c", ["a b c"]),
        ("<td>a</td><td>b</td>", ["a", "b"]),
        ("<table>a<tr><td>c</td></tr>b</table>", ["a b", "c"]),
        ("<p title='<script>'>a<script>'<!--'</script> b", ["a b"]),
        ("<ruby>東<rt>とう</rt>京<rp>(<rt>きょう</ruby>", ["東京"]),
        ("<p>a" * 1500, ["a"] * 1500),
        ("<font>a " * 1500, [" ".join("a" * 1500)]),
    ],
    ids=lambda value: str(value)[:20],
)
def test_the_text_of_a_page_is_what_a_browser_shows(files, page, blocks):
    assert files.documents(page, "html") == [(None, "\n\n".join(blocks))]


@pytest.mark.parametrize(
    "unit", ["<div>a", "<tr><td><center>a", "<table><td>a", "<ul><li>a", "<p><font size={}>a"]
)
def test_tags_that_are_never_closed_lose_no_word_and_build_no_deep_tree(files, unit):
    page = "<table><td>" + "".join(unit.format(at) for at in range(1100))
    assert files.sentences(page, "html") == [["a"]] * 1100
    assert len(LexborHTMLParser(repaired(page, print)).css("*")) < 11 * 1100


@pytest.mark.parametrize("opener", ["<script>", "<!--", "<select>", "<pre>", "<math><mi>"])
def test_text_that_an_open_tag_hides_gets_a_note(files, opener):
    assert files.sentences(f"<p>a{opener}b", "html") == [["a"]]
    assert ["never closed" in note for note in files.notes] == [True]


def test_a_page_past_the_limit_is_refused(files, monkeypatch):
    monkeypatch.setattr("corpora.documents.html.MAX_PAGE_BYTES", 100)
    with pytest.raises(DataError, match="larger than the limit"):
        files.batches("<p>A line." * 20, "html")
    with pytest.raises(DataError, match="larger than the limit"):
        page_text(b"<p>A line." * 20)


def test_named_elements_are_left_out_and_the_title_is_carried(files):
    page = "<title>A\n walk</title><nav>Home</nav><p>We<x-ad>Buy</x-ad>ran<footer>End</footer>"
    (batch,) = files.batches(page, leave_out=("title", "NAV", "x-ad", "footer"), carry=("all",))
    assert (batch.sentences(), batch.fields) == ([["We", "ran"]], {"title": "A walk"})


@pytest.mark.parametrize(
    ("encoding", "charset", "meta"),
    [
        ("koi8-r", '"KOI8-R"', "windows-1251"),
        ("koi8-r", None, "koi8-r"),
        ("koi8-r", "utf-8", "koi8-r"),
        ("koi8-r", "klingon", "koi8-r"),
        ("utf-8", "latin1", "koi8-r"),
        ("utf-16", "koi8-r", "koi8-r"),
    ],
)
def test_a_served_page_is_read_by_its_header_or_else_its_own_word(encoding, charset, meta):
    content = f"<meta charset={meta}><title>Да</title><p>Нет".encode(encoding)
    assert page_text(content, charset) == ("Да\n\nНет".encode(), "Да")


def test_an_error_in_the_text_names_the_line_of_the_page(files):
    with pytest.raises(DataError, match="line 4: a token is longer"):
        files.batches("<p>a</p><p>b</p><p>c</p><p>d</p>\n<!--\n-->\n<p>" + "e" * 70_000, "html")


def test_a_page_with_no_text_gets_a_note(files):
    assert files.sentences("<html><script>a</script></html>") == []
    assert "no text" in files.notes[-1]


def test_a_long_block_is_cut_between_sentences(files, monkeypatch):
    page = "<p><b>" + "The dog ran. It hid. " * 300 + "</b></p>"
    expected = files.sentences(page, "html")
    for module in "flow", "html":
        monkeypatch.setattr(f"corpora.documents.{module}.LONG_BLOCK", 500)
    assert len(files.batches(page, "html", block=100)) > 5
    assert files.sentences(page, "html", block=100) == expected
