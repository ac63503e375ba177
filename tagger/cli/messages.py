"""Notes and progress bars, on standard error."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from tagger.views.terminal import visible

PATIENCE = 0.5  # seconds before a bar appears
TICK = 0.2  # seconds between redrawings of a steady bar

_quiet = False


def _set_quiet(context: click.Context, option: click.Parameter, value: bool) -> None:
    global _quiet
    _quiet = value or (context.parent is not None and _quiet)


quiet_option = click.option(
    "-q",
    "--quiet",
    is_flag=True,
    expose_value=False,
    callback=_set_quiet,
    help="Print no notes or progress.",
)


def note(message: str) -> None:
    if not _quiet and sys.stderr:
        click.echo("\r\x1b[K" * sys.stderr.isatty() + visible(message), err=True)  # over any bar


@contextmanager
def progress(label: str, **style: Any) -> Iterator[Callable[[int, int | None], None]]:
    """A function to call with the work done and the work in all. Long work gets a bar."""
    shown = not _quiet and sys.stderr and sys.stderr.isatty()
    started = time.monotonic()
    bar = None

    def update(done: int, total: int | None) -> None:
        nonlocal bar
        if bar is None and shown and time.monotonic() - started > PATIENCE:
            from tqdm import tqdm

            bar = tqdm(desc=label, total=total, initial=done, leave=False, **style)
        if bar is not None:
            bar.total = total
            bar.update(done - bar.n)

    try:
        yield update
    finally:
        if bar is not None:
            bar.close()


@contextmanager
def steady_progress(
    label: str, unit: str = " steps"
) -> Iterator[Callable[[int, int | None], None]]:
    """Show the progress of a few long steps. The bar appears, and its clock runs, between them."""
    latest: tuple[int, int | None] = 0, None
    finished = threading.Event()

    def record(done: int, total: int | None) -> None:
        nonlocal latest
        latest = done, total

    def draw() -> None:
        with progress(label, unit=unit, unit_scale=unit == "B", miniters=0, smoothing=0) as update:
            while not finished.wait(TICK):
                update(*latest)

    drawer = threading.Thread(target=draw, daemon=True)
    drawer.start()
    try:
        yield record
    finally:
        finished.set()
        drawer.join()
