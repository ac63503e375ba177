# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The compiled loops behind `tally.py`, `linear.py` and `scripts.py`, which explain them."""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import floor, sqrt
from cython.cimports.tagger.base.native import Bytes, Hash, Index, OutBytes, mix
from cython.cimports.tagger.base.pointers import (
    CharPtr,
    DoublePtr,
    FloatPtr,
    IntPtr,
    ShortPtr,
    char_pointer,
    double_pointer,
    float_pointer,
    int_pointer,
    short_pointer,
)

from tagger.base.arrays import Array, FloatArray, IntArray

NEGLIGIBLE = cython.declare(cython.const[cython.double], 0.02)  # a gradient that moves no weight


def gather(tally: Any, found: IntArray, most: Index) -> tuple[IntArray, IntArray, IntArray]:
    """For each item, the first `most` different classes in its rows of a tally.

    `found` is (lookups, items): rows, or -1. Returns where each item's candidates start, and for
    each candidate its cell of the tally and the lookup that found it.
    """
    lookups: Index = found.shape[0]
    items: Index = found.shape[1]
    result = np.zeros(items + 1, np.int32), *np.empty((2, items * most), np.int32)
    last_items = np.full(tally.class_count, -1, np.int32)
    starts: IntPtr = int_pointer(result[0])
    cells: IntPtr = int_pointer(result[1])
    sources: IntPtr = int_pointer(result[2])
    offered_to: IntPtr = int_pointer(last_items)
    rows: IntPtr = int_pointer(found.reshape(-1))
    row_starts: IntPtr = int_pointer(tally.starts)
    classes: IntPtr = int_pointer(tally.classes)
    count: Index = 0
    item: Index
    lookup: Index
    with cython.nogil:
        for item in range(items):
            for lookup in range(lookups):
                row: Index = rows[lookup * items + item]
                if row < 0:
                    continue
                cell: Index = row_starts[row]
                while cell < row_starts[row + 1] and count < starts[item] + most:
                    cells[count], sources[count] = cell, lookup
                    count += offered_to[classes[cell]] != item
                    offered_to[classes[cell]] = item
                    cell += 1
            starts[item + 1] = count
    return result[0], result[1][:count], result[2][:count]


@cython.final
@cython.cclass
class Scorer:
    """Some `Choices`, and a table of weights for them."""

    _arrays: Any
    _table: CharPtr
    _attributes: IntPtr
    _rows: IntPtr
    _contexts: IntPtr
    _starts: IntPtr
    _classes: IntPtr
    _part_starts: IntPtr
    _parts: IntPtr
    _slots: IntPtr
    _mask: Index
    _items: Index
    _candidates: Index
    _context_count: Index
    _part_count: Index
    _dense: Index

    def __init__(self, table: Array, choices: Any) -> None:
        slots, parts = np.empty(len(choices.contexts), np.int32), choices.parts
        self._arrays = table, choices, slots
        self._table, self._slots = char_pointer(table), int_pointer(slots)
        self._mask = (1 << len(table).bit_length() - 1) - 1
        self._attributes = int_pointer(choices.attributes.reshape(-1))
        self._contexts = int_pointer(choices.contexts.reshape(-1))
        self._rows, self._starts = int_pointer(choices.rows), int_pointer(choices.starts)
        self._classes = int_pointer(choices.classes)
        self._part_starts, self._parts = int_pointer(parts.starts), int_pointer(parts.ids)
        self._items, self._candidates = len(choices.rows), len(choices.classes)
        self._context_count, self._part_count, self._dense = len(slots), parts.size, parts.dense

    def scores(self, unit: cython.double) -> FloatArray:
        """For each candidate, the sum of the weights of every context with every part."""
        result, dense_sums = np.zeros(self._candidates), np.zeros(self._dense + 1, np.int16)
        scores: DoublePtr = double_pointer(result)
        sums: ShortPtr = short_pointer(dense_sums)
        table, slots, parts = self._table, self._slots, self._parts
        dense, contexts, mask = self._dense, self._context_count, self._mask
        item: Index
        context: Index
        part: Index
        candidate: Index
        i: Index
        with cython.nogil:
            for item in range(self._items):
                if self._starts[item] == self._starts[item + 1]:
                    continue
                self._find_slots(item)
                for part in range(dense):
                    sums[part] = 0
                for context in range(contexts):
                    slot: Index = slots[context]
                    for part in range(dense):
                        sums[part] += table[slot + part]
                for candidate in range(self._starts[item], self._starts[item + 1]):
                    kind: Index = self._classes[candidate]
                    total: Index = 0
                    for i in range(self._part_starts[kind], self._part_starts[kind + 1]):
                        part = parts[i]
                        if part < dense:
                            total += sums[part]
                        else:
                            for context in range(contexts):
                                total += table[slots[context] + part & mask]
                    scores[candidate] = unit * total
        return result

    def update(self, by_candidate: FloatArray, state: Array, step: cython.double) -> None:
        """Move the weights along the candidates' gradients, by Adagrad.

        `state` has two float32 for each slot: the weight before it is rounded, and the sum of the
        squares of its gradients.
        """
        by_part = np.zeros(self._part_count)
        gradients: DoublePtr = double_pointer(by_candidate)
        sums: DoublePtr = double_pointer(by_part)
        fields: FloatPtr = float_pointer(state)
        item: Index
        candidate: Index
        i: Index
        with cython.nogil:
            for item in range(self._items):
                self._find_slots(item)
                for candidate in range(self._starts[item], self._starts[item + 1]):
                    kind: Index = self._classes[candidate]
                    for i in range(self._part_starts[kind], self._part_starts[kind + 1]):
                        sums[self._parts[i]] += gradients[candidate]
                for candidate in range(self._starts[item], self._starts[item + 1]):
                    kind = self._classes[candidate]
                    for i in range(self._part_starts[kind], self._part_starts[kind + 1]):
                        part: Index = self._parts[i]
                        if abs(sums[part]) > NEGLIGIBLE:
                            self._move(part, sums[part], fields, step)
                        sums[part] = 0.0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _find_slots(self, item: Index) -> cython.void:
        """Hash each context's three attributes, to where its weight for part 0 is."""
        values, places = self._attributes, self._contexts
        row: Index = self._rows[item]
        i: Index
        for i in range(self._context_count):
            first: Hash = values[row + places[4 * i]]
            second: Hash = values[row + places[4 * i + 1]]
            third: Hash = values[row + places[4 * i + 2]]
            name: Hash = places[4 * i + 3]
            self._slots[i] = (
                mix(first * 0x1F3D5B79 + second + (name << 32), third << 20) & self._mask
            )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _move(
        self, part: Index, gradient: cython.double, fields: FloatPtr, step: cython.double
    ) -> cython.void:
        i: Index
        for i in range(self._context_count):
            slot: Index = self._slots[i] + part
            if part >= self._dense:
                slot &= self._mask
            fields[2 * slot + 1] += gradient * gradient
            weight: cython.double = fields[2 * slot] + step * gradient / sqrt(fields[2 * slot + 1])
            fields[2 * slot] = weight = min(max(weight, -127.0), 127.0)
            self._table[slot] = cython.cast(cython.int, floor(weight + 0.5))


def leaders(
    by_candidate: FloatArray, bounds: IntArray, most: Index, gap: cython.double
) -> IntArray:
    """The `most` best candidates of each item, best first, but none more than `gap` behind."""
    result, left = np.empty(len(by_candidate), np.int32), by_candidate.copy()
    kept: IntPtr = int_pointer(result)
    scores: DoublePtr = double_pointer(left)
    starts: IntPtr = int_pointer(bounds)
    items: Index = len(bounds) - 1
    count: Index = 0
    item: Index
    rank: Index
    other: Index
    with cython.nogil:
        for item in range(items):
            lowest: cython.double = 0.0
            for rank in range(min(most, starts[item + 1] - starts[item])):
                best: Index = starts[item]
                top: cython.double = scores[best]
                for other in range(starts[item] + 1, starts[item + 1]):
                    best = other if scores[other] > top else best
                    top = max(top, scores[other])
                if rank == 0:
                    lowest = top - gap
                elif top < lowest:
                    break
                kept[count], scores[best] = best, -1e300
                count += 1
    return result[:count]


def splice(text: Bytes, first_bytes: IntArray, last_bytes: IntArray) -> bytes:
    """Some spans of a text, end to end."""
    result = bytearray(int(last_bytes.sum() - first_bytes.sum()))
    joined: OutBytes = result
    starts: IntPtr = int_pointer(first_bytes)
    ends: IntPtr = int_pointer(last_bytes)
    spans: Index = len(first_bytes)
    size: Index = 0
    span: Index
    at: Index
    with cython.nogil:
        for span in range(spans):
            for at in range(starts[span], ends[span]):
                joined[size] = text[at]
                size += 1
    return bytes(result)
