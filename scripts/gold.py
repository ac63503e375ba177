"""Where the scripts find their corpora, and how they read and score the unusual ones."""

import gzip
import os
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from corpora import DataError

Sentences = list[list[str]]
Predict = Callable[[Sentences], Sentences]


class Row(NamedTuple):
    word: str
    upos: str
    xpos: str


def data(name: str) -> Path | None:
    """A corpus's folder, if it is there. EWT's is in EWT_DATA, and the others are beside it."""
    if not (ewt := os.environ.get("EWT_DATA")):
        return None
    folder = Path(ewt) if name == "ud-ewt" else Path(ewt).absolute().parent / name
    return folder if folder.is_dir() else None


def treebank(name: str, split: str) -> Path | None:
    """The train, dev or test file of a Universal Dependencies treebank, if it is there."""
    folder = data(name)
    return folder and next(folder.glob(f"*-ud-{split}.conllu*"), None)


def words_of(sentences: Iterable[Iterable[tuple[str, ...]]]) -> Sentences:
    return [[token[0] for token in sentence] for sentence in sentences]


def read_text(path: Path) -> str:
    """UTF-8, which may be compressed."""
    content = path.read_bytes()
    try:
        text = (gzip.decompress(content) if path.suffix == ".gz" else content).decode("utf-8-sig")
    except (OSError, EOFError, zlib.error, UnicodeError) as error:
        raise DataError(f"{path}: cannot read it as UTF-8 text: {error}") from None
    return re.sub(r"\r\n?", "\n", text)


def read_conllu(path: Path) -> list[list[Row]]:
    """The words of each sentence, without ranges and empty nodes."""
    if not (sentences := list(conllu_sentences(path))):
        raise DataError(f"{path}: expected CoNLL-U, but found no sentence.")
    return sentences


def conllu_sentences(path: Path) -> Iterator[list[Row]]:
    for block in read_text(path).split("\n\n"):
        cells = [line.split("\t") for line in block.split("\n")]
        words = [row for row in cells if row[0].isdigit()]
        if short := [row for row in words if len(row) != 10]:
            raise DataError(f"{path}: expected the 10 columns of CoNLL-U, but found {short[0]}")
        if words:
            yield [Row(row[1], row[3], row[4]) for row in words]


def agreement(gold: list[list[Row]], found: list[list[Row]]) -> tuple[float, float]:
    """The shares of words with the right UPOS and with the right XPOS."""
    pairs = list(zip(chain(*gold), chain(*found), strict=True))
    return fmean(a.upos == b.upos for a, b in pairs), fmean(a.xpos == b.xpos for a, b in pairs)


def noun_verb_accuracy(path: Path, penn_tags: Predict) -> float:
    """One word of each sentence is marked VERB or NON-VERB. A verb's Penn tag starts with VB."""
    sentences = read_conllu(path)
    found = penn_tags(words_of(sentences))
    return fmean(
        tag.startswith("VB") == (row.upos == "VERB")
        for row, tag in zip(chain(*sentences), chain(*found), strict=True)
        if row.upos != "_"
    )


def lines_right(path: Path, predict: Predict) -> int:
    """How many lines get the right tag on every word that is written word/TAG."""
    lines = path.read_text("utf-8").splitlines()
    marked = [re.findall(r"(\w+|[^\w\s])(?:/([A-Z]+))?", line) for line in lines if line.strip()]
    found = predict([[word for word, _ in line] for line in marked])
    return sum(
        all(mark in ("", tag) for (_, mark), tag in zip(line, tags, strict=True))
        for line, tags in zip(marked, found, strict=True)
    )
