"""How large a Parquet column's pages are once unpacked, found without unpacking them.

pyarrow unpacks a page whole and has no limit, so a small file could fill the memory. Each page has
a header in Thrift's compact protocol, whose first three fields are its kind and its two sizes.
"""

from collections.abc import Iterator
from io import BytesIO
from typing import Any, BinaryIO, NamedTuple

HEADER_BYTES = 64 << 10  # read for each header, which may hold the page's least and greatest values
DICTIONARY_PAGE = 2
# The types of Thrift's fields that a page's header has.
STOP, TRUE, FALSE, INT32, INT64, BINARY, STRUCT = 0, 1, 2, 5, 6, 8, 12


class Page(NamedTuple):
    is_dictionary: bool
    unpacked_bytes: int
    packed_bytes: int


def pages(file: BinaryIO, chunk: Any) -> Iterator[Page]:
    """The pages of a column chunk, given pyarrow's metadata of it, until one is not understood."""
    at = chunk.data_page_offset
    if chunk.has_dictionary_page and 0 < chunk.dictionary_page_offset < at:
        at = chunk.dictionary_page_offset
    end = at + chunk.total_compressed_size
    while at < end:
        file.seek(at)
        header = BytesIO(file.read(HEADER_BYTES))
        try:
            kind, unpacked, packed, *_ = _numbers_of_struct(header)
        except (ValueError, IndexError, RecursionError):
            return
        yield Page(kind == DICTIONARY_PAGE, unpacked, packed)
        at += header.tell() + max(packed, 0)


def _numbers_of_struct(data: BytesIO) -> list[int]:
    """Read past a struct, and return its own integer fields in order."""
    numbers = []
    while (field := data.read(1)[0]) != STOP:
        if not field >> 4:  # its number follows, and is not a step from the last one's
            _unsigned(data)
        kind = field & 0x0F
        if kind in (INT32, INT64):
            zigzag = _unsigned(data)
            numbers.append((zigzag >> 1) ^ -(zigzag & 1))
        elif kind == BINARY:
            data.seek(min(_unsigned(data), HEADER_BYTES), 1)
        elif kind == STRUCT:
            _numbers_of_struct(data)
        elif kind not in (TRUE, FALSE):
            raise ValueError(kind)
    return numbers


def _unsigned(data: BytesIO) -> int:
    """Seven bits to a byte, lowest first. The eighth says that more follow."""
    value = 0
    for shift in range(0, 70, 7):
        value |= ((byte := data.read(1)[0]) & 0x7F) << shift
        if byte < 0x80:
            return value
    raise ValueError("a number is too long")
