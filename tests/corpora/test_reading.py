import gzip
import io
import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import corpora
from corpora import DataError
from corpora.io import chunking
from corpora.reading import FORMATS, TAGGED_FORMATS, open_input
from corpora.tokenizer import Conventions

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)
WORD = "1\tHi\t_\tINTJ\tUH\t_\t_\t_\t_\t_\n"
SCRAPS = [
    *(text.encode() for text in [*'\n\n\r\t\t  "/()#.1é\u0301\ufeff\u2028', "\r\n", "\n\n", WORD]),
    *(b"word", b"tag", b"a/B", b"(A b)", b"a\tB\n", b"It ran. ", b"\xe9", b"\xff\xfe", b"\x1f\x8b"),
]
junk = st.lists(st.sampled_from(SCRAPS), max_size=25).map(b"".join) | st.binary(max_size=40)


def test_tokens_keep_line_alignment_and_split_only_at_spaces_and_tabs(files, data):
    assert files.sentences((data / "inputs/aligned.tokens").read_bytes(), "tokens") == [
        ["We", "walked", "home", "."],
        [],
        [],
        ["It", "rained\u2028all", "day", "."],
        ["They", "paid", "10\xa0000", "dollars", "."],
    ]


@seeded
@given(st.text("ab é\t\n\r\x0b\x0c\x1c\x85\xa0", max_size=40), st.integers(1, 50))
def test_tokens_match_a_regular_expression(files, text, block):
    long = "x".join([text] * 7)  # the kernel takes 64 bytes at a time
    for content, size in (text, block), (long, block), (long, 5000):
        lines = [line.decode() for line in content.encode().splitlines()]
        expected = [re.findall("[^ \t]+", line) for line in lines]
        assert files.sentences(content, "tokens", block=size) == expected


def test_chars_keep_accents_and_inner_spaces(files):
    expected = [["a", "e\u0301", " ", "字"], [], ["😀"]]
    assert files.sentences(" ae\u0301 字 \r\n \n😀", "chars") == expected


@pytest.mark.parametrize("format", [None, *(one for one in FORMATS if one != "parquet")])
def test_an_empty_file_has_no_sentences(files, format):
    assert files.sentences(b"", format) == []


def test_tsv_to_be_tagged_needs_no_tags(files):
    assert files.sentences("New York\nis\tVBZ\n\n\nbig", "tsv") == [["New York", "is"], ["big"]]


@pytest.mark.parametrize("format", [None, *FORMATS])
@seeded
@given(junk, st.integers(1, 9), st.sampled_from(["jsonl", "conllu"]))
def test_any_bytes_give_one_result_wherever_they_are_cut(files, format, content, block, to):
    def outcome(block):
        try:
            return files.tagged(to, content, format, block=block)
        except DataError:
            return None

    assert outcome(block) == outcome(1000)


@pytest.mark.parametrize("format", [None, *TAGGED_FORMATS])
@seeded
@given(junk)
def test_any_bytes_give_a_corpus_or_an_error_that_names_the_file(files, format, content):
    path = files.holding(content)
    try:
        corpus = corpora.load(path, format=format)
    except DataError as error:
        assert str(error).startswith(path)
    else:
        assert all(corpus) and all(corpus.words) and all(corpus.fine_tags)


@pytest.mark.parametrize(
    ("format", "content", "expected"),
    [
        ("tokens", b"a\n", ["a"]),
        ("tokens", b"a\r", ["a"]),
        ("lines", b"caf\xe9!\n", ["café", "!"]),
        ("tokens", "a\n".encode("utf-16"), ["a"]),
        ("tokens", gzip.compress(b"a\n", mtime=0)[:-8], ["a"]),
        ("bracketed", b"(S\n(A b))\n", ["b"]),
        (None, b"a\tDT\n\n", ["a"]),
        (None, b'{"text":"Hi"}\n', ["Hi"]),
        (None, b"<s>\nHi\n</s>\n", ["Hi"]),
        (None, b"<doc><p>Hi</p><p>you</p>\n", ["Hi"]),
        (None, b"Hi.\n", ["Hi", "."]),
        (None, WORD.encode() + b"\n", ["Hi"]),
        (None, b"It ran.\n\nWe sat down.\n\n", ["It", "ran", "."]),
    ],
)
def test_a_sentence_is_given_while_its_pipe_is_still_open(monkeypatch, format, content, expected):
    def first_sentence():
        with open_input("-", format, None, Conventions(), lambda note: None) as source:
            assert source.size is None
            return next(source.pieces()).batch().sentences()[0]

    reader, writer = os.pipe()
    with open(reader) as stdin, ThreadPoolExecutor() as pool, open(writer, "wb", 0) as pipe:
        monkeypatch.setattr(sys, "stdin", stdin)
        pipe.write(content)
        assert pool.submit(first_sentence).result(timeout=30) == expected


def test_typing_at_a_terminal_is_a_sentence_a_line(monkeypatch):
    class Terminal(io.BytesIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(Terminal()))
    with open_input("-", None, None, Conventions(), print) as source:
        assert source.format == "lines"


def test_piece_sizes_add_up_to_the_size_of_the_file(files):
    content = "é b\n".encode("utf-16") * 3
    with open_input(files.holding(content), "tokens", None, Conventions(), print) as source:
        assert sum(piece.size for piece in source.pieces()) == source.size == len(content)


def test_text_with_no_punctuation_or_line_ends_comes_in_bounded_pieces(files):
    batches = files.batches("word " * 60_000, "text", block=20_000)
    assert sum(len(batch.starts) for batch in batches) == 60_000
    assert max(len(batch.text) for batch in batches) < 100_000


def test_very_long_sentences_pass(files):
    assert files.batches("A" * 1_000_000, "chars")[0].bounds.tolist() == [0, 1_000_000]
    assert files.batches("word " * 100_000, "tokens")[0].bounds.tolist() == [0, 100_000]


def test_input_past_a_limit_is_refused_with_its_line(files, monkeypatch):
    with pytest.raises(DataError, match=r"line 2: a token is longer than .* 65,536 bytes"):
        files.batches("a\n" + "b" * 65_537, "tokens")
    monkeypatch.setattr(chunking, "MAX_SENTENCE_TOKENS", 40_000)
    with pytest.raises(DataError, match=r"line 2: a sentence is longer than .* 40,000 tokens"):
        files.batches("a\n" + "b " * 40_001, "tokens")
    monkeypatch.setattr(chunking, "MAX_SENTENCE_BYTES", 1 << 20)
    with pytest.raises(DataError, match="line 3: no sentence ends within the limit of 1 MB"):
        files.batches("a\n\n" + "b\n" * 600_000, "tsv")


def test_an_endless_word_in_running_text_is_refused_at_the_first_block(files):
    path = files.holding("a" * 2_000_000)
    with open_input(path, "text", None, Conventions(), print) as source:
        piece = next(source.pieces())
        assert piece.size < 1_000_000
        with pytest.raises(DataError, match="line 1: a token is longer"):
            piece.batch()


def test_a_missing_file_or_a_folder_is_refused(tmp_path):
    for path in (tmp_path / "absent", tmp_path):
        with (
            pytest.raises(DataError, match="cannot be read"),
            open_input(str(path), None, None, Conventions(), print),
        ):
            pass


@pytest.mark.parametrize("unit", ["a,", "é;", "(", '{"k":1},'])
def test_running_text_with_no_spaces_is_cut_alike_however_it_arrives(files, monkeypatch, unit):
    monkeypatch.setattr("corpora.formats.plain.LONGEST_RUN", 1_000)
    monkeypatch.setattr("corpora.formats.plain.MAX_TOKEN_BYTES", 100)
    text = "It began.\n" + unit * 3_000 + " and ended.\n"
    sentences = files.sentences(text, "text", block=700)
    assert sentences == files.sentences(text, "text", block=333)
    assert max(map(len, sentences)) <= 1_000
    assert "".join(map("".join, sentences)) == "".join(text.split())
