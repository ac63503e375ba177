"""No output destroys what its command reads."""

import os
import shutil
from pathlib import Path

import click
import pytest

from tagger.cli import COMMANDS, hmmtag
from tagger.cli.paths import NotedPath

TEXT = "the dog saw a cat .\n"


@pytest.fixture(autouse=True)
def shelf(folder, monkeypatch):
    monkeypatch.setenv("HMMTAG_MODEL", "toy.hmm")
    for name in "e", "c", "linked":
        os.mkdir(name)
    for name in "e/a.txt", "e/b.txt", "far.txt":
        Path(name).write_text(TEXT)
    shutil.copy("toy.tsv", "c")
    Path("words.tsv").write_text("dog\tnoun\n")
    os.symlink("../far.txt", "linked/near.txt")
    os.symlink("e/b.txt", "soft")
    os.link("e/b.txt", "hard")


@pytest.mark.parametrize(
    "line",
    [
        "tag e -o e/b.txt",
        "tag e -o soft",
        "tag e -o hard",
        "tag linked -o far.txt",
        "tag e/a.txt e/b.txt -o e/b.txt",
        "tag e/a.txt --lexicon words.tsv -o words.tsv",
        "tag words.tsv --lexicon words.tsv -o words.tsv",
        "score e -o e/../e/a.txt",
        "filter e --max-bits 9 --rejected e/b.txt",
        "filter e/a.txt --max-bits 9 --rejected e/a.txt",
        "filter e/a.txt --max-bits 9 --rejected toy.hmm",
        "train --untagged e -o e/a.txt",
        "train c -o c/toy.tsv",
        "train held.tsv --model-labelled c -o c/toy.tsv",
        "reestimate e --states 2 -o e/a.txt",
        "reestimate e -m dna.toml -o dna.toml",
        "eval c --report c/toy.tsv",
        "eval c --against textbook.hmm --report textbook.hmm",
        "eval c --lexicon words.tsv --report words.tsv",
        "explain dog --lexicon words.tsv --html words.tsv",
        "sample -o toy.hmm",
        "score e --against textbook.hmm -o textbook.hmm",
        "train held.tsv --base textbook.hmm -o textbook.hmm",
        "mix toy.hmm brown --tune e -o e/a.txt",
    ],
)
def test_an_output_that_would_destroy_an_input_is_refused(cli, contents, line):
    before = contents()
    assert "would destroy it" in cli(line, code=2).stderr
    assert contents() == before


def test_a_file_is_not_rewritten_in_place_without_its_bad_documents(cli, contents):
    Path("in.jsonl").write_text('{"text": "Hi"}\n{"text": "cut sh')
    before = contents()
    assert "left as it was" in cli("tag in.jsonl --skip-bad -o in.jsonl", code=1).stderr
    assert contents() == before


def test_an_output_in_a_folder_may_not_replace_the_lexicon(cli):
    os.rename("words.tsv", "c/a.txt.tagged")
    assert "--lexicon" in cli("tag e --lexicon c/a.txt.tagged -o c/", code=1).stderr


def test_the_parts_of_a_mixture_are_inputs_too(cli):
    cli("mix toy.hmm brown -o both.toml")
    assert "would destroy it" in cli("score e -m both.toml -o toy.hmm", code=2).stderr


def test_the_files_of_a_named_corpus_are_inputs_too(cli, monkeypatch):
    shutil.copytree("c", "nltk/corpora/brown")
    monkeypatch.setenv("NLTK_DATA", "nltk")
    assert "would destroy it" in cli("train -o nltk/corpora/brown/toy.tsv", code=2).stderr


def test_a_file_on_standard_input_is_an_input_too(spawn):
    with open("toy.tsv", "rb") as file:
        assert b"would destroy it" in spawn("train - -o toy.tsv", stdin=file).communicate()[1]


@pytest.mark.parametrize(
    "line",
    [
        "tag e -o e/out",
        "score e -o e/out",
        "filter e --max-bits 99 -o e/out --rejected e/other --report e/page.html",
        "reestimate e --states 2 --iterations 1 -o e/out",
    ],
)
def test_a_commands_own_earlier_output_is_replaced_and_not_read(cli, line):
    cli(line)
    first = Path("e/out").read_bytes()
    cli(line)
    assert Path("e/out").read_bytes() == first != b""


def test_an_output_that_was_edited_or_is_another_commands_is_kept(cli):
    cli("filter e --max-bits 99 -o e/out")
    cli("tag e -o e/out", code=2)
    with open("e/out", "a") as file:
        file.write("A line of the user's own.")
    cli("filter e --max-bits 99 -o e/out", code=2)


@pytest.mark.parametrize("name", ["learnt.toml", "learnt.hmm"])
def test_reestimate_carries_on_in_place_from_its_own_model(cli, name):
    cli(f"reestimate -m dna.toml -f chars --iterations 1 -o {name}", "ACGGT")
    before = Path(name).read_bytes()
    cli(f"reestimate -m {name} -f chars --iterations 1 -o {name}", "ACGGT")
    assert Path(name).read_bytes() != before


def test_every_path_of_every_command_joins_the_check():
    commands = [hmmtag.get_command(None, name) for name in COMMANDS]
    types = [param.type for command in commands for param in command.params]
    paths = [one for one in types if isinstance(one, click.Path | click.File)]
    assert paths and all(isinstance(one, NotedPath) for one in paths)
