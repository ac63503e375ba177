"""From a folder of text to numbered CoNLL-U parts, in a way that can be stopped and resumed."""

import gzip
import json
import random
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from corpora import DataError
from corpora.io.atomic import atomic
from scripts.gold import Row, Sentences, conllu_sentences, read_text

TOO_LONG = 90  # tokens; such a sentence is usually a list, or several that were not split
PART_SENTENCES = 5000
PLAN = ".sentences.jsonl.gz"  # in the output folder


def planned(text: Path, output: Path, splitter: Path, skip: Iterable[Path]) -> Sentences:
    """The sentences to label. The first run saves them, so that a later one cuts the same parts."""
    if (plan := output / PLAN).exists():
        print(f"Resuming with the sentences in {plan}", file=sys.stderr)
        return list(map(json.loads, read_text(plan).splitlines()))
    if not (files := sorted([*text.glob("*.txt"), *text.glob("*.txt.gz")])):
        raise DataError(f"{text} has no .txt or .txt.gz file.")
    if any(output.glob("part-*.conllu.gz")):
        raise DataError(f"{output} has parts from another run. Choose a new folder.")
    labelled = {
        tuple(row.word for row in sentence)
        for folder in skip
        for path in folder.glob("*.conllu*")
        for sentence in conllu_sentences(path)
    }
    distinct = dict.fromkeys(tuple(words) for path in files for words in split(path, splitter))
    sentences = [
        list(words) for words in distinct if len(words) < TOO_LONG and words not in labelled
    ]
    random.Random(0).shuffle(sentences)
    output.mkdir(parents=True, exist_ok=True)
    write_gzip(plan, "".join(json.dumps(words) + "\n" for words in sentences))
    return sentences


def split(path: Path, splitter: Path) -> Iterator[list[str]]:
    """The sentences of a file that has a paragraph on each line."""
    paragraphs = read_text(path).replace("\n", "\n\n")
    tag = [sys.executable, "-m", "tagger", "tag", "-m", str(splitter), "-f", "text", "-t", "jsonl"]
    for line in subprocess.check_output(tag, input=paragraphs.encode()).splitlines():
        yield json.loads(line)["tokens"]


def write_parts(
    sentences: Sentences,
    output: Path,
    label: Callable[[Sentences], list[list[Row]]],
    process: int = 1,
    processes: int = 1,
) -> None:
    """Label each part that is not there yet, of those that fall to this process."""
    firsts = range(0, len(sentences), PART_SENTENCES)
    for number, first in list(enumerate(firsts, 1))[process - 1 :: processes]:
        if not (path := output / f"part-{number:03}.conllu.gz").exists():
            write_gzip(path, "".join(map(conllu, label(sentences[first : first + PART_SENTENCES]))))
            print(f"Wrote part {number} of {len(firsts)}", file=sys.stderr)


def conllu(sentence: list[Row]) -> str:
    lines = (
        f"{number}\t{word}\t_\t{upos}\t{xpos}\t_\t_\t_\t_\t_\n"
        for number, (word, upos, xpos) in enumerate(sentence, 1)
    )
    return "".join(lines) + "\n"


def write_gzip(path: Path, text: str) -> None:
    with atomic(path) as file:
        file.write(gzip.compress(text.encode(), compresslevel=6, mtime=0))
