"""Small files of the kinds that lose words or glue them together."""

import pytest

CASES = {
    "element-in-prose.md": ["Put the code in a <script> tag.\n\nThen reload the page."],
    "regex.md": ["T\n\nUse [^a-z] or [^0-9]+ to match."],
    "rule.md": ["Note: read this first.\n\nThe dog ran.\n\nWe left."],
    "fm-comment.md": ["The dog ran."],
    "arrow.srt": ["We left. The score went 1 --> 2 today."],
    "neg.srt": ["-5 degrees is cold. x<y and z>w holds."],
    "cat.srt": ["The dog ran. We left."],
    "crcrlf.srt": ["The dog ran. We left."],
    "whole-seconds.srt": ["The river rose."],
    "blank-in-cue.vtt": ["The river rose. A bird sang."],
    "quoted.tsv": ["We left.\nName\tAnn", "Dogs bark."],
    "space3.csv": ["The soup was cold, so we left."],
    "mlhead.csv": ["We left."],
    "footnote-jats.xml": ["Heat kills cells 12 and germs 3 quickly."],
    "readings.xml": ["The olde dog ran home."],
    "verse.xml": ["ANNA\n\nThe old horses walk home."],
}


@pytest.mark.parametrize("block", [3, 1000])
@pytest.mark.parametrize("name", CASES)
def test_every_word_comes_out(files, data, name, block):
    content = (data / "inputs/readers" / name).read_bytes()
    assert [text for _, text in files.documents(content, name=name, block=block)] == CASES[name]
