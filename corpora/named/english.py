"""Brown and the Penn Treebank, parsed from their raw text.

This gives what NLTK's `tagged_sents` gives, without traces, and many times faster.
"""

import re
from collections.abc import Callable, Iterator

import nltk
from nltk.corpus.reader import CorpusReader

from corpora.errors import DataError
from corpora.named import splits
from corpora.named.locate import chosen_files, locate, reading
from corpora.tagsets import TRACE

Sentence = list[tuple[str, str]]

# Each corpus's folder within its package, and the names of its files.
_LAYOUTS = {
    "brown": ("", r"c[a-z]\d\d"),
    "treebank": ("combined/", r"wsj_.*\.mrg"),
    "ptb": ("", r"(WSJ|wsj)/\d\d/(WSJ|wsj)_\d{4}\.(MRG|mrg)"),
}
_TREE_START = re.compile(r"^\(", re.MULTILINE)
_LEAF = re.compile(r"\(([^\s()]+) ([^\s()]+)\)")


def read(name: str, files: str, split: str, notify: Callable[[str], None]) -> Iterator[Sentence]:
    reader = locate(name, lambda: _open(name), notify)
    choose = splits.wsj_sections if name == "ptb" else splits.deal
    chosen = set(chosen_files(name, reader.fileids(), files))
    file_ids = [one for one in choose(sorted(reader.fileids()), split) if one in chosen]
    if not file_ids:
        among = f"the choice {files!r}" if files else f"the copy in {reader.root}"
        raise DataError(f"{name}: {among} has no files of the {split} split.")
    return _sentences(name, reader, file_ids)


def _open(name: str) -> CorpusReader:
    folder, pattern = _LAYOUTS[name]
    for place in (name, f"{name}.zip/{name}"):
        try:
            root = nltk.data.find(f"corpora/{place}/{folder}")
        except LookupError:
            continue
        reader = CorpusReader(root, pattern, encoding="utf8")
        if reader.fileids():
            return reader
    raise LookupError(name)


def _sentences(name: str, reader: CorpusReader, file_ids: list[str]) -> Iterator[Sentence]:
    parse = _parse_brown if name == "brown" else _parse_trees
    for file_id in file_ids:
        with reading(f"{name}, file {file_id}"):
            yield from filter(None, parse(reader.raw(file_id)))


def _parse_brown(text: str) -> Iterator[Sentence]:
    for line in text.splitlines():
        tokens = [token.rpartition("/") for token in line.split()]
        if not all(word and tag for word, _, tag in tokens):
            raise ValueError("a token is not word/tag")
        yield [(word, tag.upper()) for word, _, tag in tokens]


def _parse_trees(text: str) -> Iterator[Sentence]:
    starts = [match.start() for match in _TREE_START.finditer(text)]
    for start, end in zip(starts, [*starts[1:], len(text)], strict=False):
        yield [(word, tag) for tag, word in _LEAF.findall(text, start, end) if tag != TRACE]
