"""Speed against a compiled checkout of an earlier version. Both open its bundled `brown`."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from scripts.bench.commands import LARGE
from scripts.bench.data import Data, as_jsonl, as_prose
from scripts.bench.timing import ROOT, Command, Cost, race, run, script, seconds
from scripts.figures import TIMES, Figure

# Prints the time to call a method of the model once on each line of standard input.
CALLS = """
import sys, time, tagger
call = getattr(tagger.load(sys.argv[1]), sys.argv[2])
sentences = [line.split() for line in sys.stdin]
call(sentences[0])
start = time.perf_counter()
for words in sentences:
    call(words)
print(time.perf_counter() - start)
"""


def against(baseline: Path, data: Data) -> Iterator[Figure]:
    model, folders = baseline / "tagger/data/brown.hmm", {"now": ROOT, "before": baseline}

    def command(options: Command, source: Path, rounds: int = 7) -> float | None:
        entrants = {
            name: partial(run, [*script(one), *options, "-m", model], source, output, one)
            for name, one in folders.items()
        }
        race(entrants, 1)  # to write the bytecode caches
        return seconds(race(entrants, data.rounds(rounds)), "before", "now")

    def calls(method: str, folder: Path) -> Cost:
        with data.text(LARGE // 10).open() as source:
            words: Command = [sys.executable, "-c", CALLS, model, method]
            printed = subprocess.check_output(list(map(str, words)), stdin=source, cwd=folder)
        return Cost(float(printed), 0.0)

    def figure(name: str, ratio: float | None, must: float | None) -> Figure:
        name = f"{name}, speed against the earlier version"
        return Figure(name, ratio, "≥", must, must and 1, TIMES, published=False)

    output = data.folder / "output"
    for name in "tag", "score":
        for format, source in ("tokens", data.text(LARGE)), ("text", data.text(LARGE, as_prose)):
            ratio = command([name, "--from", format], source)
            yield figure(f"`{name} --from {format}`, file to file", ratio, 0.85)
    ratio = command(["filter", "--max-bits", 4], data.text(LARGE, as_jsonl))
    yield figure("`filter` on JSON Lines", ratio, 0.75)
    for method in "tag", "log_prob":
        costs = race({name: partial(calls, method, one) for name, one in folders.items()}, 7)
        yield figure(f"`model.{method}`, a sentence a call", seconds(costs, "before", "now"), 0.85)
    yield figure("`tag` on one sentence", command(["tag"], data.sentence, 31), None)
