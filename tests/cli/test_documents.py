"""`tag` and `score` on documents, folders and bad input, and their outputs in real readers."""

import csv
import gzip
import io
import json
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import corpora

ROOT = Path(corpora.__file__).parent.parent
AWKWARD = ["=SUM(A1)", "+1", "-", "@home", "'-", "a,b", 'say"', "x;y", "<&>", "a_b", "é"]


def words(result):
    return [" ".join(json.loads(row)["tokens"]) for row in result.stdout.splitlines()]


def table(result):
    return list(csv.DictReader(io.StringIO(result.stdout)))


@pytest.fixture
def shelf(folder):
    """A folder of two documents, with files that are none."""
    contents = {
        "b/two.html": "<p>It hid.</p>",
        "one.txt": "We ran.",
        "README": "No",
        ".git/x": "No",
    }
    for name, content in contents.items():
        (path := folder / "shelf" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content)


@pytest.mark.parametrize(
    ("name", "format", "expected"),
    [
        ("documents/page.html", "html", ["A walk", "The dog ran & hid .", "We didn't care ."]),
        ("documents/doc.xml", "xml", ["The dog ran .", "It hid ."]),
        ("documents/corpus.vrt", "vertical", ["Dogs bark", "We left"]),
        ("documents/reviews.tsv", "csv", ["The soup was cold .", "We loved it ."]),
        (
            "documents/reviews.csv",
            "csv",
            ["The soup was cold .", "Good food , slow service", "We left early"],
        ),
        ("documents/film.srt", "subtitles", ["I never said that he left ."]),
        ("documents/notes.md", "markdown", ["It is very fast .", "See the guide ."]),
        ("corpora/underscore.txt", "underscore", ["The dog ran .", "A cat sat ."]),
        ("prose/one-column.txt", "a token a line", ["We want to work .", "Dogs watch the birds ."]),
    ],
)
@pytest.mark.parametrize("how", ["named", "piped", "windows"])
def test_each_format_is_recognised_and_named(cli, name, format, expected, how):
    content = Path(name).read_text()
    saved = gzip.compress(content.replace("\n", "\r\n").encode("utf-16"))
    stdin = {"named": "", "piped": content, "windows": saved}[how]
    result = cli(f"tag -t jsonl {name if how == 'named' else '-'}", stdin)
    assert words(result) == expected
    assert f"read as {format}" in result.stderr


@pytest.mark.parametrize("name", ["numbered-heading", "interview", "placeholder"])
def test_prose_with_tabs_or_angle_brackets_stays_prose(cli, name):
    result = cli(f"tag -t jsonl prose/{name}.txt")
    expected = "".join(Path(f"prose/{name}.txt").read_text().split())
    assert ("".join(words(result)).replace(" ", ""), result.stderr) == (expected, "")


def test_a_damaged_tsv_file_names_its_line(cli):
    assert "line 3" in cli("tag corpora/empty-token.tsv", code=1).stderr


@pytest.mark.parametrize("name", ["page.html", "reviews.csv", "crawl.jsonl", "film.srt", "doc.xml"])
def test_offsets_count_in_the_text_that_python_gives(jsonl, name):
    texts = {one.id: one.text for one in corpora.read_documents(f"documents/{name}")}
    rows = jsonl(f"tag documents/{name}")
    assert rows
    for row in rows:
        assert [texts[row.get("id")][start:end] for start, end in row["offsets"]] == row["tokens"]


def test_each_output_names_the_record(cli, jsonl):
    line = "tag documents/crawl.jsonl"
    assert [row["id"] for row in jsonl(line)] == ["a", "a", "c"]
    assert [row["id"] for row in jsonl("score documents/crawl.jsonl")] == ["a", "a", "c"]
    rows = table(cli(f"{line} -t csv"))
    assert sorted({(row["id"], row["sentence"]) for row in rows}) == [
        ("a", "1"),
        ("a", "2"),
        ("c", "3"),
    ]
    comments = [one for one in cli(f"{line} -t conllu").stdout.splitlines() if "id = " in one]
    assert comments == [
        *("# newdoc id = a", "# sent_id = 1", "# sent_id = 2", "# newdoc id = c", "# sent_id = 3")
    ]
    tree = ElementTree.fromstring(f"<all>{cli(f'{line} -t vertical').stdout}</all>")
    assert [(text.get("id"), len(text)) for text in tree] == [("a", 2), ("b", 0), ("c", 1)]


def test_each_output_names_the_file_of_a_folder(cli, jsonl, shelf):
    names = ["shelf/one.txt", "shelf/b/two.html"]
    assert [row["file"] for row in jsonl("tag shelf")] == names
    assert [row["file"] for row in jsonl("score shelf --by document")] == names
    assert [row["file"] for row in table(cli("score shelf -t csv"))] == names
    assert [row["file"] for row in table(cli("tag shelf -t csv"))][::3] == names
    lines = cli("tag shelf -t conllu").stdout.splitlines()
    assert [one[14:] for one in lines if one.startswith("# newdoc id = ")] == names
    result = cli("tag shelf -t vertical")
    assert [text.get("id") for text in ElementTree.fromstring(f"<a>{result.stdout}</a>")] == names
    assert "Left out shelf/README" in result.stderr
    assert "file" not in jsonl("tag shelf/one.txt")[0]


def test_a_folder_takes_an_output_for_each_input_and_is_not_read_again(cli, shelf):
    for _ in range(2):
        cli("tag shelf -o shelf/out/ -t vertical")
    outputs = {path.as_posix() for path in Path("shelf/out").rglob("*") if path.is_file()}
    assert outputs == {"shelf/out/one.txt.vertical", "shelf/out/b/two.html.vertical"}
    alone = cli("tag shelf/b/two.html -t vertical").stdout
    assert Path("shelf/out/b/two.html.vertical").read_text() == alone
    assert "both read and written" in cli("tag shelf -o shelf", code=1).stderr


def test_no_cell_of_csv_is_a_formula(cli):
    record = json.dumps({"id": "=1,2", "text": "Hi"})
    assert table(cli("tag -t csv", record))[0]["id"] == "'=1,2"
    rows = table(cli("tag -f tokens -t csv --confidence", " ".join(AWKWARD)))
    assert [row["word"] for row in rows] == ["'" + word for word in AWKWARD[:5]] + AWKWARD[5:]
    assert [row["position"] for row in rows] == [str(at + 1) for at in range(len(AWKWARD))]
    assert all(0 < float(row["confidence"]) <= 1 for row in rows)


@pytest.mark.parametrize("format", ["csv", "vertical", "underscore"])
def test_output_reads_back_as_the_same_corpus(cli, jsonl, format):
    text = " ".join(AWKWARD) + "\nWe ran .\n"
    cli(f"tag -f tokens --tagset penn -t {format} -o out.gz", text)
    rows = jsonl("tag -f tokens --tagset penn", text)
    expected = [list(zip(row["tokens"], row["tags"], strict=True)) for row in rows]
    assert list(corpora.load("out.gz")) == expected
    assert gzip.decompress(Path("out.gz").read_bytes()).count(b"We") == 1


def test_nltk_reads_underscore_output(cli, jsonl):
    from nltk.tag import str2tuple

    (row,) = jsonl("tag -f tokens", " ".join(AWKWARD))
    tokens = cli("tag -f tokens -t underscore", " ".join(AWKWARD)).stdout.split()
    assert [str2tuple(token, "_") for token in tokens] == list(
        zip(AWKWARD, row["tags"], strict=True)
    )


def test_vertical_tags_go_in_the_column_that_is_named(cli):
    output = cli("tag --tag-column 3", "<s>\nWe\twe\n</s>\n").stdout
    assert output == "<s>\nWe\twe\tPRON\n</s>\n"


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("tag -o out.conllu", "add --to conllu"),
        ("tag -o out.csv.gz", "add --to csv"),
        ("tag -o out.xlsx", "use --to csv"),
        ("score -o out.jsonl", "add --to jsonl"),
        ("score -o out.conllu", "--to chooses"),
        ("tag -t vertical -o out.vrt", None),
        ("tag -o out.txt", None),
    ],
)
def test_an_output_named_for_another_format_gets_a_note(cli, line, advice):
    notes = cli(line, "We ran.").stderr
    assert advice in notes if advice else not notes


@pytest.mark.parametrize("more", ["", "--scheduler local"])
@pytest.mark.parametrize("url", ["s3://bucket/out", "s3://bucket/out/"])
def test_a_url_is_refused_as_the_output(cli, url, more):
    assert "is a URL" in cli(f"tag wrapped.txt -o {url} {more}", code=1).stderr
    assert not Path("s3:").exists()


@pytest.mark.parametrize("arguments", ['"The dog ran."', "The dog ran."])
def test_a_sentence_in_place_of_a_file_gets_the_command_that_was_meant(cli, arguments):
    assert "echo 'The dog ran.' | hmmtag tag" in cli(f"tag {arguments}", code=1).stderr


def test_a_bad_record_names_the_file_the_line_and_the_flag(cli):
    Path("crawl.jsonl").write_text('{"text": "One"}\n{"text": \n{"text": "Two"}\n')
    error = cli("tag crawl.jsonl", code=1).stderr
    assert "crawl.jsonl, line 2" in error and "--skip-bad" in error
    result = cli("tag crawl.jsonl --skip-bad -t jsonl")
    assert words(result) == ["One", "Two"]
    assert "line 2" in result.stderr and "Skipped 1 bad document in all" in result.stderr


@pytest.mark.parametrize("jobs", [1, 3])
def test_a_file_that_proves_bad_late_leaves_nothing(cli, shelf, monkeypatch, jobs):
    monkeypatch.setattr("corpora.io.streams.BLOCK_BYTES", 40)
    expected = cli("tag shelf -t conllu").stdout
    Path("shelf/a.xml").write_text("<a>" + "<p>Good so far.</p>\n" * 20 + "</b>")
    Path("shelf/z.pdf").write_text("%PDF-1.7")
    assert "a.xml, line 21" in cli(f"tag shelf -j {jobs}", code=1).stderr
    result = cli(f"tag shelf -t conllu --skip-bad -j {jobs}")
    assert result.stdout == expected
    assert "Skipped 2 bad documents in all" in result.stderr
    assert "--skip-bad" in cli(f"tag shelf -o out/ -j {jobs}", code=1).stderr
    cli(f"tag shelf -o out/ --skip-bad -j {jobs}")
    assert sorted(path.name for path in Path("out").iterdir()) == ["b", "one.txt.tagged"]


def test_a_bad_line_that_is_skipped_keeps_its_place(cli, jsonl):
    text = b"One\n" + b"x" * 70_000 + b"\na\0b\nTwo\n"
    assert words(cli("tag -f lines --skip-bad -t jsonl", text)) == ["One", "", "", "Two"]
    assert [row["id"] for row in jsonl("score -f lines --skip-bad --by document", text)] == [1, 4]


def test_a_missing_file_is_not_a_bad_document(cli):
    assert "cannot be read" in cli("tag absent.txt wrapped.txt --skip-bad", code=1).stderr


def test_many_files_with_the_same_note_are_counted(cli):
    Path("pages").mkdir()
    for number in range(13):
        Path(f"pages/{number}.html").write_text("<p>Hi</p>")
    assert cli("tag pages").stderr.splitlines()[10:] == [
        "3 more files: read as html; --from overrides that."
    ]


def test_a_document_scores_the_sum_of_its_sentences(jsonl, monkeypatch):
    a, b, c = jsonl("score documents/crawl.jsonl --by document")
    assert [one["id"] for one in (a, b, c)] == ["a", "b", "c"]
    assert b["bits_per_byte"] is None
    sentences = jsonl("score documents/crawl.jsonl")
    assert a["log_prob"] == pytest.approx(sum(row["log_prob"] for row in sentences[:2]))
    monkeypatch.setattr("corpora.io.streams.BLOCK_BYTES", 20)
    whole, empty = jsonl("score wrapped.txt empty.txt --by document")
    assert whole["log_prob"] == pytest.approx(
        sum(row["log_prob"] for row in jsonl("score wrapped.txt"))
    )
    assert (empty["file"], empty["tokens"]) == ("empty.txt", 0)


def test_a_line_is_a_sequence_for_a_model_written_by_hand(jsonl):
    line = " ".join("ACGT" * 10)
    assert [len(row["tokens"]) for row in jsonl("score -m dna.toml", f"{line}\n{line}\n")] == [
        40,
        40,
    ]


def test_a_model_in_the_current_folder_is_named(cli):
    assert cli("tag", "Hi").stderr == ""
    Path("toy.hmm").rename("model.hmm")
    assert "Using model.hmm" in cli("tag", "Hi").stderr
    assert cli("tag -m model.hmm", "Hi").stderr == ""


def test_the_records_before_the_end_of_a_cut_gzip_file_are_kept(cli):
    Path("crawl.gz").write_bytes(gzip.compress(b'{"text": "Hi"}\n' * 30)[:-4])
    result = cli("tag crawl.gz --skip-bad -t jsonl")
    assert words(result) == ["Hi"] * 30
    assert "Skipped the rest of crawl.gz: this gzip file is cut short" in result.stderr


def test_a_lexicon_is_read_as_a_spreadsheet_saves_it(cli):
    saved = '# mine\nWord\tTags\n\ndog\tVERB\t\n"ran"\t NOUN\tADJ\n'.replace("\n", "\r\n")
    Path("mine.tsv").write_text(saved, encoding="utf-16", newline="")
    tags = json.loads(cli("tag --lexicon mine.tsv -t jsonl", "The dog ran").stdout)["tags"]
    assert tags[1] == "VERB" and tags[2] in ("NOUN", "ADJ")
    Path("mine.tsv").write_text("dog\tVERB\nran NOUN\n")
    assert "mine.tsv, line 2" in cli("tag --lexicon mine.tsv", "Hi", code=1).stderr


def test_the_crawl_is_filtered_by_its_spelling(cli, jsonl):
    first = Path("documents/crawl.jsonl").read_bytes().splitlines(keepends=True)[0]
    assert cli("filter documents/crawl.jsonl --max-bits 6").stdout_bytes == first
    good, _, junk = jsonl("score documents/crawl.jsonl --by document --no-spelling")
    assert junk["bits_per_byte"] < good["bits_per_byte"]


def test_plain_text_is_tagged_with_no_parser_imported(tmp_path):
    (path := tmp_path / "prose.txt").write_text("Café, anyone?", "utf-8")
    command = [sys.executable, "-X", "importtime", "-m", "tagger", "tag", str(path)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8", check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "corpora.io.encodings" in imported
    assert not imported & {"chardet", "pyexpat", "pyromark", "selectolax", "webencodings"}
