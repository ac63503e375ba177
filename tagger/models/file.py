"""The model file: a JSON header and arrays, with no code in it.

    8 bytes   "HMMTAG", then CR and LF, which a transfer in text mode would damage
    4 bytes   the format's version
    4 bytes   CRC-32 of all that follows; since version 3 it starts from the version, and not 0
    8 bytes   the length of the header
    8 bytes   the length of the file
    header    the model's fields; an array is {"$": "array", "dtype", "offset", "size"}
    arrays    each at a multiple of 64 bytes after the header

Numbers are little-endian. Since version 2 an array may also have a "packing" (see `packing.py`).
In version 1, an array stored as int16 is one of int32. Since version 3 a large array of a field
that asks for it is "mapped": it is used where it lies in the file (see `mapping.py`).

A part of a model is a dataclass that checks its own arrays when made. A field that an older version
lacks has a default, which gives the older behaviour.
"""

import dataclasses
import importlib
import io
import json
import os
import struct
import sys
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from tagger.base.arrays import Array
from tagger.base.errors import ModelError
from tagger.base.threads import begin
from tagger.models.language.interface import LanguageModel
from tagger.models.packing import Packing, pack, unpack
from tagger.models.validation import require

if TYPE_CHECKING:
    from tagger.models.model import Model

MAGIC = b"HMMTAG\r\n"
VERSION = 3
_DATA = os.path.join(os.path.dirname(os.path.dirname(__file__)), "data")
NAMED = {name: os.path.join(_DATA, f"{name}.hmm") for name in ("brown", "english")}
BUNDLED = NAMED["brown"]  # the default

_PREAMBLE = struct.Struct("<8sIIQQ")
_CHECKED_FROM = 16
_ALIGNMENT = 64  # a cache line
_HUGE_PAGE = 2 << 20
_LARGE_ARRAY = 800_000  # bytes; one this large is worth a thread
_MAPPED_ARRAY = 4_000_000  # bytes; a smaller one is copied, and its file may then be rewritten
_DTYPES = ("|b1", "|i1", "|u1", "<i2", "<u2", "<i4", "<u4", "<i8", "<u8", "<f2", "<f4", "<f8")
# The only classes that a file can name, by their modules here.
_PARTS = {
    "corrected.model": ("CorrectedModel", "Corrections", "LabelWeights", "Reach"),
    "legacy.backoff": ("BackoffTransitions", "Level"),
    "legacy.ngrams": ("NGramTransitions",),
    "metadata": ("About", "Tagset"),
    "morphology.entries": ("Entries",),
    "morphology.model": ("Morphology",),
    "perceptron.model": ("Classes", "Perceptron", "PerceptronModel", "Weights"),
    "refined.guesser": ("Guesser", "Relatives"),
    "refined.higher.compressed": ("CompressedTransitions",),
    "refined.higher.trie": ("TrieTransitions",),
    "refined.lexicon": ("Lexicon",),
    "refined.model": ("RefinedModel",),
    "refined.packed_bigram": ("BigramTransitions",),
    "refined.smoothing": ("Recipe",),
    "refined.spelling_model": ("SpellingModel",),
    "refined.tables": ("Views",),
    "segmenter.characters": ("Characters", "WordList"),
    "segmenter.classifier": ("Classifier",),
    "segmenter.model": ("Segmenter",),
    "segmenter.multiwords": ("Multiwords",),
    "segmenter.sentence_ends": ("SentenceEnds",),
    "table.model": ("Emissions", "Machine", "TableModel"),
    "vocabulary": ("Vocabulary",),
}
_MODULES = {name: module for module, names in _PARTS.items() for name in names}
# The fields that a file holds under other names, by class.
_STORED_AS = {
    "About": {"conventions": "habits"},
    "Relatives": {"first_tags": "habits", "second_tags": "sidelines"},
}


def locate(path: str | os.PathLike[str] | None = None) -> str:
    """The file that `opening.load` opens. A file comes before a bundled model of the same name."""
    if path is None:
        return BUNDLED
    if (
        isinstance(path, str)
        and path in NAMED
        and (os.path.isdir(path) or not os.path.lexists(path))
    ):
        return NAMED[path]
    return os.fspath(path)


def save(model: "Model", path: str | os.PathLike[str]) -> None:
    """Replace a file whole or not at all. A pipe or a device is written to, never replaced."""
    from corpora.io.atomic import atomic

    data = serialise(model, os.fspath(path))
    with atomic(os.path.join(os.curdir, path)) as file:  # here "-" names a file
        file.write(data)


def serialise(model: "Model", path: str) -> bytes:
    """What a file of this name should hold."""
    return model.as_toml().encode() if path.lower().endswith(".toml") else dumps(model)


def stored_size(part: object) -> int:
    """The bytes that a model takes in its file, or about what a part of one would."""
    return _PREAMBLE.size + sum(map(len, _pieces(part)))


def dumps(model: "Model") -> bytes:
    pieces = _pieces(model)
    lengths = struct.pack("<QQ", len(pieces[0]), _PREAMBLE.size + sum(map(len, pieces)))
    checksum = zlib.crc32(lengths, VERSION)
    for piece in pieces:
        checksum = zlib.crc32(piece, checksum)
    data = b"".join([MAGIC, struct.pack("<II", VERSION, checksum), lengths, *pieces])
    for piece in pieces:
        _check_unchanged(piece)
    return data


def _pieces(part: object) -> list[Any]:
    """The header, and then the bytes of each array and of the gap before it."""
    body: list[Any] = []
    end = 0

    def array(value: Array, may_map: bool = False) -> dict[str, Any]:
        nonlocal end
        assert value.ndim == 1
        gap = bytes(-end % _ALIGNMENT)
        end += len(gap)
        entry = {"$": "array", "dtype": value.dtype.str, "offset": end, "size": len(value)}
        if may_map and value.nbytes >= _MAPPED_ARRAY:
            entry["mapped"] = True
        elif packed := pack(value):
            entry["packing"], value = packed[0]._asdict(), packed[1]
        body.extend([gap, np.ascontiguousarray(value).view(np.uint8)])
        end += value.nbytes
        return entry

    def flat(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return array(value)
        stored_as = _STORED_AS.get(name := type(value).__name__, {})
        fields: dict[str, Any] = {"$": name}
        for field in dataclasses.fields(value):
            item = getattr(value, field.name)
            may_map = field.metadata.get("mapped")
            fields[stored_as.get(field.name, field.name)] = array(item, True) if may_map else item
        return fields

    header = json.dumps(part, default=flat, separators=(",", ":")).encode()
    return [header + b" " * (-(_PREAMBLE.size + len(header)) % _ALIGNMENT), *body]


def _check_unchanged(data: object) -> None:
    """Raise an error if some bytes lie in a mapped file that has since been written to."""
    if (mapping := sys.modules.get(f"{__package__}.mapping")) and (file := mapping.file_of(data)):
        file.check()


def _preamble(data: bytes | memoryview) -> tuple[int, int]:
    """The version and the header's size, if the file is a whole model that this code can read."""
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
    start = version if version >= 3 else 0
    if version < 1 or zlib.crc32(memoryview(data)[_CHECKED_FROM:], start) != checksum:
        raise ModelError(
            "the model is damaged: its checksum does not match. Copy or train it again."
        )
    return version, header_size


def loads(data: bytes | memoryview) -> "Model":
    version, header_size = _preamble(data)
    start = _PREAMBLE.size + header_size
    header, body = bytes(data[_PREAMBLE.size : start]), memoryview(data)[start:]

    def part(fields: dict[str, Any]) -> Any:
        if (name := fields.pop("$", None)) is None:
            return fields
        if name == "array":
            return next(arrays)
        for field, stored in _STORED_AS.get(name, {}).items():
            fields[field] = fields.pop(stored)
        return getattr(importlib.import_module(f"{__package__}.{_MODULES[name]}"), name)(**fields)

    try:
        arrays = (_arrays_in_place if version == 1 else _arrays_unpacked)(_entries(header), body)
        model = json.loads(header, object_hook=part)
        if not isinstance(model, LanguageModel) or start % _ALIGNMENT:
            raise ModelError("it holds no model")
    except ModelError as error:
        raise ModelError(f"the model is damaged: {error}. Train it again.") from None
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError):
        raise ModelError("the model is damaged: its header is not valid. Train it again.") from None
    return cast("Model", model)  # the only kind among the parts


def _entries(header: bytes) -> list[dict[str, Any]]:
    """What the header says of each array, in order."""
    objects: list[dict[str, Any]] = []

    def note(fields: dict[str, Any]) -> dict[str, Any]:
        objects.append(fields)
        return fields

    json.loads(header, object_hook=note)
    return [one for one in objects if one.get("$") == "array"]


def _stored(body: memoryview, dtype: str, size: int, offset: int) -> Array:
    require(dtype in _DTYPES and offset % _ALIGNMENT == 0 and min(offset, size) >= 0, "arrays")
    return np.frombuffer(body, dtype, size, offset)


def _arrays_in_place(entries: list[dict[str, Any]], body: memoryview) -> Iterator[Array]:
    """Version 1's."""
    for entry in entries:
        array = _stored(body, entry["dtype"], entry["size"], entry["offset"])
        yield array.astype(np.int32) if array.dtype == np.int16 else array


def _arrays_unpacked(entries: list[dict[str, Any]], body: memoryview) -> Iterator[Array]:
    """Copied into one new block, whose huge pages they share, but for those that are mapped."""
    require(all(one["dtype"] in _DTYPES and one["size"] >= 0 for one in entries), "arrays")
    in_place = [bool(one.get("mapped")) for one in entries]
    sizes = [one["size"] * np.dtype(one["dtype"]).itemsize for one in entries]
    sizes = [0 if stays else size for size, stays in zip(sizes, in_place, strict=True)]
    require(sum(sizes) <= 64 * len(body), "arrays")  # at best, an int64 is packed into one bit
    spare = _HUGE_PAGE if sum(sizes) > _HUGE_PAGE else 1  # so that it lies in whole ones
    block = np.empty(sum(sizes) + _ALIGNMENT * len(sizes) + 2 * spare, np.uint8)
    block = block[-block.__array_interface__["data"][0] % spare :]
    arrays = []
    for entry, size in zip(entries, sizes, strict=True):
        block = block[-block.__array_interface__["data"][0] % _ALIGNMENT :]
        arrays.append(block[:size].view(entry["dtype"]))
        block = block[size:]

    def fill(number: int) -> None:
        entry, array = entries[number], arrays[number]
        if in_place[number]:
            arrays[number] = _stored(body, entry["dtype"], entry["size"], entry["offset"])
        elif "packing" in entry:
            packing = Packing(**entry["packing"])
            unpack(packing, _stored(body, "<i8", packing.words, entry["offset"]), array)
        else:
            array[:] = _stored(body, entry["dtype"], entry["size"], entry["offset"])

    # A large array is filled on another core, while this one imports and checks the other parts.
    early = {i: begin(partial(fill, i)) for i, size in enumerate(sizes) if size > _LARGE_ARRAY}
    for number in range(len(arrays)):
        early.get(number, partial(fill, number))()
        yield arrays[number]


def contents(file: io.BufferedReader) -> bytes | memoryview:
    """A file's bytes: mapped, if the header says so of an array and the system allows it.

    Otherwise they go in numpy's memory, for which it asks for huge pages. These make lookups a good
    deal faster in the arrays that are used where they lie.
    """
    size = os.fstat(file.fileno()).st_size
    if size > _MAPPED_ARRAY and (start := file.peek()[: _PREAMBLE.size]).startswith(MAGIC):
        header_size = min(int.from_bytes(start[_CHECKED_FROM:][:8], "little"), size)
        has_mapped = b'"mapped":true' in file.read(_PREAMBLE.size + header_size)
        file.seek(0)
        if has_mapped:
            from tagger.models.mapping import mapped

            with suppress(OSError, ValueError):  # ValueError if it has just been emptied
                return mapped(file.fileno(), file.name)
    buffer = np.empty(size, np.uint8).data
    return buffer[: file.readinto(buffer)] if buffer else file.read()
