"""The TOML file of a mixture, which names its parts and their weights.

[[parts]]
name = "english"       # a bundled model, or a language
weight = 0.7

[[parts]]
file = "words.arpa"    # from the folder of this file
weight = 0.3
"""

import json
import math
import os
import tomllib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from tagger.base.errors import ModelError


class Part(NamedTuple):
    model: str | Path  # a name, or a file
    weight: float


def read_parts(path: str) -> list[Part] | None:
    """The parts that a TOML file lists; None if it holds something else, such as a table model."""
    try:
        fields = tomllib.loads(Path(path).read_text("utf-8-sig"))
    except (OSError, ValueError, RecursionError):
        return None  # the reader of table models says what is wrong
    if "parts" not in fields:
        return None
    if set(fields) != {"parts"} or not isinstance(fields["parts"], list) or not fields["parts"]:
        raise ModelError(f"{path}: a mixture holds one or more [[parts]], and nothing else.")
    parts = []
    for number, entry in enumerate(fields["parts"], 1):
        match entry:
            case {"name": str(name), "weight": int(weight) | float(weight)} if len(entry) == 2:
                parts.append(Part(name, weight))
            case {"file": str(file), "weight": int(weight) | float(weight)} if len(entry) == 2:
                parts.append(Part(Path(os.path.realpath(path)).parent / file, weight))
            case _:
                raise ModelError(f"{path}: part {number} needs a weight, and a file or a name.")
        if not 0 < weight < math.inf:
            raise ModelError(f"{path}: the weight of part {number} must be above 0.")
    return parts


def render(parts: Iterable[Part], path: str | None) -> str:
    """The text of a file that will be at `path`. With no path, files are named in full."""
    tables = []
    for model, weight in parts:
        key, value = (
            ("name", model) if isinstance(model, str) else ("file", _seen_from(path, model))
        )
        quoted = json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
        tables.append(f"[[parts]]\n{key} = {quoted}\nweight = {weight:.6g}\n")
    return "\n".join(tables)


def _seen_from(path: str | None, file: Path) -> str:
    """The way to a file from a mixture's folder, through the user's own links if it can be."""
    if path:
        folder = Path(os.path.realpath(path)).parent
        with suppress(ValueError, OSError):  # on another drive, or ".." led out of a link
            if (folder / (way := os.path.relpath(file, folder))).samefile(file):
                return Path(way).as_posix()
    return file.resolve().as_posix()
