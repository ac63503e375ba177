"""The cells of one row of a table, with the quoting of RFC 4180.

Unlike the csv module, this allows spaces around a quoted cell and keeps those of any other.
"""

import re
from functools import cache

INSIDE_QUOTES = rb'[^"]*+(?:""[^"]*+)*+'


class Unclosed(Exception):
    """The text ends inside a quoted cell."""


class BrokenQuoting(Exception):
    """More of a cell follows its closing quotation mark."""


def split_row(text: bytes, start: int, delimiter: str, final: bool) -> tuple[list[bytes], int]:
    """The cells of the row at `start`, and where its last line ends.

    If the text is `final`, so that no more can follow, a cell that begins with a space and an
    unclosed quotation mark is plain text.
    """
    row, cell, unclosed = _patterns(delimiter.encode(), final)
    if not (found := row.match(text, start)):
        raise Unclosed if unclosed.match(text, start) else BrokenQuoting
    pairs = cell.findall(found[1] + delimiter.encode())
    return [plain or quoted.replace(b'""', b'"') for quoted, plain in pairs], found.end()


@cache
def _patterns(delimiter: bytes, final: bool) -> tuple[re.Pattern[bytes], ...]:
    """Patterns for a whole row, a cell with its delimiter, and a row that is cut short."""
    mark = re.escape(delimiter)
    quoted = rb' *+"(%b)" *+(?![^%b\r\n])' % (INSIDE_QUOTES, mark)
    plain = rb'(?!")([^%b\r\n]*+)' % mark
    still_open = rb' *+"%b\Z' % INSIDE_QUOTES
    cell = rb"(?>%b|%b%b)" % (quoted, b"" if final else rb"(?!%b)" % still_open, plain)
    return (
        re.compile(rb"((?:%b%b)*%b)(?:\r\n?|\n|\Z)" % (cell, mark, cell)),
        re.compile(rb"(?>%b|%b)%b" % (quoted, plain, mark)),
        re.compile(rb"(?:%b%b)*%b" % (cell, mark, still_open)),
    )
