"""Any encoding in, UTF-8 out. The result never depends on where a file's blocks were cut."""

import codecs
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from itertools import chain

from corpora.io.streams import HEAD_BYTES

BOMS = {  # UTF-32 first: its little-endian mark begins with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
SAMPLE_BYTES = 64 << 10  # read from the first byte past ASCII, to judge the encoding
CONTEXT_BYTES = 4 << 10  # of the ASCII that led to the sample, which are judged with it
# ISO 2022 spells other scripts in ASCII, after an escape sequence that starts so.
SHIFT = b"\x1b$"
SHIFTS = {
    **dict.fromkeys([b"\x1b$B", b"\x1b$@", b"\x1b$(D"], "iso2022_jp_ext"),
    b"\x1b$)C": "iso2022_kr",
}
# Files in these encodings often hold characters that only their extensions have.
EXTENSIONS = {
    "big5": ("cp950", "big5hkscs"),
    "big5hkscs": ("cp950",),
    "euc_jp": ("euc_jis_2004",),
    "euc_kr": ("cp949",),
    "gb2312": ("gb18030",),
    "shift_jis": ("cp932",),
}
ADVICE = "Name its encoding with --encoding."
HAS_NUL = f"found a NUL byte, so this is binary data or UTF-16. {ADVICE}"
# UTF-8 never has this byte, so it can stand for bytes that are not text. A reader of records can
# then skip the one that holds it.
FAULT = b"\xff"
MARK_FAULT = "hmmtag.fault"  # the name of the error handler that does so


class Undecodable(Exception):
    """Raised once the text before the fault is out, so that the reader knows its line."""


def _mark_fault(error: UnicodeError) -> tuple[str | bytes, int]:
    """Bad bytes decode to a lone surrogate, and any lone surrogate encodes to `FAULT`."""
    assert isinstance(error, UnicodeDecodeError | UnicodeEncodeError)
    if isinstance(error, UnicodeEncodeError):
        return FAULT, error.end
    pair = error.object[error.start : error.start + 2]
    for wider in EXTENSIONS.get(error.encoding, ()):
        with suppress(UnicodeDecodeError):
            return pair.decode(wider), error.start + len(pair)
    return "\udcff", error.end


codecs.register_error(MARK_FAULT, _mark_fault)


def fault_in(text: bytes) -> str | None:
    """Why some of a transcoder's output is not text, if it is not."""
    if FAULT in text:
        return f"this is not valid in the file's encoding. {ADVICE}"
    return HAS_NUL if b"\0" in text else None


class Transcoder:
    """Turns one file's blocks into UTF-8.

    `is_idle` tells whether a pipe has paused, so that a guess must make do with what has come.
    `charset` is the label that the file was served with, which counts as its first declaration.
    """

    def __init__(
        self,
        encoding: str | None,
        notify: Callable[[str], None],
        is_idle: Callable[[], bool],
        charset: str | None = None,
    ) -> None:
        # None until the text shows it. Until then all has been ASCII, with which all guesses agree.
        self.encoding = encoding and (codec_name(encoding) or encoding)
        self._notify, self._is_idle, self._charset = notify, is_idle, charset
        self._why = ""  # what to say of a fault

    def to_utf8(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        """Blocks of whole characters, with no byte-order mark. They may hold `FAULT` and NUL."""
        head = next(blocks, b"")
        blocks = chain([head], blocks)
        marked = next((name for bom, name in BOMS.items() if head.startswith(bom)), None)
        self.encoding = self.encoding or marked
        if self.encoding is None and (wide := _unmarked_utf16(head)):
            self.encoding = wide
            self._notify(f"read as {wide.upper()}, a guess; --encoding overrides it.")
        converted = self._convert(blocks, self.encoding) if self.encoding else self._guess(blocks)
        filled = filter(None, converted)
        yield next(filled, b"").removeprefix(codecs.BOM_UTF8)
        yield from filled

    def refuse_faults(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        """The blocks of `to_utf8`, up to the first byte that is not text."""
        for block in blocks:
            if places := [at for at in (block.find(0), block.find(FAULT)) if at >= 0]:
                yield block[: min(places)]
                raise Undecodable(self._why if block[min(places)] else HAS_NUL)
            yield block

    def _convert(self, blocks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
        self._why = self._why or f"this is not valid {encoding}. {ADVICE}"
        if not is_encoding(encoding):
            raise Undecodable(f"no encoding is called {encoding!r}. Try utf-8 or cp1252.")
        decoder = codecs.getincrementaldecoder(encoding)(MARK_FAULT)
        try:
            for block in chain(filter(None, blocks), [b""]):
                yield decoder.decode(block, final=not block).encode(errors=MARK_FAULT)
        except UnicodeError:  # as when UTF-16 has no byte-order mark
            raise Undecodable(self._why) from None

    def _guess(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        """Pass ASCII through, and judge the encoding by the text from where that ends."""
        top, lead, rest = yield from _ascii_prefix(blocks)
        sample, seen = rest[:SAMPLE_BYTES], [rest]
        while 0 < len(sample) < SAMPLE_BYTES and not (_has_line(sample) and self._is_idle()):
            if (block := next(blocks, None)) is None:
                break
            seen.append(block)
            sample += block[: SAMPLE_BYTES - len(sample)]
        blocks = chain(seen, blocks)
        shifted = next((name for shift, name in SHIFTS.items() if sample.startswith(shift)), None)
        if shifted and sample.isascii():
            self._notify(f"read as {shifted}, as its escape sequences say.")
            self.encoding = shifted
            yield from self._convert(blocks, shifted)
            return
        if _is_mostly_utf8(sample):
            self.encoding = "utf-8" if sample else None
            yield from self._mended_utf8(blocks)
            return

        from corpora.io import code_pages, declarations

        declared = declarations.legacy_encodings(top + sample, self._charset)
        if encoding := next((one for one in declared if _decodes(sample, one)), None):
            self._notify(f"read as {code_pages.title(encoding)}, as the file declares.")
        elif encoding := code_pages.guess(lead + sample):
            title = code_pages.title(encoding)
            self._notify(f"not UTF-8, so read as {title}; --encoding overrides that guess.")
        else:
            self._why = f"this is not UTF-8, and its encoding is unclear. {ADVICE}"
            yield from self._convert(blocks, "utf-8")
            return
        self.encoding, self._why = encoding, f"this is not valid {encoding}. {ADVICE}"
        yield from code_pages.to_utf8(blocks, encoding, MARK_FAULT)

    def _mended_utf8(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        """UTF-8, in which a stray byte, as in a web scrape, is taken for Windows-1252."""
        held, noted = b"", False
        for block in chain(filter(None, blocks), [b""]):
            data, final = held + block, not block
            try:
                used = len(data) if data.isascii() else codecs.utf_8_decode(data, None, final)[1]
                whole = data[:used]
            except UnicodeDecodeError:
                if not noted:
                    self._notify(
                        "some bytes are not UTF-8, and were read as Windows-1252 (cp1252)."
                    )
                    noted = True
                text, used = codecs.utf_8_decode(data, "surrogateescape", final)
                strays = bytes(range(0x80, 0x100)).decode("cp1252", "replace")
                whole = text.translate(dict(enumerate(strays, 0xDC80))).encode()
            held = data[used:]
            yield whole


def to_utf8(
    blocks: Iterator[bytes], encoding: str | None, notify: Callable[[str], None]
) -> Iterator[bytes]:
    """Valid UTF-8, for a reader that needs all of a file before it can answer."""
    transcoder = Transcoder(encoding, notify, is_idle=lambda: False)
    return transcoder.refuse_faults(transcoder.to_utf8(blocks))


def decode_page(content: bytes, charset: str | None = None) -> bytes:
    """A page in UTF-8, with U+FFFD for what cannot be read. `charset` is from its HTTP header."""
    transcoder = Transcoder(None, lambda note: None, lambda: False, charset)
    text = b"".join(transcoder.to_utf8(iter([content])))
    return text.replace(FAULT, "\ufffd".encode()).replace(b"\0", b" ")


def codec_name(name: str) -> str | None:
    """Python's name for an encoding, given that or a label of the web, such as x-mac-cyrillic."""
    try:
        "".encode(name)  # refuses codecs that are not for text, such as hex
    except (LookupError, ValueError):
        from corpora.io.declarations import web_encoding

        return web_encoding(name)
    return name


def is_encoding(name: str) -> bool:
    return codec_name(name) is not None


def _decodes(sample: bytes, encoding: str) -> bool:
    try:
        return "\udcff" not in codecs.getincrementaldecoder(encoding)(MARK_FAULT).decode(sample)
    except ValueError:  # from a codec that takes no error handler
        return False


def _unmarked_utf16(head: bytes) -> str | None:
    """In UTF-16, every other byte of Latin text is zero."""
    line = head[:HEAD_BYTES].partition(b"\n")[0]
    sample = head[: max(len(line) + 1, 2)][:HEAD_BYTES]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if min(even, odd) or 4 * max(even, odd) < max(len(sample), 1):
        return None
    return "utf-16-be" if even else "utf-16-le"


def _ascii_prefix(blocks: Iterator[bytes]) -> Generator[bytes, None, tuple[bytes, bytes, bytes]]:
    """Yield what is ASCII. Return the start of that, its last line, and the rest of the block."""
    top = lead = b""
    for block in blocks:
        while block.endswith(SHIFT[:1]) and (more := next(blocks, b"")):
            block += more
        try:
            end = len(block) if block.isascii() else len(block.decode("ascii"))
        except UnicodeDecodeError as error:
            end = error.start
        if SHIFT[0] in block and SHIFT in block[:end]:
            end = block.index(SHIFT)
        yield (plain := block[:end])
        top += plain[: SAMPLE_BYTES - len(top)]
        lead = (lead + plain[-CONTEXT_BYTES:])[-CONTEXT_BYTES:]
        if end < len(block):
            return top, lead[max(lead.rfind(b"\n"), lead.rfind(b"\r")) + 1 :], block[end:]
    return top, b"", b""


def _has_line(text: bytes) -> bool:
    return b"\n" in text or b"\r" in text


def _is_mostly_utf8(sample: bytes) -> bool:
    """Whether more of what is past ASCII is valid UTF-8 than is not. Binary lines have no say."""
    if b"\0" in sample:
        sample = b"\n".join(line for line in sample.splitlines() if b"\0" not in line)
    text = codecs.utf_8_decode(sample, "replace", len(sample) < SAMPLE_BYTES)[0]
    faults = text.count("\ufffd") - sample.count("\ufffd".encode())
    return not faults or 2 * faults < len(text) - len(text.encode("ascii", "ignore"))
