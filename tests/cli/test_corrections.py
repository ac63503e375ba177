"""The loop through a spreadsheet."""

import csv
import io
import json
import re

import pytest

from tests.reference import toy_corpus, words_of

TEXT = "\n".join(map(" ".join, words_of(toy_corpus(1, 60)))) + "\nthe café = - .\n"
EXCEL = [("utf-8-sig", ","), ("cp1252", ";"), ("utf-16", "\t")]


def sheet(cli, options=""):
    table = cli(f"tag -m toy.hmm -f tokens --to csv --confidence {options}", TEXT).stdout
    rows = csv.DictReader(io.StringIO(table.removeprefix("\ufeff")))
    return sorted(rows, key=lambda row: float(row["confidence"]))


def save(rows, encoding="utf-8-sig", delimiter=","):
    with open("fixes.csv", "w", encoding=encoding, newline="") as file:
        writer = csv.DictWriter(file, rows[0], delimiter=delimiter)
        writer.writeheader()
        for row in rows:
            comma = row["confidence"].replace(".", "," if delimiter == ";" else ".")
            writer.writerow(row | {"confidence": comma})


@pytest.mark.parametrize("encoding, delimiter", EXCEL)
def test_a_sorted_sheet_as_excel_saves_it_is_learnt(cli, folder, encoding, delimiter):
    rows = sheet(cli)
    for row in rows:
        row["tag"] = {"dog": "name", "café": "adj", "=": "verb", "the": ""}.get(
            row["word"].lstrip("'"), row["tag"]
        )
    save(rows, encoding, delimiter)
    said = cli("train --base toy.hmm fixes.csv -o mine.hmm").stderr
    checked = sum(row["tag"] != "" for row in rows)
    changed = sum(old["tag"] != new["tag"] != "" for old, new in zip(sheet(cli), rows, strict=True))
    assert f"{changed} of {checked} checked tags (native) differed" in said
    before, after = map(float, re.search(r"from ([\d.]+)% to ([\d.]+)%", said).groups())
    assert before == round(100 - 100 * changed / checked, 1) < after
    (folder / "toy.hmm").unlink()
    tagged = cli("tag -m mine.hmm -f tokens", "a dog likes\nthe café = - .").stdout
    assert tagged.startswith("a/det dog/name likes/verb\nthe/det café/adj =/verb")
    assert json.loads(cli("info mine.hmm --json").stdout)["corrections_changed"] == changed


def test_a_tag_that_the_base_lacks_names_its_line_in_the_sorted_sheet(cli, folder):
    rows = sheet(cli)
    rows[40]["tag"] = "verbb"
    save(rows)
    error = cli("train --base toy.hmm fixes.csv -o mine.hmm", code=1).stderr
    assert "fixes.csv, line 42: 'verbb'" in error and "Did you mean verb?" in error
    assert not (folder / "mine.hmm").exists()


def test_corrected_lemmas_are_learnt_and_the_rest_are_kept(cli, folder):
    lines = [
        "".join(f"{word}\t{tag}\t{word.lower()}\n" for word, tag in one)
        for one in toy_corpus(0, 100)
    ]
    (folder / "lemmas.tsv").write_text("word\ttag\tlemma\n" + "\n".join(lines))
    cli("train lemmas.tsv -o toy.hmm")
    rows = sheet(cli, "--lemmas")
    for row in [row for row in rows if row["word"] == "likes"][::2]:
        row["lemma"] = "like"
    next(row for row in rows if row["word"] == "the")["lemma"] = "slip"
    save(rows)
    cli("train --base toy.hmm fixes.csv -o mine.hmm")
    tagged = cli("tag -m mine.hmm --lemmas", "Ann likes the dog").stdout
    assert tagged == "Ann/name/ann likes/verb/like the/det/the dog/noun/dog\n"


@pytest.mark.parametrize(
    "line, said",
    [
        ("train --base toy.hmm", "needs a CORPUS"),
        ("train --base toy.hmm held.tsv --estimator refined", "--estimator is not for --base"),
        ("train --base toy.hmm held.tsv --untagged", "--untagged is not for --base"),
        ("train --base toy.hmm held.tsv -o toy.hmm", "toy.hmm"),
    ],
)
def test_misuse_is_refused(cli, line, said):
    assert said in cli(line, code=2).stderr
