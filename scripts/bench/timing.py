"""Timing calls and commands in interleaved rounds, and a command's peak memory."""

import gc
import os
import statistics
import subprocess
import sys
import time
import tomllib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

Command = Sequence[str | int | Path]

ROOT = Path(__file__).parents[2]
# Commands run as they do for most users: with bytecode caches, and buffered output.
UNSET = ("PYTHONDONTWRITEBYTECODE", "PYTHONUNBUFFERED")

# A child's peak memory starts at its parent's size, so this small process stands between.
LAUNCHER = """
import os, sys, time
source, target, *command = sys.argv[1:]
files = [
    (os.POSIX_SPAWN_OPEN, 0, source, os.O_RDONLY, 0),
    (os.POSIX_SPAWN_OPEN, 1, target, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o644),
]
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(command[0], command, os.environ, file_actions=files), 0)
print(time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
sys.exit(status != 0)
"""


def script(checkout: Path) -> list[str]:
    """A command that does what the `hmmtag` of a checkout does, when run in its folder."""
    project = tomllib.loads((checkout / "pyproject.toml").read_text("utf-8"))["project"]
    module, function = project["scripts"]["hmmtag"].split(":")
    return [sys.executable, "-c", f"from {module} import {function}; {function}()"]


HMMTAG = script(ROOT)


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def run(
    command: Command,
    source: Path | str = os.devnull,
    target: Path | str = os.devnull,
    folder: Path = ROOT,
) -> Cost:
    """Run a command with its standard input from one file and its standard output to another."""
    words = list(map(str, command))
    if os.path.isfile(target):  # freeing the last run's output is no part of this one
        os.unlink(target)
    done = subprocess.run(
        [sys.executable, "-S", "-c", LAUNCHER, source, target, *words],
        capture_output=True,
        text=True,
        cwd=folder,
        env={name: value for name, value in os.environ.items() if name not in UNSET},
    )
    if done.returncode:
        raise RuntimeError(f"{' '.join(words)} failed:\n{done.stderr}")
    seconds, size = map(float, done.stdout.split())
    return Cost(seconds, size / 1e6)


def race(entrants: Mapping[str, Callable[[], Cost]], rounds: int) -> dict[str, Cost]:
    """Each entrant's median cost. They take turns, so that a busy moment slows them all."""
    results = [{name: entrant() for name, entrant in entrants.items()} for _ in range(rounds)]
    return {
        name: Cost(*map(statistics.median, zip(*(one[name] for one in results), strict=True)))
        for name in entrants
    }


def clock(function: Callable[..., Any], *arguments: Any) -> Cost:
    """The time of a call in this process, where its memory cannot be told apart."""
    gc.freeze()  # the collector stays on, but does not charge the call for the benchmark's data
    start = time.perf_counter()
    result = function(*arguments)
    seconds = time.perf_counter() - start
    del result
    gc.unfreeze()
    return Cost(seconds, 0.0)


def seconds(costs: Mapping[str, Cost], above: str, below: str) -> float | None:
    """One time over another, if both were measured."""
    return costs[above].seconds / costs[below].seconds if {above, below} <= set(costs) else None
