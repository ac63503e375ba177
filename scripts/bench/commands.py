"""Ratios between whole commands, each a new process that reads a file and writes one."""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from scripts import kenlm
from scripts.bench.data import Data, as_jsonl, as_plain_documents, as_prose, as_tokens
from scripts.bench.peers import Rustling
from scripts.bench.standings import peer_command, tag_command, trained
from scripts.bench.timing import HMMTAG, Command, Cost, race, run, seconds
from scripts.figures import MEGABYTES, TIMES, Figure
from scripts.gold import words_of

LARGE = 10_000_000  # tokens
RUSTLING = "rustling HMM"


def hmmtag(data: Data, command: str, *options: str | int) -> Command:
    return [*HMMTAG, command, "-m", data.model(), *options]


def startup(data: Data) -> Iterator[Figure]:
    def tag(model: str) -> Callable[[], Cost]:
        return partial(run, [*HMMTAG, "tag", "-m", model], data.sentence)

    entrants: dict[str, Callable[[], Cost]] = {
        "brown": tag("brown"),
        "english": tag("english"),
        "imports": partial(run, [sys.executable, "-c", "import numpy, click"]),
    }
    race(entrants, 1)  # to write the bytecode caches
    ratio = partial(seconds, race(entrants, data.rounds(81)))
    for model, must in ("brown", 2.5), ("english", 2):
        name = f"`tag -m {model}` on one sentence against importing numpy and click, time"
        yield Figure(name, ratio(model, "imports"), "≤", must, 1.5, TIMES)


def files(data: Data) -> Iterator[Figure]:
    tag = hmmtag(data, "tag", "--from", "tokens")
    commands: dict[str, Command] = {
        "tag": tag,
        "one": [*tag, "-j", 1],
        "two": [*tag, "-j", 2],
        "text": hmmtag(data, "tag", "--from", "text"),
        "score": hmmtag(data, "score", "--from", "tokens"),
        "score on one": hmmtag(data, "score", "--from", "tokens", "-j", 1),
        "wc": ["wc", "-w"],
    }
    if Rustling.installed():
        commands["rustling"] = tag_command(RUSTLING, trained(RUSTLING, data)[0])
    if kenlm.installed():
        model = kenlm.build(words_of(data.train), 5, data.folder)
        commands["kenlm"] = ["query", "-v", "sentence", model]
    for command in commands.values():
        run(command, data.sentence)  # to write the bytecode caches

    def on(name: str, source: Path) -> Callable[[], Cost]:
        return partial(run, commands[name], source, data.folder / "output")

    entrants = {
        name: on(name, data.text(LARGE, as_prose if name == "text" else as_tokens))
        for name in commands
    }
    ratio = partial(seconds, race(entrants, data.rounds(15)))
    name = "`tag --from tokens`, 10 million tokens,"
    yield Figure(f"{name} against rustling, speed", ratio("rustling", "tag"), "≥", 5, 8, TIMES)
    yield Figure(f"{name} against `wc -w`, time", ratio("tag", "wc"), "≤", 4.5, 3, TIMES)
    name = "`tag` from running text against tokens, speed"
    yield Figure(name, ratio("tag", "text"), "≥", 1 / 3, 2 / 3, TIMES)
    yield Figure("`score` against `tag`, speed", ratio("tag", "score"), "≥", 1 / 3, None, TIMES)
    name = "`score`, with spelling, against KenLM's `query` on a 5-gram"
    yield Figure(
        f"{name}, one thread each, speed", ratio("kenlm", "score on one"), "≥", 1, 2, TIMES
    )
    yield Figure(
        f"{name}, every core against one, speed", ratio("kenlm", "score"), "≥", 1, 2, TIMES
    )
    yield Figure("Two threads against one, speed", ratio("one", "two"), form=TIMES)

    costs = {}
    if modern := data.modern():
        names = [name for name in commands if name in ("tag", "rustling", "score on one", "kenlm")]
        costs = race({name: on(name, modern) for name in names}, data.rounds(5))
    name = "On `english-text`, `tag` against rustling, speed"
    yield Figure(name, seconds(costs, "rustling", "tag"), form=TIMES)
    name = "On `english-text`, `score` against KenLM, one thread each, speed"
    yield Figure(name, seconds(costs, "kenlm", "score on one"), form=TIMES)


def documents(data: Data) -> Iterator[Figure]:
    sources = {
        "jsonl": data.text(LARGE // 2, as_jsonl),
        "text": data.text(LARGE // 2, as_plain_documents),
    }
    for command, output in ("tag", "slash"), ("score", "tsv"):
        entrants = {
            kind: partial(run, hmmtag(data, command, "--from", kind, "--to", output), source)
            for kind, source in sources.items()
        }
        ratio = seconds(race(entrants, data.rounds(3)), "text", "jsonl")
        name = f"`{command}` on JSON Lines of 2 KB documents against the same text plain, speed"
        yield Figure(name, ratio, "≥", 0.6, 0.9, TIMES)


def k_best(data: Data) -> Iterator[Figure]:
    tag = hmmtag(data, "tag", "--from", "tokens", "--to", "jsonl")
    source = data.text(LARGE // 5)
    commands = {"one": tag, "ten": [*tag, "--k-best", 10]}
    for command in commands.values():
        run(command, data.sentence)
    costs = race(
        {name: partial(run, one, source) for name, one in commands.items()}, data.rounds(3)
    )
    name = "10-best against 1-best, 2 million tokens to jsonl, time"
    yield Figure(name, seconds(costs, "ten", "one"), "≤", 10, 4, TIMES)


def training(data: Data) -> Iterator[Figure]:
    """hmmtag's file has Brown's own tags; rustling's has the 12 universal ones, which suit it."""
    train: Command = [*HMMTAG, "train", "--tagset", "universal", "-o", data.folder / "trained.hmm"]
    once, tenfold = data.tsv("once", data.native), data.tsv("tenfold", data.native, 10)
    entrants = {"once": partial(run, [*train, once])}
    if Rustling.installed():
        universal = data.tsv("universal", data.train)
        entrants["rustling"] = partial(run, peer_command(RUSTLING, "fit"), universal)
    peak = run([*train, once if data.quick else "brown"]).megabytes  # it writes the caches too
    costs = race(entrants, data.rounds(3)) | {"tenfold": run([*train, tenfold])}
    name = "Training from tsv against rustling, time"
    yield Figure(name, seconds(costs, "once", "rustling"), "≤", 2, 0.5, TIMES)
    name = "Training on ten times the data, time"
    yield Figure(name, seconds(costs, "tenfold", "once"), "≤", 12, None, TIMES)
    yield Figure("Peak memory, `train brown`", peak, "≤", 600, 250, MEGABYTES)

    train = [*HMMTAG, "train", "--untagged", "--from", "tokens", "-o", data.folder / "trained.hmm"]
    small, large = (run([*train, data.untagged(times)]) for times in (1, 10))
    name = "`train --untagged` on Brown against training on it tagged, time"
    yield Figure(name, small.seconds / costs["once"].seconds, "≤", 20, 5, TIMES)
    name = "`train --untagged` on ten times the text"
    yield Figure(f"{name}, time", large.seconds / small.seconds, "≤", 12, None, TIMES)
    yield Figure(f"{name}, peak memory", large.megabytes, "≤", 4000, 2000, MEGABYTES)


def memory(data: Data) -> Iterator[Figure]:
    def peak(format: str, source: Path) -> float:
        return run([*HMMTAG, "tag", "-m", "brown", "--from", format], source).megabytes

    most = peak("tokens", data.text(10 * LARGE))
    name = "Peak memory, tagging 100 million tokens with `brown`"
    yield Figure(name, most, "≤", 100, 70, MEGABYTES)
    ratio = most / peak("tokens", data.text(LARGE))
    yield Figure(
        "Peak memory on tokens, 100 million against 10 million", ratio, "≤", 1.1, None, TIMES
    )
    sources: list[tuple[str, str, Callable[[int], Path]]] = [
        ("running text", "text", partial(data.text, layout=as_prose)),
        ("JSON Lines", "jsonl", partial(data.text, layout=as_jsonl)),
        ("one XML file", "xml", data.xml),
    ]
    for label, format, source in sources:
        less, more = (peak(format, source(size)) for size in (LARGE // 10, LARGE))
        name = f"Peak memory on {label}, 10 million tokens against 1 million"
        yield Figure(name, more / less, "≤", 1.1, None, TIMES)
