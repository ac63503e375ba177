import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import corpora
from corpora.batch import Batch
from corpora.formats.delimited import token_lines
from corpora.kernels import columns
from corpora.writing import Labels, Paths, Tagging, writer

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)
FEW = {"min_size": 1, "max_size": 4}
NAMES = ["N", "V"]
BATCH = Batch.of([["a", "b"], [], ["c"]])  # the last sentence is impossible
TAGS = np.int32([0, 1, -1])
PATHS = Paths(np.int32([0, 2, 2, 2]), np.array([-0.5, -2.25]), np.int32([0, 1, 1, 1]))
CONFIDENT = {
    "columns": {"confidence": np.array([0.75, 1.0, np.nan])},
    "order": ["word", "tag", "confidence"],
}
MIXED = {
    "columns": {
        "lemma": Labels(np.int32([1, 0, -1]), ["=x y", "<a>"]),
        "known": np.array([True, False, True]),
    },
    "order": ["lemma", "known", "word"],
}


def render(format, batch, tagging):
    out = writer(format)
    return (out.header(tagging.order) + out.finish(out.render(batch, tagging)) + out.end()).decode()


@pytest.mark.parametrize(
    ("format", "extra", "expected"),
    [
        ("slash", {}, "a/N b/V\n\nc/_\n"),
        ("slash", CONFIDENT, "a/N/0.75 b/V/1.0\n\nc/_/_\n"),
        ("slash", {"paths": PATHS}, "a/N b/V\t-0.5\na/V b/V\t-2.25\n\nc/_\t-inf\n"),
        ("slash", MIXED, "<a>/1/a =x\xa0y/0/b\n\n_/1/c\n"),
        ("tsv", MIXED, "<a>\t1\ta\n=x y\t0\tb\n\n_\t1\tc\n\n"),
        ("vertical", MIXED, "<s>\n&lt;a&gt;\t1\ta\n=x y\t0\tb\n</s>\n<s>\n_\t1\tc\n</s>\n"),
        (
            "csv",
            MIXED,
            "sentence,position,lemma,known,word\n1,1,<a>,1,a\n1,2,'=x y,0,b\n2,1,,1,c\n",
        ),
        ("tsv", {}, "a\tN\nb\tV\n\nc\t_\n\n"),
        ("tsv", CONFIDENT, "a\tN\t0.75\nb\tV\t1.0\n\nc\t_\t_\n\n"),
        (
            "tsv",
            {"paths": PATHS},
            "# path = 1, log_prob = -0.5\na\tN\nb\tV\n\n"
            "# path = 2, log_prob = -2.25\na\tV\nb\tV\n\n"
            "# path = 1, log_prob = -inf\nc\t_\n\n",
        ),
    ],
)
def test_empty_and_impossible_sentences_keep_their_place(format, extra, expected):
    assert render(format, BATCH, Tagging(TAGS, NAMES, **extra)) == expected


def test_jsonl_holds_confidence_and_paths_together():
    lines = render("jsonl", BATCH, Tagging(TAGS, NAMES, **CONFIDENT, paths=PATHS))
    paths = [{"tags": ["N", "V"], "log_prob": -0.5}, {"tags": ["V", "V"], "log_prob": -2.25}]
    assert list(map(json.loads, lines.splitlines())) == [
        {"tokens": ["a", "b"], "tags": ["N", "V"], "confidence": [0.75, 1.0], "paths": paths},
        {"tokens": [], "tags": [], "confidence": [], "paths": []},
        {"tokens": ["c"], "tags": None, "confidence": None, "paths": []},
    ]


def test_jsonl_has_a_key_for_each_further_column():
    lines = render("jsonl", BATCH, Tagging(TAGS, NAMES, **MIXED)).splitlines()
    assert lines[0].endswith('"tags": ["N", "V"], "lemmas": ["<a>", "=x y"], "known": [1, 0]}')
    assert json.loads(lines[2]) == {"tokens": ["c"], "tags": None, "lemmas": None, "known": [1]}


def test_other_formats_refuse_confidence_with_paths():
    with pytest.raises(corpora.DataError, match="--to jsonl"):
        render("slash", BATCH, Tagging(TAGS, NAMES, **CONFIDENT, paths=PATHS))


@pytest.mark.parametrize("format", ["slash", "tsv", "conllu", "jsonl", "vertical"])
def test_a_batch_with_no_sentences_writes_nothing(format):
    assert render(format, Batch.of([]), Tagging(np.int32([]), NAMES)) == ""


@pytest.mark.parametrize("tags", [[0, 2, 0], [0, -2, 0], [0], []])
def test_tags_that_do_not_fit_never_reach_a_kernel(tags):
    with pytest.raises(ValueError, match="each token needs a tag"):
        render("slash", BATCH, Tagging(np.int32(tags), NAMES))


@seeded
@given(st.lists(st.lists(st.text(max_size=20), max_size=4), max_size=4), st.text('a\\"\té'))
def test_jsonl_carries_any_token_and_tag(sentences, name):
    batch = Batch.of(sentences)
    lines = render("jsonl", batch, Tagging(np.zeros(len(batch.starts), np.int32), [name]))
    expected = [{"tokens": tokens, "tags": [name] * len(tokens)} for tokens in sentences]
    assert list(map(json.loads, lines.splitlines())) == expected


@pytest.mark.parametrize("format", ["slash", "tsv", "conllu"])
@seeded
@given(st.lists(st.lists(st.text("a/#%(\\_é字1", min_size=1, max_size=20), **FEW), **FEW))
def test_output_reads_back_the_same(files, format, sentences):
    batch, names = Batch.of(sentences), ["NN", "#", "PRP$"]
    tags = np.int32((batch.ends - batch.starts) % 3)
    text = render(format, batch, Tagging(tags, names, {"upos": Labels(tags, names)}))
    expected = [[(word, names[len(word.encode()) % 3]) for word in words] for words in sentences]
    assert list(corpora.load(files.holding(text), format=format)) == expected


def test_a_space_inside_a_token_does_not_split_it(files):
    assert files.tagged("slash", "New York\n", "tsv") == "New\xa0York/C\n"
    assert files.tagged("tsv", "New York\n", "tsv") == "New York\tC\n\n"
    assert files.tagged("slash", "a b\n", "chars") == "a/B ␣/B b/B\n"


@pytest.mark.parametrize("format", ["text", "lines"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("block", [1, 5, 1000])
def test_offsets_index_the_decoded_file(files, format, encoding, block):
    text = "The cafe\u0301 shut 😀.\r\n\r\n“Why?” he said.\rWe left.\r\n"
    lines = files.tagged("jsonl", text.encode(encoding), format, block=block).splitlines()
    rows = list(map(json.loads, lines))
    tokens = [token for row in rows for token in row["tokens"]]
    assert tokens == [text[start:end] for row in rows for start, end in row["offsets"]]
    assert "".join(tokens) == "".join(text.split())


def test_token_lines_join_each_sentence_with_spaces():
    assert token_lines(BATCH).cells() == [b"a b", b"", b"c"]


@seeded
@given(st.lists(st.floats(-1e15, 1e15) | st.sampled_from([math.nan, -math.inf, 0.9999999])))
def test_numbers_are_json_within_their_rounding(values):
    written = [json.loads(cell) for cell in columns.numbers(values, 6).cells()]
    expected = [
        pytest.approx(x, abs=5.1e-7, rel=1e-15) if math.isfinite(x) else None for x in values
    ]
    assert written == expected


def test_one_long_lemma_needs_no_room_for_every_token():
    batch, ids = Batch.of([["a"] * 40_000]), np.zeros(40_000, np.int32)
    lemmas = Labels(np.int32(np.arange(40_000) == 0), ["a", "b" * 60_000])
    line = render("jsonl", batch, Tagging(ids, NAMES, {"lemma": lemmas}, ["lemma"]))
    assert json.loads(line)["lemmas"][:2] == ["b" * 60_000, "a"]
