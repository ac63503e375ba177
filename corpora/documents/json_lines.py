"""`jsonl`: a JSON object a line, with the text in one of its fields."""

import json
import re
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import getitem
from typing import Any

from corpora.batch import Fields, Id
from corpora.documents.fields import chosen
from corpora.documents.records import Record, Records, no_such_field
from corpora.io.chunking import Passage, excerpt
from corpora.io.encodings import fault_in
from corpora.limits import MAX_RECORD_BYTES, too_large

NOT_LINES = (
    "this is JSON, but not JSON Lines, which has a whole object on each line. "
    "Convert it with jq -c '.[]' for an array, or else jq -c ."
)
TOO_DEEP = "a record is nested deeper than the limit of about 1,000."
_parse = json.JSONDecoder(strict=False).decode  # a raw tab in a string does no harm


def read(passages: Iterator[Passage], field: str, carry: Sequence[str] = ()) -> Iterator[Records]:
    """The records of each passage of whole lines. A blank line is no record."""
    number = 0
    for passage in passages:
        text = passage.without_boms().text
        lines = text.splitlines() if b"\r" in text else text.removesuffix(b"\n").split(b"\n")
        suspect = fault_in(text) or len(text) > MAX_RECORD_BYTES
        found = Records([], [], passage.line + len(lines))
        for at, line in enumerate(lines, passage.line):
            if not line or line.isspace():
                continue
            number += 1
            try:
                if suspect:
                    _check(line)
                record = _object(line, first=number == 1)
                one = Record(_id(record, number), _text(record, field), at, at + 1)
                if carry:
                    one = one._replace(fields=_fields(record, field, carry))
                found.good.append(one)
            except ValueError as error:
                found.errors.append(passage.error_on_line(at - passage.line, str(error)))
        yield found


def _check(line: bytes) -> None:
    if len(line) > MAX_RECORD_BYTES:
        raise ValueError(too_large("a record", MAX_RECORD_BYTES))
    if fault := fault_in(line):
        raise ValueError(fault)


def _object(line: bytes, first: bool) -> dict[str, Any]:
    try:
        value = _parse(line.decode())
    except RecursionError:
        raise ValueError(TOO_DEEP) from None
    except json.JSONDecodeError as error:
        if first and (line.strip() == b"{" or line.lstrip().startswith(b"[")):
            raise ValueError(NOT_LINES) from None
        reason = f"{error.msg.removesuffix(' at').lower()} at column {error.colno:,}"
        raise ValueError(f"this is not valid JSON: {reason} of {excerpt(line)}.") from None
    except ValueError:
        raise ValueError("a number has more digits than Python reads.") from None
    if isinstance(value, dict):
        return value
    is_array = first and isinstance(value, list)
    raise ValueError(NOT_LINES if is_array else f"expected an object but found {excerpt(line)}.")


def _text(record: dict[str, Any], field: str) -> bytes:
    text = record[field] if field in record else _nested(record, field)
    if not isinstance(text, str):
        found = "an array" if isinstance(text, list) else "an object"
        found = found if isinstance(text, list | dict) else json.dumps(text)[:40]
        raise ValueError(f"the field {field!r} holds {found}, and not a string.")
    return _utf8(text.replace("\0", " "))


def _nested(record: dict[str, Any], field: str) -> Any:
    """The value at a path such as "meta.body"."""
    value: Any = record
    for key in field.split("."):
        if not isinstance(value, dict) or key not in value:
            raise ValueError(no_such_field(field, _field_names(record), "field"))
        value = value[key]
    return value


def _fields(record: dict[str, Any], field: str, carry: Sequence[str]) -> Fields:
    """The fields to carry, holding only what any reader of JSON in UTF-8 accepts."""
    if field not in record and field not in carry:  # the text is in a nested object
        *path, last = field.split(".")
        del reduce(getitem, path, record)[last]
    try:
        written = json.dumps(chosen(record, carry, but=(field, "id")), ensure_ascii=False)
        return json.loads(_utf8(written), parse_constant=lambda nan_or_infinity: None)
    except RecursionError:
        raise ValueError(TOO_DEEP) from None


def _field_names(record: dict[str, Any]) -> list[str]:
    return [
        name
        for key, value in record.items()
        for name in ([f"{key}.{inner}" for inner in value] if isinstance(value, dict) else [key])
    ]


def _id(record: dict[str, Any], number: int) -> Id:
    value = record.get("id")
    if value is None or value == "":
        return number
    if type(value) is int:
        return value
    return _utf8(value).decode() if isinstance(value, str) else json.dumps(value)


def _utf8(text: str) -> bytes:
    """JSON can spell half of a surrogate pair, which UTF-8 cannot."""
    try:
        return text.encode()
    except UnicodeEncodeError:
        return re.sub("[\ud800-\udfff]", "\N{REPLACEMENT CHARACTER}", text).encode()
