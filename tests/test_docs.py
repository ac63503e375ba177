"""The examples in the manual run, and print what it says."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import corpora
import tagger
from tagger.cli import COMMANDS, hmmtag

ROOT = Path(__file__).parent.parent
MANUAL = sorted((ROOT / "docs").glob("*.md"))
PAGES = [ROOT / "README.md", *MANUAL]


def pages_with(mark):
    return pytest.mark.parametrize(
        "page",
        [page for page in PAGES if mark in page.read_text("utf-8")],
        ids=lambda page: page.name,
    )


def text_of(page, request):
    text = page.read_text("utf-8")
    if re.search(r"^(\$ hmmtag (train|eval)|>>> .*corpora.load)", text, re.M):
        request.getfixturevalue("nltk_data")
    return text


def run(command):
    """A command's exit code and its two outputs. One that needs no shell runs in this process."""
    if re.fullmatch(r"hmmtag [\w ./,%-]+", command):
        result = CliRunner().invoke(hmmtag, command.split()[1:], catch_exceptions=False)
        return result.exit_code, result.stdout, result.stderr
    script = f'set -o pipefail; hmmtag() {{ "{sys.executable}" -m tagger "$@"; }}; {command}'
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(
        ["bash", "-c", script], env=environment, capture_output=True, encoding="utf-8"
    )
    return done.returncode, done.stdout, done.stderr


@pages_with("```console")
def test_commands_print_what_the_page_shows(page, request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tests").symlink_to(ROOT / "tests")
    blocks = re.findall(r"^```console\n(.*?)^```", text_of(page, request), re.M | re.S)
    examples = re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", "".join(blocks), re.M)
    assert examples
    for command, shown in examples:
        code, printed, notes = run(command)
        assert code == 0, (command, notes)
        matches = doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS)
        assert matches, (command, printed)


@pages_with(">>> ")
def test_python_examples_give_what_the_page_shows(page, request):
    examples = doctest.DocTestParser().get_doctest(
        text_of(page, request), {}, page.name, str(page), 0
    )
    results = doctest.DocTestRunner().run(examples)
    assert results.attempted and not results.failed


@pages_with("](")
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / (target or page.name)
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings]


def test_the_readme_lists_every_page():
    rows = re.findall(r"^\| \[.*?\]\(docs/(.*?)\)", (ROOT / "README.md").read_text("utf-8"), re.M)
    assert sorted(rows) == [page.name for page in MANUAL]


def test_the_page_of_commands_lists_every_command():
    rows = re.findall(r"^\| \[`(\w+)`\]", (ROOT / "docs" / "commands.md").read_text("utf-8"), re.M)
    assert sorted(rows) == sorted(COMMANDS)


@pytest.mark.parametrize("package", [tagger, corpora], ids=lambda package: package.__name__)
def test_the_python_page_names_the_whole_public_interface(package):
    text = (ROOT / "docs" / "python.md").read_text("utf-8")
    assert not [name for name in package.__all__ if f"`{package.__name__}.{name}`" not in text]
