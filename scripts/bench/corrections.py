"""What `train --base` costs, in training and then in tagging."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from scripts import gold
from scripts.accuracy.corrections import first_tokens
from scripts.bench.data import Data, as_tokens
from scripts.bench.timing import HMMTAG, Cost, race, run, seconds
from scripts.figures import TIMES, Figure

MILLION = 1_000_000


def corrections(data: Data) -> Iterator[Figure]:
    entrants: dict[str, Callable[[], Cost]] = {}
    if source := gold.treebank("treebanks/UD_English-ESLSpok", "train"):
        fixes, model = data.tsv("corrections", list(first_tokens(source))), data.folder / "mine.hmm"
        entrants["train"] = partial(
            run, [*HMMTAG, "train", "--base", "english", fixes, "-o", model]
        )
        for text, path in ("Brown", data.text(MILLION)), ("like", _repeated(source, data)):
            for name, one in ("base", "english"), ("corrected", model):
                command = [*HMMTAG, "tag", "-m", one, "--from", "tokens", "-j", "1"]
                entrants[f"{name} {text}"] = partial(run, command, path)
    ratio = partial(seconds, race(entrants, data.rounds(3)))
    name = "`train --base english` against tagging a million tokens, time"
    yield Figure(name, ratio("train", "base Brown"), "≤", 30, 5, TIMES)
    for text, label in ("Brown", "Brown"), ("like", "text like the corrections"):
        name = f"`tag` with the result against its base, on {label}, speed"
        yield Figure(name, ratio(f"base {text}", f"corrected {text}"), "≥", 0.5, 0.9, TIMES)


def _repeated(treebank: Path, data: Data) -> Path:
    """A treebank's sentences, over and over, to a million tokens."""
    sentences = gold.words_of(gold.read_conllu(treebank))
    times = MILLION // data.shrink // sum(map(len, sentences)) + 1
    (path := data.folder / "like.tokens").write_text("".join(as_tokens(sentences)) * times, "utf-8")
    return path
