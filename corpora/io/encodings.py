"""Any encoding in, valid UTF-8 out. The result never depends on where the blocks were cut."""

import codecs
import re
from collections.abc import Callable, Generator, Iterator
from itertools import chain

from corpora.io.streams import HEAD_BYTES

BOMS = {  # UTF-32 first: its little-endian mark begins with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
SAMPLE_BYTES = 256  # the most that is read, from the first byte past ASCII, to judge the encoding
# A whole word past ASCII, kana in Shift JIS, or a byte that Windows-1252 leaves undefined.
NOT_WESTERN = rb"[\xa1-\xff]{4}|[\x82\x83].[\x82\x83]|[\x81\x8d\x8f\x90\x9d]"
ADVICE = "Name its encoding with --encoding."


class Undecodable(Exception):
    """Raised once the text before the fault is out, so that the reader knows its line."""


def to_utf8(
    blocks: Iterator[bytes], encoding: str | None, notify: Callable[[str], None]
) -> Iterator[bytes]:
    """Blocks of whole UTF-8 characters, with no byte-order mark."""
    head = next(blocks, b"")
    blocks = chain([head], blocks)
    if encoding is None:
        encoding = next((name for bom, name in BOMS.items() if head.startswith(bom)), None)
    if encoding is None and (encoding := _unmarked_utf16(head)):
        notify(f"read as {encoding.upper()}, a guess; --encoding overrides it.")

    started = False
    for block in _decode(blocks, encoding) if encoding else _guess(blocks, notify):
        if block and not started:
            block, started = block.removeprefix(codecs.BOM_UTF8), True
        if b"\0" in block:
            yield block[: block.index(0)]
            raise Undecodable(f"found a NUL byte, so this is binary data or UTF-16. {ADVICE}")
        yield block


def _unmarked_utf16(head: bytes) -> str | None:
    """In UTF-16, every other byte of Latin text is zero."""
    line = head[:HEAD_BYTES].partition(b"\n")[0]
    sample = head[: max(len(line) + 1, 2)][:HEAD_BYTES]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if min(even, odd) or 4 * max(even, odd) < max(len(sample), 1):
        return None
    return "utf-16-be" if even else "utf-16-le"


def _decode(blocks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    try:
        "".encode(encoding)  # refuses codecs that are not for text, such as hex
        decoder = codecs.getincrementaldecoder(encoding)()
    except (LookupError, ValueError):
        raise Undecodable(f"no encoding is called {encoding!r}. Try utf-8 or cp1252.") from None
    try:
        for block in blocks:
            state = decoder.getstate()
            yield decoder.decode(block).encode()
        block, state = b"", decoder.getstate()
        yield decoder.decode(block, final=True).encode()
    except UnicodeError as error:
        if isinstance(error, UnicodeDecodeError):
            decoder.setstate(state)
            decoder.errors = "ignore"
            good = max(0, len(block) - (len(error.object) - error.start))
            yield decoder.decode(block[:good]).encode(errors="ignore") if good else b""
        raise Undecodable(f"this is not valid {encoding}. {ADVICE}") from None


def _guess(blocks: Iterator[bytes], notify: Callable[[str], None]) -> Iterator[bytes]:
    """Pass ASCII through; the first line that goes beyond it decides the encoding."""
    rest = yield from _ascii_prefix(blocks)
    while len(rest) < SAMPLE_BYTES and b"\n" not in rest and b"\r" not in rest:
        if (block := next(blocks, None)) is None:
            break
        rest += block
    if not rest:
        return
    sample = rest[:SAMPLE_BYTES].splitlines()[0]
    blocks = chain([rest], blocks)
    text = codecs.utf_8_decode(sample, "replace", len(sample) < SAMPLE_BYTES)[0]
    faults = text.count("\ufffd") - sample.count("\ufffd".encode())
    if 2 * faults < sum(not character.isascii() for character in text):
        yield from _mended_utf8(blocks, notify)
    elif re.search(NOT_WESTERN, sample):
        raise Undecodable(f"this is neither UTF-8 nor Windows-1252. {ADVICE}")
    else:
        notify("not UTF-8, so read as Windows-1252 (cp1252); --encoding overrides that guess.")
        yield from _decode(blocks, "cp1252")


def _ascii_prefix(blocks: Iterator[bytes]) -> Generator[bytes, None, bytes]:
    """Yield what is ASCII, and return the remainder of the block in which that ends."""
    for block in blocks:
        try:
            block.isascii() or block.decode("ascii")
        except UnicodeDecodeError as error:
            yield block[: error.start]
            return block[error.start :]
        yield block
    return b""


def _mended_utf8(blocks: Iterator[bytes], notify: Callable[[str], None]) -> Iterator[bytes]:
    """UTF-8, in which a stray byte, as in a web scrape, is taken for Windows-1252."""
    held, noted = b"", False
    for block in chain(filter(None, blocks), [b""]):
        data, final = held + block, not block
        try:
            used = len(data) if data.isascii() else codecs.utf_8_decode(data, "strict", final)[1]
            whole = data[:used]
        except UnicodeDecodeError:
            if not noted:
                notify("some bytes are not UTF-8, and were read as Windows-1252 (cp1252).")
                noted = True
            text, used = codecs.utf_8_decode(data, "surrogateescape", final)
            strays = bytes(range(0x80, 0x100)).decode("cp1252", "replace")
            whole = text.translate(dict(enumerate(strays, 0xDC80))).encode()
        held = data[used:]
        yield whole
