"""The table of taggers: each trained on Brown's train split, and measured on the same text."""

import os
import statistics
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache, partial
from multiprocessing import get_context
from pathlib import Path

from scripts.bench.data import Data
from scripts.bench.peers import PEERS, Hmmtag, Peer
from scripts.bench.timing import HMMTAG, Command, Cost, clock, race, run
from scripts.figures import TIMES, Figure, markdown
from scripts.gold import words_of
from scripts.models import Tagged

PATIENCE = 3.0  # seconds: a training that takes longer is not repeated
MEMORY_TOKENS = 10_000


@dataclass(frozen=True)
class Standing:
    setting: str
    accuracy: float
    training_seconds: float
    tokens_per_second: float
    tokens_timed: int
    startup_seconds: float
    peak_megabytes: float
    model_megabytes: float


def accuracy(peer: Peer, split: Tagged) -> float:
    gold = split[:: peer.share]
    return statistics.fmean(
        tag == right
        for sentence, tags in zip(gold, peer.tags(words_of(gold)), strict=True)
        for (_, right), tag in zip(sentence, tags, strict=True)
    )


@cache
def trained(name: str, data: Data) -> tuple[Path, str, float]:
    """Train a tagger at its best setting on dev: its folder, that setting, and the seconds."""
    print(f"Training {name}", file=sys.stderr)
    peer = PEERS[name]
    peer.fit([["a", "b"]], [["NN", "VB"]], peer.settings[0])  # imports are no part of training
    sentences = data.native if peer.fine_tags else data.train
    fit = partial(peer.fit, words_of(sentences), [[tag for _, tag in one] for one in sentences])
    seconds, scores = [], {}
    for setting in peer.settings:
        seconds.append(clock(fit, setting).seconds)
        scores[setting] = accuracy(peer, data.dev[::2]) if len(peer.settings) > 1 else 0.0
    best = max(scores, key=scores.__getitem__)
    if len(peer.settings) > 1:
        seconds.append(clock(fit, best).seconds)
    while len(seconds) < data.rounds(3) and seconds[0] < PATIENCE:
        seconds.append(clock(fit, best).seconds)
    (folder := data.folder / name).mkdir()
    peer.save(str(folder))
    return folder, f"{peer.setting_name} {best}" * (best is not None), statistics.median(seconds)


def train_all(names: list[str], data: Data) -> dict[str, tuple[Path, str, float]]:
    """The slow taggers use one core each, so they train side by side, in processes of their own."""
    slow = [name for name in names if PEERS[name].slow]
    with ProcessPoolExecutor(os.cpu_count(), get_context("spawn")) as pool:
        done = dict(zip(slow, pool.map(partial(trained, data=data), slow), strict=True))
    for name in slow:
        PEERS[name].load(str(done[name][0]))
    return done | {name: trained(name, data) for name in names if name not in done}


def tag_command(name: str, folder: Path) -> Command:
    """A new process that loads the tagger, and turns tokens on its input into word/TAG."""
    if isinstance(peer := PEERS[name], Hmmtag):
        threads: Command = ["-j", peer.jobs] if peer.jobs else []
        return [*HMMTAG, "tag", "--from", "tokens", "-m", folder / "model", *threads]
    return peer_command(name, "tag", str(folder))


def peer_command(*arguments: str) -> Command:
    script = "import sys; from scripts.bench.peers import main; main(*sys.argv[1:])"
    return [sys.executable, "-c", script, *arguments]


def measure(data: Data) -> dict[str, Standing | None]:
    """None for a peer that is not installed."""
    peers = {name: peer for name, peer in PEERS.items() if peer.installed()}
    trainings = train_all(list(peers), data)
    commands = {name: tag_command(name, trainings[name][0]) for name in peers}
    accuracies = {name: accuracy(peer, data.test) for name, peer in peers.items()}  # and warms up
    samples = {name: data.samples(peer.tokens) for name, peer in peers.items()}
    sizes = {name: sum(map(len, next(samples[name]))) for name in peers}

    def predict(name: str) -> Cost:
        return clock(peers[name].predict, next(samples[name]))

    speeds = race({name: partial(predict, name) for name in peers}, data.rounds(5))
    peaks = {name: run(commands[name], data.text(MEMORY_TOKENS)).megabytes for name in peers}
    starts = race(
        {name: partial(run, commands[name], data.sentence) for name in peers}, data.rounds(3)
    )
    standings: dict[str, Standing | None] = dict.fromkeys(PEERS)
    for name in peers:
        folder, setting, seconds = trainings[name]
        standings[name] = Standing(
            setting,
            accuracies[name],
            seconds,
            sizes[name] / speeds[name].seconds,
            sizes[name],
            starts[name].seconds,
            peaks[name],
            sum(map(os.path.getsize, folder.iterdir())) / 1e6,
        )
    return standings


def figures(standings: dict[str, Standing | None]) -> Iterator[Figure]:
    def ratio(above: str, below: str, field: str = "tokens_per_second") -> float | None:
        top, bottom = standings[above], standings[below]
        return getattr(top, field) / getattr(bottom, field) if top and bottom else None

    for peer, must, aim in ("NLTK TnT", 5, 30), ("rustling HMM", 1.2, 3):
        name = f"`model.predict` against {peer}, speed"
        yield Figure(name, ratio("hmmtag", peer), "≥", must, aim, TIMES)
    training = ratio("NLTK perceptron", "hmmtag perceptron", "training_seconds")
    yield Figure("Perceptron against NLTK's, training speed", training, "≥", 3, 10, TIMES)
    tagging = ratio("hmmtag perceptron", "NLTK perceptron")
    yield Figure("Perceptron against NLTK's, tagging speed", tagging, "≥", 8, 30, TIMES)


def table(standings: dict[str, Standing | None]) -> str:
    header = [
        "Tagger",
        "accuracy",
        "training",
        "tokens/s",
        "tokens timed",
        "start-up",
        "memory",
        "model",
    ]
    rows = [
        [
            f"{name} ({one.setting})" if one.setting else name,
            f"{one.accuracy:.2%}",
            f"{one.training_seconds:.1f} s",
            f"{float(f'{one.tokens_per_second:.3g}'):,.0f}",
            f"{one.tokens_timed:,}",
            f"{one.startup_seconds:.2f} s",
            f"{one.peak_megabytes:.0f} MB",
            f"{one.model_megabytes:.1f} MB",
        ]
        if one
        else [name, "missing", *[""] * (len(header) - 2)]
        for name, one in standings.items()
    ]
    return markdown(header, rows)
