import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import tagger
from tagger.cli import hmmtag
from tests.reference import as_tsv, toy_corpus


@pytest.fixture
def folder(tmp_path, monkeypatch, data, toy_model):
    """The current folder, holding the example files, toy.tsv, held.tsv and two models."""
    for name in "examples", "inputs":
        shutil.copytree(data / name, tmp_path, dirs_exist_ok=True)
    (tmp_path / "toy.tsv").write_text(as_tsv(toy_corpus(0, 200)))
    (tmp_path / "held.tsv").write_text(as_tsv(toy_corpus(1, 20)))
    toy_model().save(tmp_path / "toy.hmm")
    toy_model("textbook").save(tmp_path / "textbook.hmm")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def contents(folder):
    """Gives all that is in the folder now, with each file's bytes."""
    return lambda: {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def cli(folder):
    """Runs a command line in this process, and checks its exit code."""

    def run(line, stdin="", code=0, **settings):
        result = CliRunner().invoke(
            hmmtag, shlex.split(line), stdin, catch_exceptions=False, prog_name="hmmtag", **settings
        )
        assert result.exit_code == code, result.stderr
        return result

    return run


@pytest.fixture
def jsonl(cli):
    def run(line, stdin=""):
        return [json.loads(row) for row in cli(f"{line} --to jsonl", stdin).stdout.splitlines()]

    return run


@pytest.fixture
def spawn(folder):
    """Starts a command line as a process, with pipes, and ends it after the test."""
    started = []

    def start(line, env=(), **streams):
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE) | streams
        env = os.environ | {"PYTHONPATH": str(Path(tagger.__file__).parent.parent)} | dict(env)
        env.pop("PYTHONUNBUFFERED", None)
        command = [sys.executable, "-m", "tagger", *shlex.split(line)]
        started.append(subprocess.Popen(command, env=env, **pipes))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()
