"""Measure the time and memory of a language's first use, on a treebank the size of the largest.

It is made from Portuguese-Bosque, repeated. Each copy respells the rare words, so that the
vocabulary grows as a real one does. XPOS is cut down to nearly as many tags as a model may have.
"""

import os
import re
import tempfile
from collections import Counter
from pathlib import Path

import click

from scripts import gold
from scripts.bench.timing import HMMTAG, run

RARE = 2  # occurrences in one copy
TAGS = 1500  # the commonest XPOS are kept
WORD = re.compile(r"[^\W\d_]{4,}")


def write_treebank(source: Path, target: Path, words: int) -> tuple[int, int]:
    """Returns how many words, and how many distinct ones, it has."""
    rows = [line.split("\t") for line in gold.read_text(source).split("\n")]
    tokens = [row for row in rows if row[0].isdigit()]
    counts, xpos = Counter(row[1] for row in tokens), Counter(row[4] for row in tokens)
    kept = dict(xpos.most_common(TAGS))
    for row in tokens:
        row[4] = row[4] if row[4] in kept else row[3]
    rare = {word for word, count in counts.items() if count <= RARE and WORD.fullmatch(word)}
    copies = -(-words // len(tokens))
    with target.open("w", encoding="utf-8") as file:
        for copy in range(copies):
            mark = "bcdfgjlmnpqrstvxz"[copy % 17] + "aeiou"[copy // 17 % 5]
            file.writelines(_respelt(row, rare, mark) + "\n" for row in rows)
    return copies * len(tokens), len(counts) + (copies - 1) * len(rare)


def _respelt(row: list[str], rare: set[str], mark: str) -> str:
    def marked(word: str) -> str:
        return word[:1] + mark + word[1:]

    if row[0].startswith("# text"):
        return WORD.sub(lambda one: marked(one[0]) if one[0] in rare else one[0], row[0])
    if row[0].isdigit() and row[1] in rare:
        row = [row[0], marked(row[1]), marked(row[2]), *row[3:]]
    return "\t".join(row)


@click.command(help=__doc__)
@click.option("--words", default=2_800_000, show_default=True)
def main(words: int) -> None:
    if not (source := gold.treebank("treebanks/UD_Portuguese-Bosque", "train")):
        raise click.ClickException("this needs treebanks/UD_Portuguese-Bosque beside EWT_DATA.")
    with tempfile.TemporaryDirectory() as scratch:
        (folder := Path(scratch, "UD_Portuguese-Large")).mkdir()
        size, types = write_treebank(source, folder / "pt_large-ud-train.conllu", words)
        os.environ |= {"HMMTAG_UD": scratch, "XDG_CACHE_HOME": scratch}
        command = [*HMMTAG, "tag", "-m", "Portuguese-Large", "--lemmas"]
        before = sum(os.times()[2:4])
        first = run(command)
        processor = sum(os.times()[2:4]) - before
        (model,) = Path(scratch).rglob("*.hmm")
        print(f"{size:,} words, {types:,} distinct; a model of {model.stat().st_size / 1e6:.0f} MB")
        print(
            f"First use: {first.seconds:.0f} s, {processor:.0f} s of CPU, {first.megabytes:,.0f} MB"
        )
        print(f"Second use: {run(command).seconds:.2f} s")


if __name__ == "__main__":
    main()
