"""Opening a model's file, whether it was saved or written by hand."""

import os

from tagger.base.errors import ModelError
from tagger.models.file import MAGIC, NAMED, contents, loads, locate
from tagger.models.model import Model


def load(path: str | os.PathLike[str] | None = None) -> Model:
    """Open a saved model, one in TOML, or a bundled one: "english", or by default "brown"."""
    path = locate(path)
    try:
        with open(path, "rb") as file:
            data = contents(file)
        if path.lower().endswith(".toml") and data[: len(MAGIC)] != MAGIC:
            from tagger.models.table.toml import parse

            return parse(_decoded(bytes(data)))
        return loads(data)
    except OSError as error:
        raise ModelError(
            f"{path}: cannot read the model: {error.strerror}. `hmmtag train` makes one, "
            f"and the bundled ones are {' and '.join(NAMED)}."
        ) from None
    except ModelError as error:
        raise ModelError(f"{path}: {error}") from None


def _decoded(data: bytes) -> str:
    """TOML is UTF-8, but editors add a byte-order mark, or save UTF-16 with one."""
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ModelError(f"line {line} is not UTF-8. Save the file as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")
