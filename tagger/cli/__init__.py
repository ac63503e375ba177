"""The `hmmtag` command: the only code that prints or exits."""

import atexit
import gc
import importlib
import os
import signal
import sys
import warnings
from contextlib import suppress
from typing import Any

import click

from tagger.cli.messages import note, quiet_option
from tagger.cli.signals import drop_standard_output, handle_signals
from tagger.version import VERSION

# Each lives in a module of its own, imported only when it runs.
COMMANDS = (
    "train",
    "tag",
    "eval",
    "score",
    "filter",
    "mix",
    "next",
    "sample",
    "reestimate",
    "explain",
    "info",
    "languages",
    "dp",
)


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        from tagger.cli.paths import guarded_command  # late, as `main` must first set up numpy

        return guarded_command(importlib.import_module(f"tagger.cli.{cmd_name}").command)

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in COMMANDS and not args[0].startswith("-") and not ctx.resilient_parsing:
            from difflib import get_close_matches

            close = get_close_matches(args[0], COMMANDS, 1)
            ctx.fail(
                f"No such command {args[0]!r}."
                + "".join(f" Did you mean {name!r}?" for name in close)
            )
        return super().resolve_command(ctx, args)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except OSError as error:  # in printing the help or the version
            raise click.ClickException(_output_fault(ctx, error)) from None

    def invoke(self, ctx: click.Context) -> Any:
        """Run a command, and turn each kind of failure into a message and an exit code."""
        from corpora import DataError
        from tagger.base.errors import ModelError, TooLargeError
        from tagger.views.terminal import visible

        try:
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: note(str(message))
                return super().invoke(ctx)
        except (DataError, ModelError, TooLargeError) as error:
            message = str(error)
        except MemoryError:
            message = (
                "there is not enough memory for this. Try shorter sentences or a smaller model."
            )
        except KeyboardInterrupt:
            ctx.exit(128 + signal.SIGINT)
        except OSError as error:
            message = _output_fault(ctx, error)
        raise click.ClickException("\n".join(map(visible, message.split("\n"))))


def _output_fault(ctx: click.Context, error: OSError) -> str:
    """What to say of a failed write. A closed pipe needs nothing said, and ends the command."""
    drop_standard_output()
    if isinstance(error, BrokenPipeError):
        ctx.exit(0)
    return f"{error.filename or 'cannot write the output'}: {error.strerror or error}."


@click.group(
    cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(VERSION, "--version", prog_name="hmmtag", message="%(prog)s %(version)s")
@quiet_option
def hmmtag() -> None:
    """Tag parts of speech, and score text, with hidden Markov models.

    \b
    Example:
      echo "Time flies like an arrow." | hmmtag tag
    """


def main() -> None:
    # Nothing here uses BLAS, and starting its threads would be a fifth of a short run.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Nor does it make many cycles, and collecting during the imports and on exit is another tenth.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    handle_signals()
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    hmmtag(prog_name="hmmtag")


def script() -> None:
    """`main`, in a process of its own, which ends without freeing Python's objects one by one."""
    codes: list[int] = []

    def leave() -> None:
        with suppress(OSError, ValueError, AttributeError):  # left for Python's own exit to report
            sys.stdout.flush()
            sys.stderr.flush()
            if codes:
                os._exit(codes[0])

    atexit.register(leave)  # before any other, so that it runs last
    try:
        main()
    except SystemExit as ending:
        if isinstance(ending.code, int):
            codes.append(ending.code)
        raise
