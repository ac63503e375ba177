"""The files that a command reads and writes, checked before it runs.

An option or argument joins the check by having the type `options.PATH`. It is an output if its name
is in `OUTPUTS`, and is otherwise taken to be read.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from copy import copy
from typing import Any

import click

from corpora import DataError, named
from corpora.io.guard import Guard, identity
from tagger.base.errors import ModelError
from tagger.loading import files_of
from tagger.models.file import MAGIC, serialise
from tagger.models.opening import load

DEFAULT_MODEL = "model.hmm"
OUTPUTS = ("output", "rejected", "report", "html")
IN_PLACE = ("tag", "score", "filter")  # whose -o may name their only input
TRAINING = ("train", "reestimate")
INPUT, MODEL = "also an input", "the model"  # roles, as messages give them
Given = list[tuple[click.Parameter, str]]


class NotedPath(click.Path):
    """A path that is noted as it is parsed, before a callback can turn it into something else."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        path = super().convert(value, param, ctx)
        if ctx and param:
            ctx.meta.setdefault("paths", []).append((param, path))
        return path


def model_path(path: str | None) -> str | None:
    """The model that a command will use; None is the bundled one."""
    return path or (DEFAULT_MODEL if os.path.exists(DEFAULT_MODEL) else None)


def guarded_command(command: click.Command) -> click.Command:
    """A copy of a command that runs only once its paths have been checked."""
    if isinstance(command, click.Group):
        return command

    def run(**values: Any) -> Any:
        assert command.callback is not None
        with _guarded(click.get_current_context()):
            return command.callback(**values)

    checked = copy(command)
    checked.callback = run
    return checked


def current_guard() -> Guard:
    """The running command's guard, for outputs whose names it works out itself."""
    return click.get_current_context().meta["guard"]


@contextmanager
def _guarded(context: click.Context) -> Iterator[None]:
    """Refuse a command whose output would destroy what it reads, or another of its outputs."""
    given: Given = context.meta.get("paths", [])
    outputs = [(param, path) for param, path in given if param.name in OUTPUTS]
    _refuse_shared_place(context, outputs)
    guard = context.meta["guard"] = Guard(context.info_name or "")
    _add_inputs(
        guard, context, [(param, path) for param, path in given if param.name not in OUTPUTS]
    )
    try:
        for param, path in outputs:
            if path != "-":
                in_place = _replaceable_role(context, path) if param.name == "output" else ""
                guard.check(path, _is_model_or_nothing(context, path), in_place)
        for descriptor in _descriptor(sys.stdout):  # `tag FILE >> FILE` would never end
            guard.check(descriptor)
    except DataError as error:
        raise click.UsageError(str(error), context) from None
    try:
        yield
    finally:
        guard.record()


def _add_inputs(guard: Guard, context: click.Context, inputs: Given) -> None:
    values = context.params
    argument_role = "the data" if context.info_name in TRAINING else INPUT
    if "model_file" in values and not values.get("states"):  # which start from no model
        guard.add(files_of(model_path(values["model_file"])), MODEL)
    if values.get("files") == ():
        guard.add(_descriptor(sys.stdin), argument_role)
    if values.get("sources") == () or any(named.is_named(path) for _, path in inputs):
        guard.add(_named_corpus_folders(), argument_role)
    for param, path in inputs:
        role = argument_role if isinstance(param, click.Argument) else f"read for {param.opts[-1]}"
        if path == "-":
            guard.add(_descriptor(sys.stdin), role)
        elif param.name in ("files", "sources"):
            guard.add([path], role)
        elif param.name != "model_file":  # it may name a model too, as --against does
            guard.add([path, *files_of(path)], role)


def _named_corpus_folders() -> list[str]:
    from corpora.named import sources, ud

    homes = [*os.environ.get("NLTK_DATA", "").split(os.pathsep), os.path.expanduser("~/nltk_data")]
    treebanks = folder.glob("UD_*") if (folder := ud.users_folder()) else ()
    corpora = (os.path.join(home, "corpora") for home in homes if home)
    return [*corpora, *map(str, treebanks), str(sources.cache_home())]


def _replaceable_role(context: click.Context, output: str) -> str:
    """The role of the input that `-o` may name, if any may be."""
    if context.info_name in IN_PLACE and len(context.params["files"]) <= 1:
        return INPUT
    if context.info_name == "reestimate" and identity(output) and _is_reestimated(output):
        return MODEL
    return ""


def _is_reestimated(path: str) -> bool:
    """Whether `reestimate` wrote a model, and so may carry on from it in place."""
    try:
        model = load(path)
        with open(path, "rb") as file:
            if path.lower().endswith(".toml"):  # which keeps no settings
                return file.read() == serialise(model, path)
        return "reestimated" in model.about.settings
    except ModelError:
        return False


def _is_model_or_nothing(context: click.Context, path: str) -> bool:
    """Whether a command that writes a model file would replace no more than another."""
    if context.info_name not in TRAINING or path.lower().endswith(".toml"):
        return False
    if not identity(path):
        return True
    with suppress(OSError), open(path, "rb") as file:
        return file.read(len(MAGIC)) == MAGIC
    return False


def _refuse_shared_place(context: click.Context, outputs: Given) -> None:
    flags: dict[object, str] = {}
    values = context.params
    if "output" in values and values["output"] is None:
        flags["-"] = "the output"
    for param, path in outputs:
        if path.endswith(("/", os.sep)) or os.path.isdir(path) or values.get("scheduler"):
            continue  # folders can be shared
        if os.path.exists(path) and not os.path.isfile(path) and path != "/dev/stdout":
            continue  # and so can /dev/null
        place = "-" if path in ("-", "/dev/stdout") else identity(path) or os.path.realpath(path)
        if place in flags:
            message = f"{param.opts[-1]} names the same place as {flags[place]}. Give another."
            raise click.UsageError(message, context)
        flags[place] = param.opts[-1]


def _descriptor(stream: Any) -> list[int]:
    """The descriptor of a standard stream, or none if it is closed or in memory."""
    try:
        return [stream.fileno()]
    except (AttributeError, OSError, ValueError):
        return []
