"""Parquet and WARC, read and written, against their own libraries."""

import datetime
import gzip
import io
import json
import sys
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pytest import approx
from warcio.archiveiterator import ArchiveIterator
from warcio.statusandheaders import StatusAndHeaders
from warcio.warcwriter import WARCWriter

import corpora
from corpora.crawls import parquet, parquet_pages, warc

GOOD, BAD = "We took the morning train to the café.", "xq zvb kkj wqp fjd lkq"
HAS_VIEWS = int(pa.__version__.split(".")[0]) >= 21  # that can be written to Parquet
FILTER = "filter --max-bits 5"


@pytest.fixture
def table(folder):
    texts = [GOOD, BAD, None, GOOD, ""] * 4
    columns = {
        "id": pa.array([None, *range(2**60, 2**60 + 19)], pa.int64()),
        "text": texts,
        "meta": [{"body": text, "tags": ["a"] * n} for n, text in enumerate(texts)],
        "seen": pa.array(range(20), pa.timestamp("ns", "UTC")),
        "day": [datetime.date(2020, 1, 2)] * 20,
        "kind": pa.array(["x", "y"] * 10).dictionary_encode(),
    }
    made = pa.table(columns, metadata={"origin": "a test"})
    pq.write_table(made, "in.parquet", row_group_size=7, compression="zstd")
    return pq.read_table("in.parquet")


def same(one, other):
    """Equal tables, whatever their dictionaries."""
    plain = [t.set_column(5, "kind", t["kind"].cast(pa.string())) for t in (one, other)]
    return one.schema.equals(other.schema, check_metadata=True) and plain[0].equals(plain[1])


@pytest.mark.parametrize("block", [100, 1 << 19])
def test_filter_keeps_the_schema_and_the_other_columns(cli, table, monkeypatch, block):
    monkeypatch.setattr("corpora.io.streams.BLOCK_BYTES", block)
    monkeypatch.setattr(parquet, "MOST_SLICES", 2)
    cli(f"{FILTER} in.parquet -j 2 -o kept.parquet --rejected other.parquet")
    good = [row for row in range(20) if row % 5 in (0, 3)]
    assert same(pq.read_table("kept.parquet"), table.take(good))
    assert same(pq.read_table("other.parquet"), table.take(sorted({*range(20)} - {*good})))
    assert pq.read_metadata("kept.parquet").row_group(0).column(1).compression == "ZSTD"


def test_parquet_goes_through_pipes_and_may_have_no_rows(cli, table):
    none = cli("filter --max-bits 0", Path("in.parquet").read_bytes()).stdout_bytes
    again = cli(FILTER, gzip.compress(none)).stdout_bytes
    assert same(pq.read_table(io.BytesIO(again)), table.slice(0, 0))


def test_add_gives_parquet_a_column_for_each_figure(cli, jsonl, table):
    cli("score in.parquet --add q -o out.parquet")
    found, rows = pq.read_table("out.parquet"), jsonl("score in.parquet --by document")
    assert same(found.select(table.column_names), table)
    assert [row.pop("id") for row in rows] == [1, *range(2**60, 2**60 + 19)]
    assert found.column_names[6:] == [f"q_{key}" for key in rows[0]]
    assert found["q_bits_per_byte"].to_pylist() == approx([row["bits_per_byte"] for row in rows])
    assert "already" in cli("score out.parquet --add q -o again.parquet", code=1).stderr


def test_only_the_columns_that_are_needed_are_read(table):
    chunk = pq.read_metadata("in.parquet").row_group(0).column(1)
    with open("in.parquet", "r+b") as file:
        file.seek(chunk.dictionary_page_offset)
        file.write(b"\xff" * chunk.total_compressed_size)
    texts = [one.text for one in corpora.read_documents("in.parquet", field="meta.body")]
    assert texts == [text or "" for text in table["text"].to_pylist()]
    with pytest.raises(corpora.DataError, match="cannot be read as Parquet"):
        list(corpora.read_documents("in.parquet"))


@pytest.mark.parametrize("kind", ["large_string", "binary", *["string_view"] * HAS_VIEWS])
def test_any_kind_of_string_is_text(cli, kind):
    pq.write_table(pa.table({"Text": pa.array([BAD, GOOD]).cast(kind)}), "in.parquet")
    cli(f"{FILTER} in.parquet -o kept.parquet")
    assert pq.read_table("kept.parquet")["Text"].cast(pa.string()).to_pylist() == [GOOD]


def test_a_bad_row_is_named_or_skipped(cli, jsonl):
    pq.write_table(pa.table({"text": [b"Hi", b"\xff", b"x" * 70_000, b"Bye"]}), "in.parquet")
    assert "in.parquet, row 2: its text is not valid" in cli("tag in.parquet", code=1).stderr
    assert "in.parquet, row 3: a token is" in cli("tag in.parquet --skip-bad").stderr
    assert [row["id"] for row in jsonl("score in.parquet --by document --skip-bad")] == [1, 4]


@pytest.mark.parametrize("version", ["1.0", "2.0"])
def test_a_page_past_the_limit_is_refused_before_it_is_unpacked(cli, monkeypatch, version):
    texts = pa.table({"text": [f"Line {n}" for n in range(3000)] + ["a " * 150_000]})
    settings = {"data_page_size": 2000, "dictionary_pagesize_limit": 2000, "compression": "zstd"}
    pq.write_table(texts, "in.parquet", data_page_version=version, **settings)
    chunk = pq.read_metadata("in.parquet").row_group(0).column(0)
    with open("in.parquet", "rb") as file:
        sizes = [page.unpacked_bytes for page in parquet_pages.pages(file, chunk)]
    assert len(sizes) > 2 and sum(sizes) == approx(chunk.total_uncompressed_size, rel=0.02)
    monkeypatch.setattr(parquet, "MAX_RECORD_BYTES", 50_000)
    assert (
        "a page of the row group that starts here is larger" in cli("tag in.parquet", code=1).stderr
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tag in.parquet --field body", "Choose one with --field: 'id', 'text'"),
        ("tag in.parquet --field seen", "holds timestamp"),
        ("tag in.parquet -o out.parquet", "would hold slash, and not parquet"),
        ("tag in.parquet -o out/ --same-names", "would hold slash, and not parquet"),
        (f"{FILTER} in.parquet -o out.jsonl", "would hold parquet, and not jsonl"),
        (f"{FILTER} documents/crawl.jsonl -o out.parquet", "would hold jsonl, and not parquet"),
        (f"{FILTER} documents/crawl.jsonl --rejected out.warc.gz", "would hold jsonl"),
        (f"{FILTER} in.parquet narrow.parquet -o out", "has other columns"),
        (f"{FILTER} in.parquet documents/crawl.jsonl -o out", "is jsonl, after a file of parquet"),
    ],
)
def test_what_cannot_be_done_is_refused(cli, table, line, message):
    pq.write_table(table.select(["text"]), "narrow.parquet")
    assert message in cli(line, code=1).stderr
    assert not any(path.is_file() for path in [*Path().glob("out*"), *Path().glob("out/*")])


def test_a_missing_extra_is_no_bad_shard_to_skip(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "warcio.recordloader", None)
    assert "[warc]" in cli("tag crawls/two.warc.wet --skip-bad", code=1).stderr


PAGES = {  # by address: the HTTP headers, the body, and the text
    "http://example.invalid/latin": (
        [("Content-Type", "text/html; charset=ISO-8859-1")],
        f"<script>zzz()</script><p>{GOOD}".encode("latin-1"),
        GOOD,
    ),
    "http://example.invalid/junk": ([("Content-Type", "text/plain")], BAD.encode(), BAD),
    "http://example.invalid/logo": ([("Content-Type", "image/png")], b"\x89PNG\0\r\n\r\n", ""),
    "http://example.invalid/packed": (
        [("Content-Encoding", "gzip"), ("Transfer-Encoding", "chunked")],
        b"%x\r\n%b\r\n0\r\n\r\n" % (len(body := gzip.compress(f"<p>{GOOD}".encode())), body),
        GOOD,
    ),
}


@pytest.fixture
def archive(folder):
    with open("in.warc.gz", "wb") as file:
        writer = WARCWriter(file)
        writer.write_record(writer.create_warcinfo_record("in.warc.gz", {"software": "a test"}))
        for address, (headers, body, _) in PAGES.items():
            asked = StatusAndHeaders("GET / HTTP/1.1", [], is_http_request=True)
            answer = StatusAndHeaders("200 OK", headers, "HTTP/1.1")
            for kind, http, payload in ("request", asked, b""), ("response", answer, body):
                record = writer.create_warc_record(
                    address, kind, io.BytesIO(payload), len(payload), http_headers=http
                )
                writer.write_record(record)
    return gzip.decompress(Path("in.warc.gz").read_bytes())


def headers(path, name):
    """One header of each record, with the digests checked."""
    with open(path, "rb") as file:
        records = ArchiveIterator(file, check_digests="raise")
        return [(one.raw_stream.read(), one.rec_headers[name])[1] for one in records]


@pytest.mark.parametrize("block", [50, 1 << 19])
def test_each_response_is_a_document_with_its_address(archive, monkeypatch, block):
    monkeypatch.setattr("corpora.io.streams.BLOCK_BYTES", block)
    found = {one.id: one.text.strip() for one in corpora.read_documents("in.warc.gz")}
    assert found == {address: text for address, (_, _, text) in PAGES.items()}


def test_filter_writes_warc_with_each_request_beside_its_response(cli, archive):
    cli(f"{FILTER} in.warc.gz -o kept.warc.gz --rejected other.warc --add Quality")
    latin, junk, logo, packed = PAGES
    assert headers("kept.warc.gz", "WARC-Target-URI") == [None, latin, latin, packed, packed]
    assert headers("other.warc", "WARC-Target-URI") == [None, junk, junk, logo, logo]
    added = [one and json.loads(one)["tokens"] for one in headers("kept.warc.gz", "Quality")]
    assert added == [None, None, 9, None, 9]


def test_a_wet_record_is_copied_byte_for_byte(cli):
    whole = Path("crawls/two.warc.wet").read_bytes()
    assert cli(f"{FILTER} crawls/two.warc.wet").stdout_bytes == whole[: whole.rindex(b"WARC/1.0")]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"Length: 35", b"Length: 350", "record 2: this WARC file is cut short"),
        (b"Length: 35", b"Length: 20", "record 2: the record does not end where"),
        (b"Content-Length: 35", b"Size: 35", "record 2: its header is cut short"),
        (b"Length: 35", b"Length: 99999999999", "record 2: a record is larger than the limit"),
    ],
)
def test_a_damaged_warc_keeps_the_records_before_the_fault(cli, old, new, message):
    damaged = Path("crawls/two.warc.wet").read_bytes().replace(old, new)
    assert message in cli("score -o out", damaged, code=1).stderr
    result = cli("score --by document --skip-bad", damaged)
    assert result.stdout.count("\n") == 1 and "1 shard could not be read" in result.stderr


def test_a_record_past_the_limit_is_skipped_without_being_held(cli, monkeypatch):
    monkeypatch.setattr(warc, "MAX_RECORD_BYTES", 200)
    monkeypatch.setattr("corpora.io.streams.BLOCK_BYTES", 64)
    result = cli("score crawls/two.warc.wet --by document --skip-bad")
    assert result.stdout.endswith("/1\n") and "Skipped 1 bad document" in result.stderr
