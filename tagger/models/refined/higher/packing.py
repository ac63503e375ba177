"""From tables to the trie that `trie.py` describes."""

from collections import defaultdict

import numpy as np

from tagger.base.arrays import Array, IntArray
from tagger.base.displacement import SHORT_LOOK_BACK, by_row, displace
from tagger.base.errors import ModelError
from tagger.base.hashing import KeyIndex, Keys, combine
from tagger.models.refined.higher.linker import RECORD_FIELDS, TAG_RECORD_FIELDS
from tagger.models.refined.higher.trie import (
    MOST_STATES,
    PARENTS,
    RATIOS,
    STATE_BACKOFF,
    TrieTransitions,
    patterns_of,
    widest_row,
)
from tagger.models.refined.tables import Table, Tables, Views, gammas, letters, owners
from tagger.models.validation import require

TOO_MANY = "the transitions are too many for this order. Train with a lower one, or --max-size."

# The words of each history of a table, by name: "gamma", "next", and the patterns of its children.
Fields = dict[str, IntArray]


def pack(views: Views, order: int, tables: Tables) -> TrieTransitions:
    """Lay out tables whose ratios are either codes or, to be kept exactly, floats.

    Each table is taken out of `tables` when it is done, so that its memory is freed.
    """
    if len(views) > MOST_STATES:
        raise ModelError(TOO_MANY)
    left = tables.by_pattern
    slots = _Slots(views, is_exact=left["t"].tag_ratios.dtype != np.uint8)
    columns = {
        "tag": views.tags,
        "state": views.states,
        "place": views.places,
        "state share": _bits(tables.state_shares[views.states]),
        "tag share": _bits(tables.tag_shares),
    }
    # Children go first, so that a history's rows all have their bases before it is written.
    children: dict[str, Fields] = defaultdict(dict)
    for pattern in reversed(patterns_of(order)):
        table = left.pop(pattern)
        fields = _add_events(slots, pattern, table)
        if pattern not in PARENTS:
            columns |= _record_columns(views, pattern, table.histories[0], fields)
            continue
        more = [*fields.values(), *reversed(children.pop(pattern, {}).values())]
        seen, column = _split(views, pattern, table)
        if len(parent := PARENTS[pattern][0].strip("-")) == 1:
            bases = slots.add(PARENTS[pattern][1], seen[0], len(views), column, None, more)
            columns[pattern] = bases[views.states] if parent == "s" else bases[: views.tag_count]
        else:
            rows = KeyIndex(_keys(left[parent].histories)).find(_keys(seen))
            require(rows.min(initial=0) >= 0, "levels")
            count = len(left[parent].tag_sizes)
            children[parent][pattern] = slots.add(
                PARENTS[pattern][1], rows, count, column, None, more
            )
    slots.grow(len(slots.words) + widest_row(len(views)))

    def records(names: tuple[str, ...], count: int) -> IntArray:
        none = np.zeros(count, np.int32)
        return np.stack([columns.get(name, none) for name in names], axis=1).ravel()

    both = records(RECORD_FIELDS, len(views)), records(TAG_RECORD_FIELDS, views.tag_count)
    return TrieTransitions(order, tables.mixtures, *both, slots.words, slots.exact_ratios)


class _Slots:
    """The array of slots, which grows by a set of interlocked rows at a time."""

    def __init__(self, views: Views, is_exact: bool) -> None:
        self.views = views
        self.column_counts = {"s": len(views), "t": views.tag_count, "p": views.places.max() + 1}
        self.words = np.zeros(widest_row(len(views)), np.int32)  # the empty row
        self.words[1:2] = _bits(np.ones(1))
        self.exact_ratios = np.zeros(len(self.words), np.float32) if is_exact else None

    def add(
        self,
        kind: str,
        rows: Array,
        row_count: int,
        columns: Array,
        ratios: Array | None,
        more: list[IntArray],
    ) -> IntArray:
        """Add the entries of some rows, and return the rows' bases.

        `kind` says what the columns are, as in `PARENTS`. `more` has the words after the first.
        """
        bases = np.zeros(row_count, np.int32)
        if not len(columns):
            return bases
        width, start, columns = 1 + len(more), len(self.words), columns.astype(np.int32)
        bounds, grouped = by_row(rows.astype(np.int32, copy=False), columns, row_count)
        filled = bounds[:-1] < bounds[1:]
        found = displace(bounds[np.append(filled, True)], grouped, SHORT_LOOK_BACK)
        # Any row may be asked for any column, and must not reach into the next set.
        self.grow(start + width * (int(found.max()) + int(self.column_counts[kind])))
        bases[filled] = start + width * found
        places = bases[rows] + width * columns
        first_words = (columns + 1) << 8
        if ratios is not None and self.exact_ratios is not None:
            self.exact_ratios[places] = ratios
        elif ratios is not None:
            first_words |= ratios
        for offset, words in enumerate([first_words, *more]):
            self.words[offset:][places] = words
        return bases

    def grow(self, size: int) -> None:
        if size >= 2**31:
            raise ModelError(TOO_MANY)
        for array in self.words, self.exact_ratios:
            if array is not None:
                array.resize(size, refcheck=False)  # with no copy, where the system can


def _add_events(slots: _Slots, pattern: str, table: Table) -> Fields:
    """Add each history's row of next tags, and if its pattern has them their rows of states."""

    def add(kind: str, sizes: Array, columns: Array, ratios: Array, more: list[IntArray]) -> Fields:
        gamma = _bits(gammas(sizes, RATIOS[ratios] if ratios.dtype == np.uint8 else ratios))
        bases = slots.add(kind, owners(sizes), len(sizes), columns, ratios, more)
        return {"gamma": gamma, "next": bases}

    of_tags = {}
    if pattern in STATE_BACKOFF:
        places = slots.views.places[table.states]
        of_tags = add("p", table.state_sizes, places, table.state_ratios, [])
    return add("t", table.tag_sizes, table.tags, table.tag_ratios, [*of_tags.values()])


def _split(views: Views, pattern: str, table: Table) -> tuple[list[Array], Array]:
    """What its parent sees of each history of a table, newest first; and the history's column."""
    (parent, kind), seen = PARENTS[pattern], []
    for letter, coarser, values in zip(pattern[::-1], parent[::-1], table.histories, strict=True):
        if coarser != letter:
            column = views.places[values] if kind == "p" else values
        if coarser != "-":
            seen.append(values if coarser == letter else views.tags[values])
    return seen, column


def _keys(columns: list[Array]) -> Keys:
    keys = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        keys = combine(keys, column)
    return keys


def _record_columns(views: Views, pattern: str, values: Array, fields: Fields) -> Fields:
    """The fields of a table whose histories see one state, for every tag or every state."""
    wanted = np.arange(views.tag_count) if pattern == "t" else views.of(letters(pattern))
    places = np.full(len(views), -1)
    places[values] = np.arange(len(values))
    return {
        f"{pattern} {name}": np.append(column, _bits(np.array([name == "gamma"])))[places[wanted]]
        for name, column in fields.items()
    }


def _bits(numbers: Array) -> IntArray:
    return numbers.astype(np.float32).view(np.int32)
