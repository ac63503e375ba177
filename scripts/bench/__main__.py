"""Measure speed and memory against other taggers, on text made from Brown.

Timings are medians of interleaved rounds. Run it on an idle machine. A full run of the peers also
draws docs/speed.svg. KenLM takes part if its lmplz and query are on PATH.
"""

import json
import os
import platform
import sys
import tempfile
from dataclasses import asdict
from importlib.metadata import distributions
from importlib.util import find_spec
from pathlib import Path

import click

import corpora
import tagger
from corpora.io.atomic import atomic
from scripts import figures
from scripts.bench import algorithms, chart, commands, standings
from scripts.bench.data import Data
from scripts.bench.timing import ROOT

RATIOS = {
    "startup": commands.startup,
    "files": commands.files,
    "k-best": commands.k_best,
    "hmmlearn": algorithms.against_hmmlearn,
    "training": commands.training,
    "memory": commands.memory,
}
PARTS = ("peers", *RATIOS)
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
@click.option("--only", type=click.Choice(PARTS), multiple=True, help="Run this part; repeatable.")
@click.option(
    "--json",
    "results",
    type=click.Path(dir_okay=False, path_type=Path),
    default=ROOT / "build" / "bench.json",
    help="Where the results go.  [default: build/bench.json]",
)
def main(quick: bool, only: tuple[str, ...], results: Path) -> None:
    table: dict[str, standings.Standing | None] = {}
    rows: list[figures.Figure] = []
    with tempfile.TemporaryDirectory(prefix="hmmtag-bench-") as folder:
        try:
            data = Data(Path(folder), quick)
        except corpora.DataError as error:
            raise click.ClickException(str(error)) from None
        for part in only or PARTS:
            print(f"Measuring {part}", file=sys.stderr)
            if part == "peers":
                table = standings.measure(data)
                print(standings.table(table), end="\n\n", flush=True)
            rows += standings.figures(table) if part == "peers" else RATIOS[part](data)

    print(figures.table(rows), end="\n\n")
    if any(row.value is None for row in rows):
        print("A skipped row's peer is missing.")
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
        write((results.parent if quick else ROOT / "docs") / "speed.svg", chart.speed_svg(table))


if __name__ == "__main__":
    main()
