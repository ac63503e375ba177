import json
from xml.etree import ElementTree

from scripts.bench.data import (
    Data,
    as_jsonl,
    as_plain_documents,
    as_prose,
    as_xml_paragraphs,
    respell,
)


def test_respelling_keeps_shape_and_ending_and_differs_by_repeat():
    spellings = [respell(["Anti-Federalists"], n)["Anti-Federalists"] for n in range(20)]
    assert spellings[0] == "Anti-Federalists"
    assert len(set(spellings)) == 20
    assert all(word.istitle() and word[4] == "-" and word.endswith("sts") for word in spellings)


def test_prose_sets_punctuation_close():
    sentences = [["``", "No", ",", "''", "I", "said", "."], ["Go", "(", "now", ")"]]
    assert "".join(as_prose(sentences)) == "“No,” I said. Go (now)\n\n"


def test_new_words_keep_arriving_in_a_long_text(nltk_data, tmp_path):
    data = Data(tmp_path, quick=True)
    words = data.text(10 * data.held_out_tokens * data.shrink).read_text("utf-8").split()
    size = data.held_out_tokens
    assert len(words) == 10 * size
    at_first = set(words[:size]) - set(data.counts)
    at_last = set(words[-size:]) - set(words[:-size]) - set(data.counts)
    assert 0.9 < len(at_last) / len(at_first) <= 1


def test_records_and_xml_hold_the_same_text_as_the_plain_file():
    sentences = [["``", "A&P", '5"', "\\", "<", "''", "said", "."]] * 300
    plain = "".join(as_plain_documents(sentences))
    records = [json.loads(line)["text"] for line in "".join(as_jsonl(sentences)).splitlines()]
    assert "".join(records) == plain
    assert len(records) > 2 and all(1800 < len(text) < 2200 for text in records[:-1])
    root = ElementTree.fromstring(f"<text>{''.join(as_xml_paragraphs(sentences))}</text>")
    assert [paragraph.text for paragraph in root] == records
