import csv
import gzip
import io
import json
import lzma
import random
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


def test_only_the_first_byte_order_mark_is_copied(divide):
    line, mark = f"{record(GOOD)}\n".encode(), "\ufeff".encode()
    joined = divide({"a.jsonl": mark + line + mark + line, "b.jsonl": mark + line})[0]
    assert joined == mark + 3 * line
    assert divide({"a.jsonl": line, "b.jsonl": mark + line})[0] == 2 * line


def test_two_encodings_share_no_output_but_ascii_goes_with_either(divide):
    line = record(GOOD, place="un café très réputé") + "\n"
    plain, latin = f"{record(GOOD)}\n".encode(), line.encode("cp1252")
    assert divide({"a": plain, "b": latin, "c": plain})[0] == plain + latin + plain
    divide({"a": line.encode(), "b": plain, "c": latin}, code=1)
    assert "c is not in the encoding of the file before it" in divide.notes


def test_a_rule_does_not_carry_junk_through(cli):
    kept = cli("filter crawls/rule-line.jsonl --max-bits 3.5").stdout
    assert [json.loads(line)["id"] for line in kept.splitlines()] == ["english"]


def test_each_limit_is_on_its_own_figure(cli, jsonl):
    lines = [GOOD, BAD, f"{GOOD} " * 9, "the cat saw a dog ."]
    text, start = "\n".join(lines), "-m toy.hmm -f tokens"
    bits = [row["unrepeated_bits_per_byte"] for row in jsonl(f"score {start} --by document", text)]
    assert cli(f"filter {start} --min-bits {bits[1] - 0.001}", text).stdout == f"{BAD}\n"
    assert (
        cli(f"filter {start} --max-repeated 0.5", text).stdout.splitlines() == lines[:2] + lines[3:]
    )


@pytest.fixture
def shards(jsonl):
    """Three shards with many ties, and a function that gives the lines of the best n of them."""
    rng, words = random.Random(0), ["the dog", "saw", "a cat", "blorf"]
    lines = [
        record(" ".join(rng.choices(words, k=rng.randint(0, 2))), n=n) + "\n" for n in range(60)
    ]
    Path("in").mkdir()
    for name, pack, start in (
        ("a.jsonl", bytes, 0),
        ("b.jsonl.gz", gzip.compress, 20),
        ("c.jsonl.xz", lzma.compress, 40),
    ):
        Path("in", name).write_bytes(pack("".join(lines[start : start + 20]).encode()))
    bits = [row["unrepeated_bits_per_byte"] for row in jsonl("score in -m toy.hmm --by document")]
    order = sorted((one, n) for n, one in enumerate(bits) if one is not None)
    return lambda count: "".join(lines[n] for n in sorted(n for _, n in order[:count]))


@pytest.mark.parametrize(("best", "count"), [("10%", 6), ("0.1%", 1), ("17", 17), ("100%", 60)])
def test_the_best_are_kept_in_their_order_from_files_pipes_and_folders(cli, shards, best, count):
    line, expected = f"filter -m toy.hmm --best {best}", shards(count)
    assert cli(f"{line} in").stdout == expected
    unpack = {"a.jsonl": bytes, "b.jsonl.gz": gzip.decompress, "c.jsonl.xz": lzma.decompress}

    def joined(folder):
        return b"".join(unpack[name](Path(folder, name).read_bytes()) for name in unpack).decode()

    assert cli(line, joined("in")).stdout == expected
    cli(f"{line} in -o out/ --same-names --rejected other/")
    assert joined("out") == expected
    assert sorted((expected + joined("other")).splitlines()) == sorted(joined("in").splitlines())


def test_an_empty_shard_holds_no_document(cli, shards):
    Path("in/0.jsonl.gz").write_bytes(gzip.compress(b""))
    assert "Kept 6 of 60 " in cli("filter in -m toy.hmm --best 10% --add q").stderr


def test_the_same_names_replace_nothing_but_earlier_outputs(cli, shards):
    line = "filter -m toy.hmm --max-bits 9 --same-names"
    cli(f"{line} in -o in/kept/")
    cli(f"{line} in -o in/kept/")
    Path("in/kept/a.jsonl").write_text(record("Something of the user's."))
    assert "would destroy it" in cli(f"{line} in -o in/kept/", code=1).stderr
    assert "would destroy it" in cli(f"{line} in/a.jsonl -o in/", code=1).stderr
    assert "another folder" in cli(f"{line} in -o out/ --rejected out/", code=1).stderr


@pytest.mark.parametrize("output", ["-o out", "-o out/"])
@pytest.mark.parametrize("length", [20, -20])
def test_a_shard_that_cannot_be_read_is_no_bad_document(cli, shards, output, length):
    Path("in/c.jsonl.xz").write_bytes(Path("in/c.jsonl.xz").read_bytes()[:length])
    notes = cli(f"filter in -m toy.hmm --max-bits 9 --skip-bad {output}").stderr
    assert "in/c.jsonl.xz: this xz file is cut short" in notes
    assert "1 shard could not be read" in notes and "bad document" not in notes


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_add_leaves_the_rest_of_a_record_as_it_was(cli, jsonl, encoding):
    start = f'{{ "z":1.10,"big":{10**30},"text":"{GOOD}", "é":{{"q":"}}"}} '
    Path("in.jsonl").write_bytes(f"{start}}} \r\n".encode(encoding))
    (scores,) = jsonl("score in.jsonl -m toy.hmm --by document")
    for command in "score", "filter --min-bits 0":
        line = cli(f"{command} in.jsonl -m toy.hmm --add q").stdout_bytes.decode(encoding)
        assert line.startswith(start) and line.endswith("} \r\n")
        assert {"id": 1} | json.loads(line)["q"] == scores
    assert "has a field 'big' already" in cli("score in.jsonl --add big", code=1).stderr


@pytest.mark.parametrize("mark", ",;\t")
def test_add_gives_a_table_its_columns_however_ragged_the_rows(cli, jsonl, mark):
    rows = ["text|note", f'"{GOOD}"|"a|\n""b"""', GOOD, f"{BAD}|c||", "|d"]
    Path("in.csv").write_text("\n".join(rows).replace("|", mark))
    text = cli("score in.csv in.csv -m toy.hmm --add q").stdout
    found = list(csv.DictReader(io.StringIO(text), delimiter=mark))
    assert [row["note"] for row in found] == [f'a{mark}\n"b"', "", "c", "d"] * 2
    scores = jsonl("score in.csv in.csv -m toy.hmm --by document")
    assert [int(row["q_tokens"]) for row in found] == [row["tokens"] for row in scores]
    assert found[3]["q_bits_per_byte"] == ""


@pytest.mark.parametrize("format", ["-f lines", "-f text", "-f jsonl"])
def test_against_subtracts_what_the_other_model_gives_alone(cli, jsonl, format):
    """The two models split "don't" and "e-mail" differently."""
    texts = ["I don't think the e-mail's here. Mr. Li won't\tgo!", "", GOOD, "We can't. We can't."]
    text = "\n".join(map(record, texts) if "jsonl" in format else texts)
    ours, theirs, both = (
        jsonl(f"score {format} --by document -m {models}", text)
        for models in ("toy.hmm", "english", "toy.hmm --against english")
    )
    for one, other, found in zip(ours, theirs, both, strict=True):
        expected = one["tokens"] and one["bits_per_byte"] - other["bits_per_byte"]
        assert found["bits_difference"] == (pytest.approx(expected) if expected else None)
    if format == "-f lines":
        by_sentence = jsonl("score -f lines -m toy.hmm --against english", text)
        assert [row["bits_difference"] for row in by_sentence] == [
            r["bits_difference"] for r in both
        ]
        assert (
            cli("filter -f lines -m toy.hmm --against english --max-bits -0.1", text).stdout
            == GOOD + "\n"
        )


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("filter", 2, "say what to keep"),
        ("filter --best 0.1", 2, "such as 10%"),
        ("filter --best 101%", 2, "such as 10%"),
        ("filter --max-bits -1", 2, "only with --against"),
        ("filter --max-bits 2 --min-bits 3", 2, "nothing would be kept"),
        ("filter --best 1 --same-names -o out", 2, "-o FOLDER/"),
        ("filter --best 1 -o out.zip", 1, "To compress, use"),
        ("filter --best 1 -m toy.hmm --against textbook.hmm", 1, "unfair"),
        ("score -m toy.hmm --against brown --no-spelling", 1, "unfair"),
        ("score --add q", 1, "no fields for --add"),
        ("score --add q -f lines", 1, "no fields for --add"),
        ("score --add q --to csv", 2, "takes no --to"),
        ("score --add q --by sentence", 2, "whole documents"),
        ("score --field body", 1, "no fields for --field"),
        ("score --field text -f tokens --skip-bad", 1, "no fields for --field"),
        ("tag documents/page.html --field text", 1, "no fields for --field"),
        ("train --untagged - --field text -f tokens", 1, "no fields for --field"),
    ],
)
def test_what_cannot_be_done_is_refused(cli, line, code, message):
    result = cli(line, GOOD, code)
    assert message in result.stderr and result.stdout == ""
