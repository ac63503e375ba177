import json
import math
import random
import re
from pathlib import Path

import pytest
from click.testing import CliRunner

from tagger.cli import hmmtag
from tagger.evaluation.survey import Sample, Survey
from tagger.views.thresholds import thresholds_page


def surveyed(figures):
    survey = Survey()
    for bits in figures:
        survey.add(Sample(bits, "file", f"Text at {bits!r}.", 10, 0.0), True)
    return survey


def rows(page):
    """Each threshold, the share of documents that it keeps, and the samples on its two sides."""
    for row in re.findall(r"<details.*?</details>", page, re.S):
        threshold, share = re.search(r"<span>(-?[\d.]+)</span>.*?>([\d.]+)%", row).groups()
        sides = (re.findall(r"Text at (\S+)\.<", side) for side in row.split("Just rejected"))
        yield float(threshold), float(share), *([*map(float, side)] for side in sides)


@pytest.mark.parametrize(("mean", "spread"), [(3, 0.5), (-0.2, 0.05), (20, 9)])
def test_each_row_says_what_its_threshold_keeps_and_shows_both_sides(mean, spread):
    rng = random.Random(0)
    figures = [rng.gauss(mean, spread) for _ in range(500)] + [math.nan, math.inf]
    found = list(rows(thresholds_page(surveyed(figures), ["brown"], False)))
    assert 10 <= len(found) <= 32
    for threshold, share, below, above in found:
        assert share == round(100 * sum(one <= threshold for one in figures) / len(figures), 1)
        assert below and max(below) <= threshold < min(above, default=math.inf)
        assert above[0] == min(one for one in figures if one > threshold)


@pytest.mark.parametrize("figures", [[], [math.nan], [2.0], [99.0]])
def test_a_page_is_made_of_next_to_nothing(figures):
    assert f"<dd>{len(figures)}</dd>" in thresholds_page(surveyed(figures), ["a", "b"], True)


def test_surveys_merge_in_any_order_and_survive_json():
    figures = [n / 1000 for n in range(100)]
    merged = Survey.from_json(json.loads(json.dumps(surveyed(figures[::-2]).to_json())))
    merged.merge(surveyed(figures[::2]))
    assert merged == surveyed(figures)


def test_the_text_of_a_crawl_stays_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    markup = "</style><script>x</script>\x1b[2J"
    records = [{"id": markup, "text": f"We left. {markup}"}, {"text": ""}, {"text": "xq zvb"}]
    line = ["filter", "--best", "1", "--report", "page.html"]
    assert not CliRunner().invoke(hmmtag, line, "\n".join(map(json.dumps, records))).exit_code
    page = Path("page.html").read_text()
    assert "<script" not in page and "\x1b" not in page and "We left. &lt;/style&gt;" in page
    assert re.search(r"Just kept.*?We left.*?Just rejected.*?xq zvb", page, re.S)
