"""Pieces for the threads, from records that are numbered and have no lines."""

from collections.abc import Callable
from functools import partial

from corpora.documents.pieces import parse_records
from corpora.documents.records import Records, parse_together
from corpora.errors import DataError
from corpora.formats.plain import Splitter
from corpora.io.pieces import Parsed, Reading


class Parser:
    """Splits the texts of one file's records. `unit` is what its format calls a record."""

    def __init__(self, name: str, unit: str, prose: Splitter, reading: Reading) -> None:
        self._name, self._unit, self._skip_bad = name, unit, reading.skip_bad
        self._split = partial(parse_together, parse=prose.split, name=name, verbatim=False)

    def error(self, number: int, message: str) -> DataError:
        error = DataError(f"{self._name}, {self._unit} {number}: {message}")
        error.line = number
        return error

    def parse(self, extract: Callable[[], Records]) -> Parsed:
        """In `Record`, a record's number stands in place of its line."""
        batch, skipped = parse_records(extract(), self._split, skip_bad=True)
        errors = list(map(self._renamed, skipped))
        if errors and not self._skip_bad:
            raise errors[0]
        return Parsed(batch, errors)

    def _renamed(self, error: DataError) -> DataError:
        _, found, message = str(error).partition(f"{self._name}, line {error.line}: ")
        return self.error(error.line, message) if found else error
