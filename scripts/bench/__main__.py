"""Measure speed and memory against other taggers, on text made from Brown.

Timings are medians of interleaved rounds, so run it on an idle machine. KenLM takes part if its
lmplz and query are on PATH. With --publish, the peers also draw docs/speed.svg.
"""

import json
import os
import platform
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from functools import partial
from importlib.metadata import distributions
from importlib.util import find_spec
from pathlib import Path

import click

import corpora
import tagger
from corpora.io.atomic import atomic
from scripts import sections
from scripts.bench import (
    algorithms,
    calls,
    chart,
    commands,
    corrections,
    crawls,
    earlier,
    raw_text,
    standings,
    udpipe,
)
from scripts.bench.data import Data
from scripts.bench.timing import ROOT
from scripts.figures import Figure

RATIOS: dict[str, Callable[[Data], Iterable[Figure]]] = {
    "startup": commands.startup,
    "calls": calls.one_thread,
    "orders": calls.orders,
    "files": commands.files,
    "documents": commands.documents,
    "crawls": crawls.crawls,
    "udpipe": udpipe.against_udpipe,
    "large-treebank": udpipe.large_treebank,
    "raw-text": raw_text.against_udpipe,
    "real-text": raw_text.on_real_text,
    "k-best": commands.k_best,
    "hmmlearn": algorithms.against_hmmlearn,
    "training": commands.training,
    "corrections": corrections.corrections,
    "memory": commands.memory,
}
LIBRARIES = ("hmmlearn", "nltk", "numpy", "python-crfsuite", "rustling")


def machine() -> dict[str, str]:
    versions = {one.name: one.version for one in distributions()}
    return {
        "system": f"{platform.system()} {platform.machine()}",
        "cores": str(os.cpu_count()),
        "Python": platform.python_version(),
        "hmmtag": tagger.__version__,
        **{name: versions.get(name, "missing") for name in LIBRARIES},
    }


def write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic(path) as file:
        file.write(content)
    print(f"Wrote {path}", file=sys.stderr)


@click.command(help=__doc__)
@click.option("--quick", is_flag=True, help="One round on a twentieth of the data: only a check.")
@sections.options([*RATIOS, "peers", "earlier"])
@click.option(
    "--baseline",
    type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path),
    help="A compiled checkout of an earlier version, for the section `earlier`.",
)
@click.option(
    "--json",
    "results",
    type=click.Path(dir_okay=False, path_type=Path),
    default=ROOT / "build" / "bench.json",
    help="Where the results go.  [default: build/bench.json]",
)
def main(
    quick: bool, only: tuple[str, ...], publish: bool, baseline: Path | None, results: Path
) -> None:
    if quick and publish:
        raise click.UsageError("a quick run's figures are not fit to publish.")
    if "earlier" in only and not baseline:
        raise click.UsageError("the section `earlier` needs --baseline.")
    table: dict[str, standings.Standing | None] = {}

    def peers() -> Iterator[Figure]:
        table.update(standings.measure(data))
        sections.show("bench taggers", standings.table(table), publish)
        return standings.figures(table)

    with tempfile.TemporaryDirectory(prefix="hmmtag-bench-") as folder:
        try:
            data = Data(Path(folder), quick)
        except corpora.DataError as error:
            raise click.ClickException(str(error)) from None
        parts: dict[str, Callable[[], Iterable[Figure]]] = {
            **{name: partial(measure, data) for name, measure in RATIOS.items()},
            "peers": peers,
        }
        if baseline:
            parts["earlier"] = partial(earlier.against, baseline, data)
        rows = sections.measure("bench", parts, only, publish)

    if any(row.value is None for row in rows):
        print("A skipped row's peer or corpus is missing.")
    if quick:
        print("A quick run has a twentieth of each size named, so its figures say little.")
    print("; ".join(f"{name} {value}" for name, value in machine().items()))
    report = {
        "quick": quick,
        "machine": machine(),
        "taggers": {name: one and asdict(one) for name, one in table.items()},
        "figures": [asdict(row) | {"verdict": row.verdict} for row in rows],
    }
    write(results, json.dumps(report, indent=2, ensure_ascii=False).encode())
    if table and find_spec("matplotlib"):
        write((ROOT / "docs" if publish else results.parent) / "speed.svg", chart.speed_svg(table))


if __name__ == "__main__":
    main()
