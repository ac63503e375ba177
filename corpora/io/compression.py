"""The codecs that input is unpacked with and output is packed with. Each is imported when used."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import Any, BinaryIO, NamedTuple

from corpora.errors import DataError

SLICE_BYTES = 64 << 10  # given to a codec at once; what follows a frame's end is copied
ZSTD_LEVEL = 1  # its default of 3 packs text a tenth tighter, but takes nearly twice as long
LARGEST_WINDOW = 31  # as a power of two: that of `zstd --long=31`


class Codec(NamedTuple):
    name: str
    suffixes: tuple[str, ...]
    magic: bytes  # a pattern that a file starts with
    module: str
    unpacker: Callable[[ModuleType], Any]  # of one frame
    packer: Callable[[ModuleType], Any]
    error: Callable[[ModuleType], type[Exception]]  # that damage raises


CODECS = (
    Codec(
        "gzip",
        (".gz",),
        rb"\x1f\x8b",
        "zlib",
        lambda zlib: zlib.decompressobj(wbits=31),
        lambda zlib: zlib.compressobj(wbits=31),
        lambda zlib: zlib.error,
    ),
    Codec(
        "zstd",
        (".zst", ".zstd"),
        rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",  # the second is a frame to skip, as pzstd's
        "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd",
        lambda zstd: zstd.ZstdDecompressor(
            options={zstd.DecompressionParameter.window_log_max: LARGEST_WINDOW}
        ),
        lambda zstd: zstd.ZstdCompressor(
            options={
                zstd.CompressionParameter.compression_level: ZSTD_LEVEL,
                zstd.CompressionParameter.checksum_flag: 1,
            }
        ),
        lambda zstd: zstd.ZstdError,
    ),
    Codec(
        "xz",
        (".xz",),
        rb"\xfd7zXZ\0",
        "lzma",
        lambda lzma: lzma.LZMADecompressor(),
        lambda lzma: lzma.LZMACompressor(),
        lambda lzma: lzma.LZMAError,
    ),
    Codec(
        "bzip2",
        (".bz2",),
        rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)",  # the level, then a block or the end
        "bz2",
        lambda bz2: bz2.BZ2Decompressor(),
        lambda bz2: bz2.BZ2Compressor(),
        lambda bz2: OSError,
    ),
)
SUFFIXES = tuple(suffix for codec in CODECS for suffix in codec.suffixes)
OTHER_ARCHIVES = (".zip", ".7z", ".rar", ".tar", ".tgz", ".lz4", ".lzma", ".br", ".snappy")


def codec_of_head(head: bytes) -> Codec | None:
    """The codec that a file's first bytes show."""
    if head[:10].isascii() and b"\x18" not in head[:4] and not head.startswith(b"BZh"):
        return None  # plain text, which need not wait for the patterns to compile
    return next((codec for codec in CODECS if re.match(codec.magic, head)), None)


def codec_of_name(name: str) -> Codec | None:
    """The codec that an output's name asks for. An archive that none writes is an error."""
    lower = name.lower()
    codec = next((codec for codec in CODECS if lower.endswith(codec.suffixes)), None)
    if (lower.rpartition(".")[0] if codec else lower).endswith(OTHER_ARCHIVES):
        choices = ", ".join(codec.suffixes[0] for codec in CODECS)
        raise DataError(f"{name}: this kind of archive is not written. To compress, use {choices}.")
    return codec


def unpack(codec: Codec, blocks: Iterator[bytes], name: str, most: int) -> Iterator[bytes]:
    """The content of any number of frames, in blocks of at most `most` bytes.

    Unlike a codec's own file object, this never waits for more input than it needs.
    """
    module = _library(codec)
    frame, held = codec.unpacker(module), bytearray()
    try:
        for block in blocks:
            for start in range(0, len(block), SLICE_BYTES):
                data = block[start : start + SLICE_BYTES]
                while True:
                    if frame.eof:
                        if not (data := data.lstrip(b"\0")):  # padding, as from a tape
                            break
                        frame = codec.unpacker(module)
                    held += (part := frame.decompress(data, most - len(held)))
                    # Only zlib hands back the input that it had no room for. The others keep it.
                    tail = getattr(frame, "unconsumed_tail", b"")
                    data = frame.unused_data if frame.eof else tail
                    if len(held) == most:
                        yield bytes(held)
                        held.clear()
                    elif not (part or data):
                        break
            if held:
                yield bytes(held)
                held.clear()
    except codec.error(module):
        if held:
            yield bytes(held)
        raise DataError(f"{name}: this {codec.name} file is damaged.") from None
    if not frame.eof:
        raise DataError(f"{name}: this {codec.name} file is cut short.")


class Packed:
    """An output that is compressed. Its bytes do not depend on the time."""

    def __init__(self, file: BinaryIO, codec: Codec) -> None:
        self._file, self._codec = file, codec
        self._module = _library(codec)
        self._frame: Any = codec.packer(self._module)  # even an empty file needs one

    def write(self, data: bytes) -> None:
        self._frame = self._frame or self._codec.packer(self._module)
        self._file.write(self._frame.compress(data))

    def flush(self) -> None:
        """Nothing is written early, since that would cost compression."""

    def end_frame(self) -> None:
        """Let what follows be unpacked without what came before."""
        if self._frame:
            self._file.write(self._frame.flush())
            self._frame = None


@contextmanager
def packed(file: BinaryIO, codec: Codec | None) -> Iterator[Any]:
    """An output that compresses into a file, or with no codec the file itself."""
    if codec:
        yield (output := Packed(file, codec))
        output.end_frame()
    else:
        yield file


def _library(codec: Codec) -> ModuleType:
    try:
        return import_module(codec.module)
    except ImportError as error:
        raise DataError(f"this Python cannot read or write {codec.name}: {error}.") from None
