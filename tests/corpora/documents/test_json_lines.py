import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from corpora import DataError

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=30)
SCRAPS = [*"\n\n\r\t  .?\"'-(é\u0301\u200d\ufeff😀", "It ran", "Dr.", "the", "recom-", "1.", "[1]"]
texts = st.lists(st.sampled_from(SCRAPS), max_size=8).map("".join)


def lines(*records):
    return "".join(json.dumps(record) + "\n" for record in records)


@seeded
@given(st.lists(texts, min_size=1, max_size=6), st.sampled_from([7, 1000]))
def test_a_record_is_split_as_it_would_be_alone_and_offsets_count_in_it(files, texts, block):
    content = lines(*({"text": text} for text in texts))
    found = list(map(json.loads, files.tagged("jsonl", content, "jsonl", block=block).splitlines()))
    expected = []
    for number, text in enumerate(texts, 1):
        alone = files.tagged("jsonl", "\ufeff" + text, "text").splitlines()
        expected += [{"id": number, **json.loads(row)} for row in alone]
    assert found == expected


def test_an_id_is_the_field_or_else_the_number_of_the_record(files):
    records = [{"id": "a"}, {"id": 70}, {}, {"id": None}, {"id": 0}, {"id": [1, "x"]}]
    content = "\n" + lines(*({**one, "text": "Hi"} for one in records)).replace("\n", "\r\n\r\n")
    assert [id for id, _ in files.documents(content)] == ["a", 70, 3, 4, 0, '[1, "x"]']


def test_another_field_may_hold_the_text_even_inside_an_object(files):
    content = lines({"a.b": "One", "meta": {"body": "Two"}})
    assert files.documents(content, field="a.b") == [(1, "One")]
    assert files.documents(content, field="meta.body") == [(1, "Two")]
    with pytest.raises(DataError, match=r"line 1: .* 'text'.*--field: 'a.b', 'meta.body'"):
        files.documents(content)


def test_what_only_json_can_spell_keeps_its_length(files):
    assert files.documents('{"text": "a\\ud83db\\u0000c"}') == [(1, "a\ufffdb c")]


BAD_LINES = [
    (b'{"text": "cut', "not valid JSON: unterminated string"),
    (b'{"text": "a"} x', "not valid JSON: extra data"),
    (b'"text"', "expected an object"),
    (b'{"text": null}', "holds null"),
    (b'{"text": ["a"]}', "holds an array"),
    (b'{"body": "a"}', "no field 'text'"),
    (b'{"text": "a\0"}', "NUL"),
    (b'{"text": "a", "x": ' + b"[" * 100_000, "nested deeper"),
    (b'{"text": "a", "x": ' + b"1" * 5000 + b"}", "digits"),
    (b'{"text": "a\\n\\n' + b"b" * 70_000 + b'"}', "a token is longer"),
]


@pytest.mark.parametrize(("line", "why"), BAD_LINES, ids=[why for _, why in BAD_LINES])
def test_a_bad_record_is_refused_or_skipped_with_its_line(files, line, why):
    content = b'{"text": "One\\nmore"}\n\n' + line + b'\n{"text": "Two"}\n'
    with pytest.raises(DataError, match=f"line 3: .*{why}"):
        files.batches(content)
    assert files.sentences(content, skip_bad=True)[-1] == ["Two"]
    assert files.ids == [1, 3]
    assert [(error.line, why in str(error)) for error in files.skipped] == [(3, True)]


def test_bytes_that_break_the_encoding_spoil_only_their_record(files):
    content = b'{"text": "\xff"}\n{"text": "caf\xc3\xa9"}\n'
    assert files.sentences(content, encoding="utf-8", skip_bad=True) == [["café"]]


@pytest.mark.parametrize("block", [50, 10_000])
def test_a_record_past_the_limit_is_refused_or_skipped(files, monkeypatch, block):
    for module in "documents.json_lines", "io.chunking":
        monkeypatch.setattr(f"corpora.{module}.MAX_RECORD_BYTES", 500)
    content = lines({"text": "One"}, {"text": "word " * 400}, {"text": "Two"})
    with pytest.raises(DataError, match=r"line 2: .* larger than the limit"):
        files.batches(content, block=block)
    assert files.sentences(content, block=block, skip_bad=True) == [["One"], ["Two"]]


@pytest.mark.parametrize("indent", [None, 2])
@pytest.mark.parametrize("value", [[{"text": "a"}], [{"text": "a"}, {"text": "b"}]])
def test_a_json_array_is_not_taken_for_prose(files, value, indent):
    with pytest.raises(DataError, match="not JSON Lines"):
        files.batches(json.dumps(value, indent=indent))
