"""The model file: a JSON header and arrays, with no code in it.

    8 bytes   "HMMTAG", then CR and LF, which a transfer in text mode would damage
    4 bytes   the format's version
    4 bytes   CRC-32 of all that follows
    8 bytes   the length of the header
    8 bytes   the length of the file
    header    the model's fields; an array is {"$": "array", "dtype", "offset", "size"}
    arrays    each at a multiple of 64 bytes after the header

Numbers are little-endian. A part of a model is a dataclass that checks its own arrays when made.
"""

import dataclasses
import importlib
import io
import json
import os
import struct
import zlib
from typing import Any

import numpy as np

from tagger.base.arrays import Array
from tagger.base.errors import ModelError
from tagger.models.model import Model

MAGIC = b"HMMTAG\r\n"
VERSION = 1
BUNDLED = os.path.join(os.path.dirname(os.path.dirname(__file__)), "data", "brown.hmm")

_PREAMBLE = struct.Struct("<8sIIQQ")
_CHECKED_FROM = 16
_SHORT = "<i2"  # how an array of int32 is stored when its values allow
_DTYPES = (_SHORT, "|b1", "|i1", "|u1", "<i4", "<u4", "<i8", "<f4", "<f8")
# The only classes that a file can name, by their modules here.
_PARTS = {
    "metadata": ("About", "Tagset"),
    "perceptron.features": ("Classes",),
    "perceptron.model": ("PerceptronModel", "Weights"),
    "refined.backoff": ("BackoffTransitions", "Level", "Views"),
    "refined.guesser": ("Guesser", "Relatives"),
    "refined.lexicon": ("Lexicon",),
    "refined.model": ("RefinedModel",),
    "refined.packed_bigram": ("BigramTransitions",),
    "table.model": ("Emissions", "Machine", "TableModel"),
    "vocabulary": ("Vocabulary",),
}
_MODULES = {name: module for module, names in _PARTS.items() for name in names}
# The fields that a file holds under other names, by class.
_STORED_AS = {
    "About": {"conventions": "habits"},
    "Relatives": {"first_tags": "habits", "second_tags": "sidelines"},
}


def load(path: str | os.PathLike[str] | None = None) -> Model:
    """Open a saved model, one written in TOML, or with no path the bundled Brown model."""
    path = BUNDLED if path is None else os.fspath(path)
    try:
        with open(path, "rb") as file:
            data = _contents(file)
        if path.lower().endswith(".toml") and data[: len(MAGIC)] != MAGIC:
            from tagger.models.table.toml import parse

            return parse(_decoded(bytes(data)))
        return loads(data)
    except OSError as error:
        raise ModelError(
            f"{path}: cannot read the model: {error.strerror}. `hmmtag train` makes one."
        ) from None
    except ModelError as error:
        raise ModelError(f"{path}: {error}") from None


def save(model: Model, path: str | os.PathLike[str]) -> None:
    """Replace a file whole or not at all. A pipe or a device is written to, never replaced."""
    from corpora.io.atomic import atomic

    data = serialise(model, os.fspath(path))
    with atomic(os.path.join(os.curdir, path)) as file:  # here "-" names a file
        file.write(data)


def serialise(model: Model, path: str) -> bytes:
    """What a file of this name should hold."""
    if not path.lower().endswith(".toml"):
        return dumps(model)
    from tagger.models.table.model import TableModel
    from tagger.models.table.toml import unparse

    if not isinstance(model, TableModel):
        raise ModelError(
            f"a {model.about.estimator} model cannot be written as TOML. Name the file .hmm."
        )
    return unparse(model).encode()


def dumps(model: Model) -> bytes:
    body = bytearray()

    def flat(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            body.extend(bytes(-len(body) % 64))
            place = {
                "$": "array",
                "dtype": value.dtype.str,
                "offset": len(body),
                "size": len(value),
            }
            if value.dtype == np.int32 and np.array_equal(short := value.astype(np.int16), value):
                place["dtype"], value = _SHORT, short
            body.extend(np.ascontiguousarray(value).data)
            return place
        stored_as = _STORED_AS.get(name := type(value).__name__, {})
        fields = [field.name for field in dataclasses.fields(value)]
        return {"$": name, **{stored_as.get(one, one): getattr(value, one) for one in fields}}

    header = json.dumps(model, default=flat, separators=(",", ":")).encode()
    header += b" " * (-(_PREAMBLE.size + len(header)) % 64)
    lengths = struct.pack("<QQ", len(header), _PREAMBLE.size + len(header) + len(body))
    checksum = zlib.crc32(body, zlib.crc32(lengths + header))
    return b"".join([MAGIC, struct.pack("<II", VERSION, checksum), lengths, header, body])


def _header_size(data: bytes | memoryview) -> int:
    """From the preamble, once that shows the file to be a whole model that this code can read."""
    if not data or not MAGIC.startswith(bytes(data[: len(MAGIC)])):
        raise ModelError(
            "this is not an hmmtag model. `hmmtag train` makes one; "
            "the name of one written by hand ends in .toml."
        )
    _, version, checksum, header_size, size = _PREAMBLE.unpack(
        bytes(data[: _PREAMBLE.size]).ljust(_PREAMBLE.size, b"\0")
    )
    if version > VERSION:
        raise ModelError(
            f"the model is in format {version}, newer than this hmmtag reads ({VERSION}). "
            "Upgrade hmmtag."
        )
    if len(data) < max(size, _PREAMBLE.size):
        raise ModelError(f"the model is truncated, at {len(data):,} bytes. Copy or train it again.")
    if version < 1 or zlib.crc32(memoryview(data)[_CHECKED_FROM:]) != checksum:
        raise ModelError(
            "the model is damaged: its checksum does not match. Copy or train it again."
        )
    return header_size


def loads(data: bytes | memoryview) -> Model:
    body = _PREAMBLE.size + _header_size(data)

    def array(dtype: str, offset: int, size: int) -> Array:
        if dtype not in _DTYPES or offset % 64 or min(offset, size) < 0:
            raise ModelError("its arrays are not valid")
        stored = np.frombuffer(data, dtype, size, body + offset)
        return stored.astype(np.int32) if dtype == _SHORT else stored

    def part(fields: dict[str, Any]) -> Any:
        if (name := fields.pop("$", None)) is None:
            return fields
        if name == "array":
            return array(**fields)
        for field, stored in _STORED_AS.get(name, {}).items():
            fields[field] = fields.pop(stored)
        return getattr(importlib.import_module(f"{__package__}.{_MODULES[name]}"), name)(**fields)

    try:
        model = json.loads(bytes(data[_PREAMBLE.size : body]), object_hook=part)
        if not isinstance(model, Model) or body % 64:
            raise ModelError("it holds no model")
    except ModelError as error:
        raise ModelError(f"the model is damaged: {error}. Train it again.") from None
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError):
        raise ModelError("the model is damaged: its header is not valid. Train it again.") from None
    return model


def _contents(file: io.BufferedReader) -> bytes | memoryview:
    """In numpy's memory, for which it asks for huge pages: they make lookups a good deal faster."""
    buffer = np.empty(os.fstat(file.fileno()).st_size, np.uint8).data
    return buffer[: file.readinto(buffer)] if buffer else file.read()


def _decoded(data: bytes) -> str:
    """TOML is UTF-8, but editors add a byte-order mark, or save UTF-16 with one."""
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ModelError(f"line {line} is not UTF-8. Save the file as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")
