"""Tag a treebank's raw text, and score it with the official scorer of Universal Dependencies."""

import io
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import tagger
from scripts import gold

HEAD = 6  # the column of CoNLL-U


def sentences(treebank: Path) -> str:
    """The raw text, a sentence per line."""
    return "".join(f"{text}\n" for text in _texts(gold.read_text(treebank)))


def paragraphs(treebank: Path) -> str:
    """The raw text, with spaces between sentences and blank lines between paragraphs."""
    parts = re.split(r"^# new(?:par|doc)", gold.read_text(treebank), flags=re.M)
    return "\n\n".join(filter(None, (" ".join(_texts(part)) for part in parts)))


def tagged(model: tagger.Model, treebank: Path, text: str, format: str) -> dict[str, float]:
    """The F1 scores of what `hmmtag tag` makes of the treebank's text."""
    with tempfile.TemporaryDirectory() as folder:
        model.save(path := Path(folder, "model.hmm"))
        tag = [sys.executable, "-m", "tagger", "tag", "-m", str(path), "-f", format, "-t", "conllu"]
        return scores(treebank, subprocess.check_output(tag, input=text.encode()).decode())


def scores(treebank: Path, conllu: str) -> dict[str, float]:
    """F1 by the scorer's names: "Sentences", "Words", "UPOS" and others."""
    from udtools import udeval

    rows = [line.split("\t") for line in conllu.split("\n")]
    for row in rows:
        if row[0].isdigit():  # the scorer insists on a tree, so a word hangs from the one before
            row[HEAD] = str(int(row[0]) - 1)
    both = gold.read_text(treebank), "\n".join(map("\t".join, rows))
    found = udeval.evaluate(*(udeval.load_conllu(io.StringIO(text), "", {}) for text in both))
    return {name: score.f1 for name, score in found.items()}


def _texts(conllu: str) -> list[str]:
    return re.findall(r"^# text = (.*)", conllu, re.M)
