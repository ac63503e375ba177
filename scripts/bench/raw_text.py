"""Raw text to CoNLL-U, with tags, features and lemmas, against UDPipe 1 on the same treebank."""

import re
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import tagger
from scripts import gold, raw_text
from scripts.bench.data import Data, as_tokens, respell
from scripts.bench.timing import HMMTAG, ROOT, Command, clock, race, run
from scripts.bench.udpipe import train_udpipe
from scripts.figures import COUNT, Figure
from scripts.models import corpus, trained

TREEBANK = "treebanks/UD_Hungarian-Szeged"
ENGLISH = "ud-ewt"
REPEATS = 100  # of the test file, for hmmtag, so that its start-up is a small part
OUR_PARAGRAPHS, THEIR_PARAGRAPHS = 5, 300  # of `english-text`, each reads one in so many
ROUNDS = 3


def against_udpipe(data: Data) -> Iterator[Figure]:
    train, test = (gold.treebank(TREEBANK, split) for split in ("train", "test"))
    speeds = {}
    if train and test and find_spec("ufal"):
        speeds = _words_a_second(data, train, raw_text.paragraphs(test))
    yield Figure("UDPipe 1, words a second", speeds.get("udpipe"), form=COUNT)
    new, same = (speeds[one] / speeds["udpipe"] if speeds else None for one in ("new", "same"))
    yield Figure("hmmtag against it, new words in each copy", new, "≥", 40, 150, "{:.0f}×")
    yield Figure("hmmtag against it, the same words in each copy", same, form="{:.0f}×")


def on_real_text(data: Data) -> Iterator[Figure]:
    """Both learn from EWT, and read English that does not repeat."""
    train, folder = gold.treebank(ENGLISH, "train"), gold.data("english-text")
    speeds = _english_speeds(data, train, folder) if train and folder and find_spec("ufal") else {}
    for layout, label, must, aim in ("tokens", "tokens", 50, 200), ("text", "raw text", 40, 150):
        ours, theirs = speeds.get(layout, (None, None))
        yield Figure(f"From {label}: UDPipe 1, words a second", theirs, form=COUNT)
        ratio = ours and theirs and ours / theirs
        yield Figure(f"From {label}: hmmtag against it", ratio, "≥", must, aim, "{:.0f}×")


def _english_speeds(data: Data, train: Path, folder: Path) -> dict[str, tuple[float, float]]:
    """For each layout of the text, our words a second and UDPipe's."""
    peer = _udpipe(train, "english", "iterations=2")
    model = trained(ENGLISH, estimator="perceptron", tagset="upos")
    model.save(path := data.folder / "ewt.hmm")
    files = sorted(folder.glob("*.txt.gz"))
    paragraphs = [line for file in files for line in gold.read_text(file).split("\n")]
    prose = [
        "\n\n".join(paragraphs[:: n * data.shrink]) for n in (OUR_PARAGRAPHS, THEIR_PARAGRAPHS)
    ]
    tokens = ["".join(as_tokens(tagger.tokenize(text, model))) for text in prose]
    our_words, their_words = (len(text.split()) for text in tokens)
    speeds = {}
    for layout, reader, (ours, theirs) in (
        ("tokens", "horizontal", tokens),
        ("text", "tokenize", prose),
    ):
        (source := data.folder / "real").write_text(ours, "utf-8")
        tag: Command = [*HMMTAG, "tag", "-m", path, "-f", layout, "-t", "conllu", "-j", 1, source]
        entrants = {
            "ours": partial(run, tag),
            "theirs": partial(clock, _pipeline(peer, reader).process, theirs),
        }
        costs = race(entrants, data.rounds(ROUNDS))
        speeds[layout] = our_words / costs["ours"].seconds, their_words / costs["theirs"].seconds
    return speeds


def _pipeline(peer: Any, reader: str) -> Any:
    """UDPipe's tagger, without its parser, writing CoNLL-U."""
    from ufal.udpipe import Pipeline

    return Pipeline(peer, reader, Pipeline.DEFAULT, Pipeline.NONE, "conllu")


def _words_a_second(data: Data, train: Path, text: str) -> dict[str, float]:
    peer = _udpipe(train, "hungarian")
    pipeline = _pipeline(peer, "tokenize")

    model, new, same = (data.folder / f"hu.{end}" for end in ("hmm", "new", "same"))
    trained(TREEBANK, estimator="perceptron", tagset="upos").save(model)
    repeats, pieces = REPEATS // data.shrink, re.split(r"(\w+)", text + "\n\n")
    unseen = set(pieces[1::2]) - set(corpus(TREEBANK, "train").words)
    spellings = (respell(unseen, repeat) for repeat in range(repeats))
    new.write_bytes(
        "".join(one.get(piece, piece) for one in spellings for piece in pieces).encode()
    )
    same.write_bytes("".join(pieces).encode() * repeats)
    tag: list[str | Path] = [*HMMTAG, "tag", "-m", model, "-f", "text", "-t", "conllu", "-j", "1"]
    entrants = {  # UDPipe's output stays in memory, so ours goes to no disk either
        "new": lambda: run([*tag, new]),
        "udpipe": lambda: clock(pipeline.process, text),
        "same": lambda: run([*tag, same]),
    }
    words = len(corpus(TREEBANK, "test").word_ids)
    return {
        name: words * (1 if name == "udpipe" else repeats) / cost.seconds
        for name, cost in race(entrants, data.rounds(ROUNDS)).items()
    }


def _udpipe(train: Path, name: str, options: str = "") -> Any:
    """UDPipe's model, with a tokeniser of few epochs, which is as fast. Its file is kept."""
    from ufal import udpipe

    if not (path := ROOT / "build" / f"{name}.udpipe").exists():
        train_udpipe(train, path, "epochs=4", options)
    return udpipe.Model.load(str(path))
