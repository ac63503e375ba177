"""A document's fields, such as its author, on their way into the output."""

import json
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from corpora.batch import Fields
from corpora.formats.sources import LINE_SEPARATORS, on_one_line
from corpora.kernels.columns import Column

PREFIX = "doc_"  # of a field whose name the output has another use for


def free_names(
    names: Iterable[str], is_taken: Callable[[str], bool], spell: Callable[[str], str] = str
) -> dict[str, str]:
    """What the output calls each field: its name as `spell` writes it, unless that is taken."""
    found: dict[str, str] = {}
    used: set[str] = set()
    for name in names:
        shown = spell(name)
        while is_taken(shown) or shown in used:
            shown = PREFIX + shown
        found[name] = shown
        used.add(shown)
    return found


def as_json(value: Any) -> bytes:
    try:
        text = json.dumps(value, ensure_ascii=False, allow_nan=False)
    except ValueError:  # NaN and the infinities, which Python reads though JSON lacks them
        return as_json(json.loads(json.dumps(value), parse_constant=lambda name: None))
    data = text.encode(errors="backslashreplace")
    for raw, escaped in LINE_SEPARATORS.items():
        data = data.replace(raw, escaped)
    return data


def as_text(value: Any) -> str:
    """A value on one line: a string as it is, None as nothing, and any other as JSON."""
    if isinstance(value, str):
        return on_one_line(value.encode(errors="backslashreplace").decode())
    return "" if value is None else as_json(value).decode()


def each(fields: Sequence[Fields], render: Callable[[Fields], bytes]) -> Column:
    """A cell for each item. Those of one document are one object, which is rendered once."""
    distinct = {id(one): one for one in fields}
    cells = {key: render(one) for key, one in distinct.items()}
    return Column.of([cells[id(one)] for one in fields])
