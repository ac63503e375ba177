import json
from pathlib import Path

import pytest

GOOD, BAD = "the dog saw a cat .", "a a a a a"


@pytest.fixture
def divide(cli, jsonl, monkeypatch):
    """Filters files at a threshold between the two texts, and gives the bytes of both sides."""
    rows = jsonl("score -m toy.hmm -f lines --by document", f"{GOOD}\n{BAD}\n")
    good, bad = (row["bits_per_byte"] for row in rows)
    assert good < bad

    def run(contents, more="", block=1 << 19, code=0):
        monkeypatch.setattr("corpora.io.streams.BLOCK_BYTES", block)
        for name, content in contents.items():
            Path(name).write_bytes(content)
        outputs = f"--max-bits {(good + bad) / 2} -o kept --rejected other"
        result = cli(f"filter -m toy.hmm {' '.join(contents)} {outputs} {more}", code=code)
        run.notes = result.stderr
        return code or (Path("kept").read_bytes(), Path("other").read_bytes())

    return run


def record(text, **more):
    return json.dumps({"text": text, **more}, ensure_ascii=False)


CASES = {  # the options, what both sides share, a good document and two that are not
    "jsonl": ("", "", record(GOOD, é="é ") + " \n", record(BAD) + "\n", record("") + "\n"),
    "csv": ("", "id;text\n", f'"é\n1";{GOOD}\n', f'2;"{BAD}"\n', "3;\n"),
    "lines": ("-f lines", "", f" {GOOD}\t\n", f"{BAD}\n", "\n"),
    "vertical": (
        *("", "<corpus>\n"),
        *("\n".join(["<doc>", " <s>", *text.split(), "</s>", "</doc>\n"]) for text in (GOOD, BAD)),
        "<doc>\n</doc>\n",
    ),
}


@pytest.mark.parametrize("format", CASES)
@pytest.mark.parametrize(
    ("encoding", "bom", "ending", "block"),
    [
        ("utf-8", "", "\n", 1 << 19),
        ("utf-8", "", "\r\n", 1),
        ("cp1252", "", "\r", 7),
        ("utf-16-le", "\ufeff", "\r\n", 5),
        ("utf-32-be", "\ufeff", "\n", 100),
    ],
)
def test_documents_are_copied_byte_for_byte(divide, format, encoding, bom, ending, block):
    more, shared, good, bad, empty = CASES[format]

    def saved(*documents):
        return (bom + shared + "".join(documents)).replace("\n", ending).encode(encoding)

    found = divide({"in": saved(bad, good, empty, good, bad)}, f"{more} -j 2", block)
    assert found == (saved(good, good), saved(bad, empty, bad))
    assert "Kept 2 of 5 documents." in divide.notes


@pytest.mark.parametrize("block", [9, 1 << 19])
def test_any_other_file_is_one_document(divide, block):
    page = f"<html><p>{GOOD}</p>\r\n<p>{GOOD}</p></html>\n<!-- end -->".encode()
    contents = {"a.txt": f"{BAD}\n".encode(), "b.html": page, "c.txt": b""}
    assert divide(contents, block=block) == (page, contents["a.txt"])


def test_files_are_joined_on_a_new_line_under_one_header(divide):
    row = f"id,text\n1,{GOOD}".encode()
    assert divide({"a.csv": row, "b.csv": row})[0] == row + row[7:]
    divide({"a.csv": row, "b.csv": b"text,id\nHi,1\n"}, code=1)
    assert "another header row" in divide.notes
    divide({"a": GOOD.encode(), "b": GOOD.encode("utf-16")}, code=1)
    assert "not in the encoding" in divide.notes


def test_a_skipped_record_goes_to_neither_side(divide):
    good, bad = (f"{record(text)}\n".encode() for text in (GOOD, BAD))
    assert divide({"in.jsonl": bad + b'{"text"\n' + good}, "--skip-bad") == (good, bad)


def test_a_folder_takes_both_sides_of_each_file(cli):
    cli("filter documents/crawl.jsonl --max-bits 100 -o out/ --rejected out")
    first, empty, last = Path("documents/crawl.jsonl").read_bytes().splitlines(keepends=True)
    assert Path("out/crawl.jsonl.kept").read_bytes() == first + last
    assert Path("out/crawl.jsonl.rejected").read_bytes() == empty


@pytest.mark.parametrize(
    "outputs", ["-o a --rejected ./a", "--rejected -", "--rejected list.txt", "-o a --rejected b/"]
)
def test_the_rejected_need_a_place_of_their_own(cli, outputs):
    cli(f"filter list.txt --max-bits 5 {outputs}", code=2)


def test_records_share_no_output_with_another_format(divide):
    divide({"a.jsonl": record(GOOD).encode(), "b.csv": f"id,text\n1,{GOOD}\n".encode()}, code=1)
    assert "b.csv is csv, after a file of jsonl" in divide.notes and not Path("kept").exists()
