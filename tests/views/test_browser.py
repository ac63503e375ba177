"""Both pages in headless Chromium, each in a frame of a given width."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

import tagger
from tagger.evaluation.explanation import explain
from tagger.views.report import report_page
from tagger.views.trellis_svg import explanation_page

MARKUP = "</title></svg><script>x</script><img/src=x>"
WIDTHS = (380, 1200)
CASES = [(page, width) for page in ("explanation", "report") for width in WIDTHS]
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
]
MEASURE = """<pre></pre><script>onload = () => {
  const frames = [...document.querySelectorAll("iframe")];
  document.querySelector("pre").textContent = JSON.stringify(frames.map(frame => {
    const page = frame.contentDocument, root = page.documentElement;
    page.querySelectorAll("details").forEach(details => details.open = true);
    const labels = [...page.querySelectorAll(".trellis g[class] text")];
    const spills = label => label.getBBox().x + label.getBBox().width
      > label.parentNode.querySelector("rect").getBBox().width;
    return {
      text: page.body.innerText,
      active: page.querySelectorAll("script, [src], [href]").length,
      overflow: root.scrollWidth - root.clientWidth,
      hidden: [...page.querySelectorAll(".picture")].map(e => e.scrollWidth - e.clientWidth),
      labels: labels.length,
      spilt: labels.filter(spills).length,
      tops: [...page.querySelector(".cards").children].map(card => card.offsetTop),
    };
  }));
};</script>"""


def pages():
    words = [MARKUP, "long" * 50, "日本語" * 10, "a"]
    tags = [MARKUP, "TAG" * 30, *(f"T{i}" for i in range(40))]
    sentences = [[(word, tag), ("a", tags[0])] for word in words for tag in tags]
    model, other = tagger.train(sentences), tagger.train(sentences, "textbook")
    return {
        "explanation": explanation_page(explain(model, [*words * 3, f"un{MARKUP}", "x" * 200])),
        "report": report_page(tagger.evaluate(model, sentences, against=other)),
    }


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    """What the browser found, by page and width."""
    browser = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if not browser:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("needs chromium on PATH")
    folder, sources = tmp_path_factory.mktemp("browser"), pages()
    frames = "".join(
        f'<iframe width="{width}" srcdoc="{html.escape(sources[page])}"></iframe>'
        for page, width in CASES
    )
    harness = folder / "harness.html"
    harness.write_text(f'<!DOCTYPE html><meta charset="utf-8">{MEASURE}{frames}', "utf-8")
    command = [browser, *FLAGS, f"--user-data-dir={folder / 'profile'}", "--dump-dom"]
    dom = subprocess.run(
        [*command, harness.as_uri()], capture_output=True, encoding="utf-8", timeout=120, check=True
    ).stdout
    found = json.loads(html.unescape(re.search("<pre>(.*?)</pre>", dom)[1]))
    return dict(zip(CASES, found, strict=True))


@pytest.mark.parametrize("case", CASES, ids=str)
def test_markup_in_a_token_stays_text_and_nothing_is_fetched(seen, case):
    assert MARKUP in seen[case]["text"]
    assert seen[case]["active"] == 0


@pytest.mark.parametrize("case", CASES, ids=str)
def test_nothing_overflows_the_page(seen, case):
    assert seen[case]["overflow"] == 0


@pytest.mark.parametrize("width", WIDTHS)
def test_the_trellis_wraps_so_that_no_word_is_hidden(seen, width):
    assert seen["explanation", width]["hidden"] == [0]


def test_labels_stay_inside_their_boxes(seen):
    found = seen["explanation", 1200]
    assert found["labels"] > 0 and found["spilt"] == 0


def test_two_models_stand_side_by_side_only_where_there_is_room(seen):
    assert [len(set(seen["report", width]["tops"])) for width in WIDTHS] == [2, 1]
