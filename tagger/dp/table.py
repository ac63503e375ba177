"""Rows of fields, as people type them and spreadsheets save them."""

import csv
import re
from collections.abc import Iterator

from tagger.dp.errors import ProblemError

LARGEST = 1e100  # so that no sum of weights overflows
# A spreadsheet's #N/A or #DIV/0! is a bad value, and must not make its row a comment.
_COMMENT = re.compile(r"^\s*#(?!N/A|(DIV/0|NAME|NULL|NUM|REF|VALUE)[!?]).*|\s#(\s.*)?$|^sep=.$")
_QUOTED = re.compile(r'"[^"]*"')
_DECIMAL_COMMA = re.compile(r"[-+]?(0,\d+|\d+,(\d\d?|\d{4,}))")  # 1,234 could be either


def rows(text: str, width: int | None = None) -> Iterator[tuple[int, list[str]]]:
    """The line number and fields of each row, split at tabs, semicolons, commas or else spaces.

    A row with tabs is split at its spaces too, unless the tabs alone give it `width` fields.
    """
    for line_number, line in enumerate(text.splitlines(), 1):
        line = _COMMENT.sub("", line).strip()
        unquoted = _QUOTED.sub("", line)
        delimiter = next((mark for mark in "\t;," if mark in unquoted), " ")
        try:
            fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise ProblemError(f"line {line_number}: {error}.") from None
        if delimiter == " " and '"' not in line:
            fields = line.split()  # at any kind of space
        fields = [field.strip() for field in fields]
        if delimiter == "\t":
            fields = [field for field in fields if field]  # several tabs line columns up
            if len(fields) != width:
                fields = " ".join(fields).split()
        while fields and not fields[-1]:
            fields.pop()
        if fields:
            yield line_number, fields


def is_heading(field: str) -> bool:
    """Whether a field is a word, rather than a number or a mistyped one."""
    return field[:1].isalpha() and field.lower() not in ("nan", "inf", "infinity")


def number(field: str, line_number: int) -> float:
    """A field's value: an int where it is written as one, so that sums stay exact."""
    text = field.replace("−", "-")
    if _DECIMAL_COMMA.fullmatch(text):
        text = text.replace(",", ".")
    try:
        value = float(text)
        if abs(value) <= LARGEST:
            return int(text) if text.lstrip("+-").isdecimal() else value
        wanted = f"a finite number within ±{LARGEST:g}"
    except ValueError:
        wanted = "a number such as 3 or -1234.5"
    raise ProblemError(f"line {line_number}: expected {wanted} but found {field[:40]!r}.")
