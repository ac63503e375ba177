"""`jsonl`: a JSON object a line, with the text in one of its fields."""

import json
import re
from collections.abc import Iterator
from typing import Any

from corpora.batch import Id
from corpora.documents.records import Record, Records, no_such_field
from corpora.io.chunking import Passage, excerpt
from corpora.io.encodings import fault_in
from corpora.limits import MAX_RECORD_BYTES, too_large

NOT_LINES = (
    "this is JSON, but not JSON Lines, which has a whole object on each line. "
    "Convert it with jq -c '.[]' for an array, or else jq -c ."
)
_parse = json.JSONDecoder(strict=False).decode  # a raw tab in a string does no harm


def read(passages: Iterator[Passage], field: str) -> Iterator[Records]:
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
                found.good.append(Record(_id(record, number), _text(record, field), at, at + 1))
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
        raise ValueError("a record is nested deeper than the limit of about 1,000.") from None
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
