"""From smoothed levels to the trie that `packed.py` reads."""

import threading
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray, take
from tagger.base.displacement import SHORT_LOOK_BACK, by_row, displace
from tagger.base.errors import ModelError
from tagger.base.hashing import KeyIndex, Keys, intern
from tagger.models.refined.higher.linker import HistoryLinker
from tagger.models.refined.higher.packed import FIELD_NAMES, ROOT_NAMES, ROOT_WIDTH, PackedLevels
from tagger.models.refined.smoothing import Estimate, Views
from tagger.models.validation import require

# Each level's pattern and those that it backs off to, as `PackedLevels` has them written out.
TAG_BACKOFF = {
    "": [], "t": [""], "f": ["t"], "s": ["f"],
    "tt": ["t"], "st": ["tt"], "ts": ["s", "st"], "ss": ["ts"],
    "ttt": ["tt"], "stt": ["ttt"], "tts": ["ss", "stt"],
}  # fmt: skip
STATE_BACKOFF = {
    "": [], "t": [""], "s": ["t"],
    "s-": ["t"], "ss": ["s", "s-"],
    "s--": ["t"], "sss": ["ss", "s--"],
}  # fmt: skip

SINGLES = ("t", "f", "s", "s-", "s--")  # the patterns that see one state
WHOLE = len(FIELD_NAMES)
EMPTY_SLOT = np.array([-1, 0, *np.ones(2, np.float32).view(np.int32), 0, 0], np.int32)
WIDTHS = {"alpha": 2, "state_gamma": 3, "tag_gamma": WHOLE}  # of a slot that has this field

Backoff = dict[str, dict[str, float]]


class Factors(NamedTuple):
    grams: list[IntArray]  # the n-grams that the levels have as examples
    tag_levels: dict[str, Estimate]  # for P(t′ | history), by pattern
    state_levels: dict[str, Estimate]  # for P(s′ | t′, history)


class HigherOrder(ABC):
    """Transitions of order 3 or 4, however they are stored."""

    views: Views

    def __len__(self) -> int:
        return len(self.views.states)

    @property
    @abstractmethod
    def order(self) -> int: ...

    @abstractmethod
    def factors(self) -> Factors: ...

    @property
    def packed(self) -> PackedLevels:
        """Made on first use, by one thread while any others wait."""
        cache = vars(self)
        with cache.setdefault("_lock", threading.Lock()):
            if "_packed" not in cache:
                cache["_packed"] = pack(self.views, self.factors())
        return cache["_packed"]

    def linker(self, purpose: str) -> HistoryLinker:
        return HistoryLinker(self.packed, purpose == "shortlist")

    def following(self, history: Sequence[int], states: IntArray) -> FloatArray:
        """P(state | history) for each of the states. The history is padded with the start."""
        return self.packed.following(history[1 - self.order :], states)


def check_levels(order: int, tag_levels: Backoff, state_levels: Backoff) -> None:
    for found, wanted in (tag_levels, TAG_BACKOFF), (state_levels, STATE_BACKOFF):
        shape = [(pattern, list(lower)) for pattern, lower in found.items()]
        require(shape == [item for item in wanted.items() if len(item[0]) < order], "levels")


class _Entries(NamedTuple):
    """Some slots in one kind of row, and what goes in one of their fields."""

    parents: IntArray  # (entries,) histories, numbered within their pattern
    columns: IntArray
    field: str
    values: Array  # float32


class _Rows:
    """The rows of one kind, such as those from "ts" by a tag, interlocked in slots of one width."""

    def __init__(self, entries: list[_Entries], parents: int) -> None:
        self.entries = entries
        self.width = max(WIDTHS[some.field] for some in entries)
        # Each list has the slots of the first, except that only a history can end in the padding.
        first, *others = entries
        padding = np.concatenate([first.parents[:0], *(o.parents[o.columns == 0] for o in others)])
        rows = np.append(first.parents, padding), np.append(first.columns, 0 * padding)
        self._bases = displace(*by_row(*rows, parents), SHORT_LOOK_BACK)
        self.start = 0  # in the array of all slots

    def size(self, columns: int) -> int:
        """With room for any row to be asked for any column."""
        return self.width * _rounded(int(self._bases.max()) + columns)

    @property
    def bases(self) -> IntArray:
        return self.start + self.width * self._bases

    def write(self, slots: IntArray, columns: int) -> IntArray | None:
        """Fill in their part of the slots. Returns where the children that are histories lie."""
        area = slots[self.start : self.start + self.size(columns)]
        area.reshape(-1, self.width * ROOT_WIDTH)[:] = np.tile(EMPTY_SLOT[: self.width], ROOT_WIDTH)
        children = None
        for some in self.entries:
            places = take(self.bases, some.parents) + self.width * some.columns
            if some is not self.entries[0]:
                is_theirs = take(slots, places) == some.columns
                require((is_theirs | (some.columns == 0)).all(), "levels")
            _put(slots, places, "column", some.columns)
            _put(slots, places, some.field, some.values)
            children = places if some.field == "tag_gamma" else children
        return children


def pack(views: Views, factors: Factors) -> PackedLevels:
    """Interlock the rows of each kind, lay the kinds end to end, and fill in the slots."""
    histories = _Histories(views, factors)
    entries = _entries(views, factors, histories)
    with ThreadPoolExecutor(2) as threads:
        made = threads.map(lambda key: _Rows(entries[key], histories.counts[key[0]]), entries)
        kinds = dict(zip(entries, made, strict=True))

    # First come the slot for the unseen with its empty rows, and those of `SINGLES`.
    states = len(views.states)
    homes = {one: (i * states + np.arange(states)) * WHOLE for i, one in enumerate(SINGLES, 1)}
    roots = _rounded((1 + len(SINGLES)) * states * WHOLE)
    end = roots + states * ROOT_WIDTH
    for rows in kinds.values():
        rows.start, end = end, end + rows.size(states)
    slots = _aligned(end)
    slots[:roots] = np.tile(EMPTY_SLOT, roots // WHOLE + 1)[:roots]

    with ThreadPoolExecutor(2) as threads:
        written = zip(
            kinds, threads.map(lambda rows: rows.write(slots, states), kinds.values()), strict=True
        )
        homes |= {"".join(key): children for key, children in written if children is not None}
    for (pattern, letter), rows in kinds.items():
        _put(slots, homes[pattern], "by_tag" if letter == "t" else "by_state", rows.bases)
    for pattern in "tfs":
        level = factors.tag_levels[pattern]
        contexts = histories.number(pattern, level.context_examples)
        _put(slots, homes[pattern][contexts], "tag_gamma", level.gammas)
    for letter, level in ("t", factors.tag_levels[""]), ("s", factors.state_levels[""]):
        outcomes = views.of(letter)[factors.grams[-1][level.event_examples]]
        _put(slots, homes[letter][outcomes], "alpha", level.alphas)
    _write_roots(slots, roots, views, homes)

    levels = [*factors.tag_levels.values(), *factors.state_levels.values()]
    mixtures = [w for level in levels if len(level.backoff) > 1 for w in level.backoff.values()]
    return PackedLevels(len(factors.grams), states, roots, slots, mixtures)


def _put(slots: IntArray, places: Array, field: str, values: Array) -> None:
    slots.view(values.dtype)[FIELD_NAMES.index(field) :].put(places, values)


def _write_roots(slots: IntArray, start: int, views: Views, homes: dict[str, Array]) -> None:
    """Copy together what each state needs, so that it is one trip to memory."""
    roots = slots[start:][: len(views.states) * ROOT_WIDTH].reshape(-1, ROOT_WIDTH)
    for pattern in "s", "s-", "s--", "f":
        fields = homes[pattern][views.of(pattern[0]), None] + np.arange(WHOLE)
        roots[:, ROOT_NAMES[pattern] :][:, :WHOLE] = slots[fields]
    for name, numbers in (
        ("tag", views.tags),
        ("state", views.states),
        ("t", homes["t"][views.tags]),
    ):
        roots[:, ROOT_NAMES[name]] = numbers


def _rounded(place: int) -> int:
    return place + -place % ROOT_WIDTH


def _aligned(size: int) -> IntArray:
    """An array in which each root starts a cache line."""
    if size >= 2**31:
        raise ModelError("the transitions are too many for this order. Train with a lower one.")
    array = np.empty(size + ROOT_WIDTH, np.int32)
    return array[-array.ctypes.data // array.itemsize % ROOT_WIDTH :][:size]


def _entries(
    views: Views, factors: Factors, histories: "_Histories"
) -> dict[tuple[str, str], list[_Entries]]:
    """By kind of row: its parents' pattern, and "t" or "s" for what its columns are."""
    entries = defaultdict(list)
    states = factors.grams[-1]
    tags = take(views.tags, states)
    for pattern, level in list(factors.tag_levels.items())[1:]:
        parents = histories.number(pattern, level.context_examples)
        events = take(parents, level.event_contexts), take(tags, level.event_examples)
        entries[pattern, "t"].append(_Entries(*events, "alpha", level.alphas))
    for pattern, level in list(factors.state_levels.items())[1:]:
        parents = histories.number(pattern, level.context_examples)
        contexts = parents, take(tags, level.context_examples)
        entries[pattern, "t"].append(_Entries(*contexts, "state_gamma", level.gammas))
        events = take(parents, level.event_contexts), take(states, level.event_examples)
        entries[pattern, "s"].append(_Entries(*events, "alpha", level.alphas))
    for pattern, examples in histories.examples.items():
        parents = histories.number(pattern[:-1], examples, back=1)
        newest = take(views.of(pattern[-1]), take(factors.grams[-2], examples))
        own_level = factors.tag_levels.get(pattern)
        gammas = own_level.gammas if own_level else np.ones(len(examples), np.float32)
        entries[pattern[:-1], pattern[-1]].append(_Entries(parents, newest, "tag_gamma", gammas))
    require(all(e.parents.min() >= 0 for some in entries.values() for e in some), "levels")
    return entries


class _Histories:
    """Numbers the histories of each pattern. Under one of `SINGLES`, that is the view's value."""

    def __init__(self, views: Views, factors: Factors) -> None:
        self._views, self._history = views, factors.grams[:-1]
        levels = factors.state_levels | factors.tag_levels
        self.counts = dict.fromkeys(SINGLES, len(views.states))
        self.examples: dict[str, IntArray] = {}  # an n-gram for each history of a longer pattern
        self._indexes: dict[str, KeyIndex] = {}
        for pattern in sorted(levels.keys() - {"", *SINGLES}):
            examples = levels[pattern].context_examples
            if pattern not in factors.tag_levels:  # a history has a context for each next tag
                examples = take(examples, intern(self._keys(pattern, examples))[1])
            self.examples[pattern], self.counts[pattern] = examples, len(examples)

    def number(self, pattern: str, examples: IntArray, back: int = 0) -> IntArray:
        """The history of each of some n-grams, as it was `back` states earlier; -1 if unseen."""
        if pattern not in self.examples:
            states = take(self._history[-len(pattern) - back], examples)
            return take(self._views.of(pattern[0]), states)
        if examples is self.examples[pattern]:
            return np.arange(len(examples), dtype=np.int32)
        if pattern not in self._indexes:
            self._indexes[pattern] = KeyIndex(self._keys(pattern, self.examples[pattern]))
        return self._indexes[pattern].find(self._keys(pattern, examples, back))

    def _keys(self, pattern: str, examples: IntArray, back: int = 0) -> Keys:
        columns = self._history[: len(self._history) - back][-len(pattern) :]
        return self._views.context(pattern, [take(column, examples) for column in columns])
