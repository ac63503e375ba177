"""Ratios between whole commands, each a new process that reads a file and writes one."""

import shutil
import sys
from collections.abc import Callable, Iterator
from functools import partial

from scripts.bench.data import Data, as_prose, as_tokens, words_of
from scripts.bench.peers import Rustling
from scripts.bench.standings import TIMES, peer_command, tag_command
from scripts.bench.timing import HMMTAG, Command, Cost, race, run
from scripts.figures import Figure

MEGABYTES = "{:.0f} MB"
LARGE = 10_000_000  # tokens
RUSTLING = "rustling HMM"


def hmmtag(data: Data, command: str, *options: str | int) -> Command:
    return [*HMMTAG, command, "-m", data.model, *options]


def seconds(costs: dict[str, Cost], above: str, below: str) -> float | None:
    """One time over another, if both were measured."""
    return costs[above].seconds / costs[below].seconds if {above, below} <= set(costs) else None


def startup(data: Data) -> Iterator[Figure]:
    entrants = {
        "tag": partial(run, hmmtag(data, "tag"), data.sentence),
        "imports": partial(run, [sys.executable, "-c", "import numpy, click"]),
    }
    race(entrants, 1)  # to write the bytecode caches
    ratio = seconds(race(entrants, data.rounds(21)), "tag", "imports")
    name = "`tag` on one sentence against importing numpy and click, time"
    yield Figure(name, ratio, "≤", 2.5, 1.5, TIMES)


def files(data: Data) -> Iterator[Figure]:
    def on(command: Command, layout: Callable[..., list[str]] = as_tokens) -> Callable[[], Cost]:
        run(command, data.sentence)  # to write the bytecode caches
        return partial(run, command, data.text(LARGE, layout), data.folder / "output")

    tag = hmmtag(data, "tag", "--from", "tokens")
    entrants = {
        "tag": on(tag),
        "one": on([*tag, "-j", 1]),
        "two": on([*tag, "-j", 2]),
        "text": on(hmmtag(data, "tag", "--from", "text"), as_prose),
        "score": on(hmmtag(data, "score", "--from", "tokens")),
        "wc": on(["wc", "-w"]),
    }
    if Rustling.installed():
        entrants["rustling"] = on(tag_command(RUSTLING, data))
    if shutil.which("lmplz") and shutil.which("query"):
        entrants["kenlm"] = on(kenlm_query(data))
    ratio = partial(seconds, race(entrants, data.rounds(5)))
    name = "`tag --from tokens`, 10 million tokens,"
    yield Figure(f"{name} against rustling, speed", ratio("rustling", "tag"), "≥", 3, 6, TIMES)
    yield Figure(f"{name} against `wc -w`, time", ratio("tag", "wc"), "≤", None, 10, TIMES)
    name = "`tag` from running text against tokens, speed"
    yield Figure(name, ratio("tag", "text"), "≥", 1 / 3, 2 / 3, TIMES)
    yield Figure("`score` against `tag`, speed", ratio("tag", "score"), "≥", 1 / 3, None, TIMES)
    name = "`score` against KenLM's `query` on a 5-gram, speed"
    yield Figure(name, ratio("kenlm", "score"), "≥", None, 1, TIMES)
    yield Figure("Two threads against one, speed", ratio("one", "two"), "≥", 1.6, 1.9, TIMES)


def kenlm_query(data: Data) -> Command:
    """Build a 5-gram from the train split, in KenLM's fastest form if `build_binary` is there."""
    text, model = data.folder / "train.txt", data.folder / "kenlm.arpa"
    text.write_text("".join(as_tokens(words_of(data.train))), "utf-8")
    run(["lmplz", "-o", 5, "-S", "1G", "-T", data.folder, "--discount_fallback"], text, model)
    if shutil.which("build_binary"):
        run(["build_binary", model, model := model.with_suffix(".probing")])
    return ["query", "-v", "sentence", model]


def k_best(data: Data) -> Iterator[Figure]:
    tag = hmmtag(data, "tag", "--from", "tokens", "--to", "jsonl")
    source = data.text(LARGE // 2)
    commands = {"one": tag, "ten": [*tag, "--k-best", 10]}
    for command in commands.values():
        run(command, data.sentence)
    costs = race(
        {name: partial(run, one, source) for name, one in commands.items()}, data.rounds(3)
    )
    name = "10-best against 1-best, 5 million tokens to jsonl, time"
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


def memory(data: Data) -> Iterator[Figure]:
    tokens, text = (hmmtag(data, "tag", "--from", kind) for kind in ("tokens", "text"))
    peak = run(tokens, data.text(10 * LARGE)).megabytes
    yield Figure("Peak memory, tagging 100 million tokens", peak, "≤", 200, 100, MEGABYTES)
    name = "Peak memory, ten times as much"
    ratio = peak / run(tokens, data.text(LARGE)).megabytes
    yield Figure(f"{name}: 100 million tokens against 10", ratio, "≤", 1.1, None, TIMES)
    less, more = (run(text, data.text(size, as_prose)).megabytes for size in (LARGE // 10, LARGE))
    yield Figure(f"{name} running text: 10 million against 1", more / less, "≤", 1.1, None, TIMES)
