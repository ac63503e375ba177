"""The command line of a script that prints a table of figures for each of its sections."""

import sys
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import click

import corpora
import tagger
from scripts import figures
from scripts.figures import Figure


def options(sections: Iterable[str]) -> Callable[[Any], Any]:
    only = click.option(
        "--only", type=click.Choice(list(sections)), multiple=True, help="Run this; repeatable."
    )
    publish = click.option("--publish", is_flag=True, help="Put the tables in docs/benchmarks.md.")
    return lambda command: only(publish(command))


def show(name: str, table: str, publish: bool) -> None:
    print(table, end="\n\n", flush=True)
    if publish:
        figures.publish(name, table)


def measure(
    script: str,
    sections: Mapping[str, Callable[[], Iterable[Figure]]],
    only: Iterable[str],
    publish: bool,
) -> list[Figure]:
    """Print each table as soon as it is known, and return all the figures."""
    measured = []
    for name in only or sections:
        start = time.monotonic()
        try:
            rows = list(sections[name]())
        except (corpora.DataError, tagger.ModelError) as error:
            raise click.ClickException(str(error)) from None
        print(f"Measured {name} in {time.monotonic() - start:.0f} s", file=sys.stderr)
        print(figures.table(rows), end="\n\n", flush=True)
        if publish and (shown := [row for row in rows if row.published]):
            figures.publish(f"{script} {name}", figures.table(shown, bounds=False))
        measured += rows
    return measured
