"""The fields of a TEI file: its header's author, title and date, and each speech's speaker."""

from collections.abc import Callable
from typing import NamedTuple

from corpora.documents.flow import Flow
from corpora.documents.xml_parser import Handler

# For each field, the parts of the header that may give it, best first. A corpus is sorted by when
# its texts were written, so the date of the electronic edition comes last.
SOURCES = {
    "author": ("titlestmt", "sourcedesc"),
    "title": ("titlestmt", "sourcedesc"),
    "date": ("creation", "sourcedesc", "publicationstmt", "editionstmt"),
}
DATE_ATTRIBUTES = ("when", "when-iso", "from", "notBefore", "to", "notAfter")
SPEECHES = ("sp", "u", "speech")
NOT_PART_OF_A_NAME = ("idno", "note", "affiliation", "email", "sic", "orig", "abbr")
NAME_PARTS = ("persname", "forename", "surname", "namelink", "rolename", "addname", "title", "lb")
LONGEST_VALUE = 10_000  # pieces of text; an element that is left open is no field


class _Value(NamedTuple):
    """An element whose text is being gathered."""

    depth: int
    parts: list[str]
    use: Callable[[str], None]


class FieldFinder:
    """Gives a flow its fields, and passes every event on. It sees what is left out, too."""

    def __init__(self, handler: Handler, flow: Flow) -> None:
        self._handler, self._flow = handler, flow
        flow.fields = dict.fromkeys([*SOURCES, "speaker"])
        self._path: list[str] = []
        self._value: _Value | None = None
        self._found: dict[tuple[str, str], list[str]] | None = None  # by field and part of a header
        self._headers = 0
        # What holds for the text here, innermost last: a text's own header, and each open speech.
        self._scopes: list[dict[str, str | None]] = [{}]

    @property
    def is_in_a_field(self) -> bool:
        """Whether a value is still being read, which the latest text may need."""
        return self._value is not None

    def start(self, name: str, tag: str, attributes: dict[str, str]) -> None:
        self._handler.start(name, tag, attributes)
        self._path.append(name)
        if self._value:
            self._value.parts.append(" " * (name in NAME_PARTS))
        elif name == "teiheader":
            self._found = {}
        elif self._found is not None and name in SOURCES:
            part = next((one for one in SOURCES[name] if one in self._path), "")
            values = self._found.setdefault((name, part), [])
            stated = next((attributes[key] for key in DATE_ATTRIBUTES if key in attributes), "")
            self._gather(lambda text: values.append(text or stated))
        elif name in SPEECHES:
            who = " ".join(one.lstrip("#") for one in attributes.get("who", "").split())
            self._scopes.append({**self._scopes[-1], "speaker": who or None})
            self._flow.describe(self._scopes[-1])
        elif name == "speaker" and len(self._scopes) > 1:
            # A new mapping, so that text which came before the name does not get it.
            scope = self._scopes[-1] = dict(self._scopes[-1])
            self._flow.describe(scope)
            self._gather(lambda text: scope.update(speaker=text or scope["speaker"]))

    def text(self, text: str) -> None:
        self._handler.text(text)
        value = self._value
        if (
            value
            and len(value.parts) < LONGEST_VALUE
            and not any(name in NOT_PART_OF_A_NAME for name in self._path[value.depth :])
        ):
            value.parts.append(text)

    def end(self) -> None:
        self._handler.end()
        value, name = self._value, self._path.pop()
        if value:
            if len(self._path) < value.depth:
                self._value = None
                value.use(" ".join("".join(value.parts).split()))
        elif name == "teiheader" and self._found is not None:
            self._use_header(self._found)
            self._found = None
        elif name in SPEECHES:
            self._scopes.pop()
            self._flow.describe(self._scopes[-1])

    def _gather(self, use: Callable[[str], None]) -> None:
        self._value = _Value(len(self._path), [], use)

    def _use_header(self, found: dict[tuple[str, str], list[str]]) -> None:
        """The first header describes the file. In a `teiCorpus`, a later one describes one text."""
        fields: dict[str, str | None] = {}
        for name, parts in SOURCES.items():
            candidates = (list(filter(None, found.get((name, part), []))) for part in parts)
            if values := next(filter(None, candidates), None):
                fields[name] = "; ".join(dict.fromkeys(values)) if name == "author" else values[0]
        self._headers += 1
        if self._headers == 1 and self._flow.is_empty:
            self._flow.fields.update(fields)
        else:
            self._scopes[0] = fields
            self._flow.describe(fields)
