"""Which parts of an XML file are read: none that is left out, and one of an editor's alternatives.

<choice><sic>teh</sic><corr>the</corr></choice>      the
<app><rdg>ran</rdg><rdg>hid</rdg></app>              ran
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from corpora.documents import vocabularies as names
from corpora.documents.flow import LeftOut
from corpora.documents.xml_parser import Handler

Method = Callable[..., None]  # of a reader


class Reader(Handler, Protocol):
    def omit(self, name: str) -> None:
        """An element was left out here."""


@dataclass
class _Variant:
    """An alternative that is held back, since a better one may follow."""

    calls: list[tuple[Method, tuple[object, ...]]] = field(default_factory=list)
    is_lemma: bool = False  # it is a group of readings, and holds the editor's
    has_text: bool = False


@dataclass
class _Open:
    name: str
    variant: _Variant | None  # that takes its events; None if they go to the reader
    has_chosen: bool = False  # among its children, if those are alternatives
    variants: list[_Variant] = field(default_factory=list)


class Selection:
    """Passes on to a reader the events of what is to be read."""

    def __init__(self, reader: Reader, left_out: LeftOut) -> None:
        self._reader, self._left_out = reader, left_out
        self._open = [_Open("", None)]
        self._hidden = 0  # open elements that are left out

    def start(self, name: str, tag: str, attributes: dict[str, str]) -> None:
        parent = self._open[-1]
        variant = parent.variant
        if self._left_out.has(name) or name in names.XML_LEFT_OUT or self._hidden:
            if not self._hidden:
                self._send(variant, self._reader.omit, name)
            self._hidden += 1
            return
        if parent.name in names.CHOICES and name in names.ALTERNATIVES:
            if parent.has_chosen:
                self._hidden += 1
                return
            if name in names.VARIANTS:
                parent.variants.append(variant := _Variant())
            else:
                parent.has_chosen = True
                if variant and parent.name == "rdggrp":
                    variant.is_lemma = True
        self._open.append(_Open(name, variant))
        self._send(variant, self._reader.start, name, tag, attributes)

    def text(self, text: str) -> None:
        element = self._open[-1]
        if self._hidden or (element.name in names.CHOICES and text.isspace()):
            return
        if element.variant and not text.isspace():
            element.variant.has_text = True
        self._send(element.variant, self._reader.text, text)

    def end(self) -> None:
        if self._hidden:
            self._hidden -= 1
            return
        element = self._open.pop()
        if element.variants and not element.has_chosen:
            best = max(element.variants, key=lambda one: (one.is_lemma, one.has_text))
            if element.variant:
                element.variant.calls += best.calls
                element.variant.has_text |= best.has_text
            else:
                for method, arguments in best.calls:
                    method(*arguments)
        self._send(element.variant, self._reader.end)

    def _send(self, variant: _Variant | None, method: Method, *arguments: object) -> None:
        if variant:
            variant.calls.append((method, arguments))
        else:
            method(*arguments)
