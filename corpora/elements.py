"""The elements of a marked-up document, as they are kept for `vertical` output."""

import re
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}


class Role(Enum):
    BLOCK = auto()  # no sentence crosses its edges
    SENTENCE = auto()  # a block that is exactly one sentence
    INLINE = auto()


class Edge(Enum):
    OPENING = auto()
    CLOSING = auto()
    EMPTY = auto()  # both at once


@dataclass(eq=False)
class Element:
    name: str
    attributes: str  # as they are written in a tag, each after a space
    role: Role

    def line(self, edge: Edge) -> bytes:
        if edge is Edge.CLOSING:
            return f"</{self.name}>\n".encode()
        return f"<{self.name}{self.attributes}{'/' * (edge is Edge.EMPTY)}>\n".encode()


class Mark(NamedTuple):
    """An edge of an element, at a byte of the text."""

    position: int
    element: Element
    edge: Edge


def escape_attribute(value: str) -> str:
    """A value that can stand between double quotes, on one line."""
    escaped = value.translate(str.maketrans({**ESCAPES, '"': "&quot;"}))
    return re.sub("[\0-\x1f\x85\u2028\u2029]", " ", escaped)
