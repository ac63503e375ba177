"""What a budget of memory allows each stage of training, and where the rest waits meanwhile."""

import os
import pickle
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from corpora import DataError

LEAST_MEMORY = 300_000_000
UNKNOWN_MEMORY = 8_000_000_000  # a machine's, where the system does not say
CONTAINER_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"
RESERVE = 180_000_000  # for Python and its modules, and for the reading of files
LARGEST_PART = 30_000_000  # tokens; a larger sample would only take longer
MOST_EVENTS = 500_000_000  # so that the slots of a trie can be numbered in 31 bits


class Limits(NamedTuple):
    part_tokens: int  # in a part of the text, or in the sample from which classes are induced
    part_words: int  # the distinct ones there
    counted_words: int  # whose counts are kept while the text is read
    words: int  # in the model, with the stand-ins for the others
    own_words: int  # that have states of their own
    ngrams: int  # in a shard
    events: int  # in a model of no words
    spool_bytes: int  # that a `Spool` holds before it goes to disk

    @classmethod
    def within(cls, memory: int, order: int, classes: int) -> "Limits":
        """Each divisor is what one item takes at its stage's peak, with its share of the rest."""
        room = memory - RESERVE
        return cls(
            part_tokens=min(room // 75, LARGEST_PART),
            part_words=room // 1500,
            counted_words=room // 200,
            words=room // (2400 + 5 * classes),
            own_words=room // 10_000,
            ngrams=room // {2: 400, 3: 700, 4: 1200}[order],
            events=min(room // (90 if order == 2 else 30), MOST_EVENTS),
            spool_bytes=min(room // 50, 100_000_000),
        )

    def events_beside(self, words: int) -> int:
        """How many events fit beside so many words. The most words take half of their room."""
        return int(self.events * (1 - words / self.words / 2))


def default_memory() -> int:
    """Half of the machine's memory, or of its container's."""
    total = UNKNOWN_MEMORY
    with suppress(AttributeError, ValueError, OSError):
        total = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    for path in CONTAINER_LIMITS:
        with suppress(ValueError, OSError):  # with no limit, the file says "max"
            total = min(total, int(Path(path).read_text("ascii")))
    return max(total // 2, LEAST_MEMORY)


class Spool:
    """A list that keeps its items pickled: in memory while they are few, then in a temporary file.

    The file has no name, so nothing is left behind however the process ends.
    """

    def __init__(self, most_bytes: int) -> None:
        self._file = tempfile.SpooledTemporaryFile(most_bytes)  # noqa: SIM115
        self._starts: list[int] = []

    def append(self, item: Any) -> None:
        try:
            start = self._file.seek(0, os.SEEK_END)
            pickle.dump(item, self._file, pickle.HIGHEST_PROTOCOL)
            self._file.flush()
        except OSError as error:
            raise DataError(
                f"training cannot write its temporary files in {tempfile.gettempdir()}: "
                f"{error.strerror}. Set TMPDIR to a folder with more room."
            ) from None
        self._starts.append(start)

    def __len__(self) -> int:
        return len(self._starts)

    def __getitem__(self, place: int) -> Any:
        self._file.seek(self._starts[place])
        return pickle.load(self._file)

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))

    def __del__(self) -> None:
        with suppress(OSError):  # it flushes, and the disk may be full
            self._file.close()
