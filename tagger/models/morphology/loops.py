# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The compiled loops of lemmas and features. Each names the module that explains its arrays."""

from typing import Any

import cython
import numpy as np
from cython.cimports.corpora.native import lowest_bit
from cython.cimports.libc.math import floor, sqrt
from cython.cimports.tagger.base.native import Bytes, Hash, Index, OutBytes, fingerprint, mix
from cython.cimports.tagger.base.pointers import (
    FloatPtr,
    IntPtr,
    LongPtr,
    char_pointer,
    double_pointer,
    float_pointer,
    int_at,
    int_pointer,
    long_at,
    long_pointer,
    may_hold,
    place_of,
    prefetch_char,
    prefetch_key,
    short_pointer,
    slot_of,
)
from cython.cimports.tagger.base.strides import sum_rows
from cython.cimports.tagger.base.word_forms import WordForms

from tagger.base.arrays import Array

PARTS = cython.declare(cython.const[cython.int], 64)  # as in `linear.py`
EVIDENCE_FACTOR = cython.declare(cython.const[cython.int], 2)  # a byte alone has too little range
# So many items are hashed, and their memory asked for, before the first of them is read.
BLOCK = cython.declare(cython.const[cython.int], 16)
NEGLIGIBLE = cython.declare(cython.const[cython.double], 0.03)  # a gradient that moves no weight
BASE = cython.declare(cython.const[cython.ulonglong], 0x1E3779B97F4A7C15)  # of a rolling hash
KEY_BITS = cython.declare(cython.const[cython.ulonglong], 0x7FFFFFFFFFFFFFFF)


def spell(words: Any, slices: Array, table: Array, lower: Any, scratch: Array) -> None:
    """Write some words in lower case, and fill the first columns of their rows: see `words.py`."""
    text: Bytes = words.text
    out: OutBytes = lower.text
    starts, ends = int_pointer(words.starts), int_pointer(words.ends)
    out_starts, out_ends = int_pointer(lower.starts), int_pointer(lower.ends)
    places, values = int_pointer(slices), long_pointer(table.reshape(-1))
    # For each place between letters, the bytes before it and their rolling hash; and BASE ** n.
    sizes, hashes = long_pointer(scratch[0]), long_pointer(scratch[1])
    powers: LongPtr = long_pointer(scratch[2])
    count: Index = len(words.starts)
    width: Index = table.shape[1]
    slice_count: Index = len(slices) // 2
    forms: WordForms = WordForms()
    end: Index = 0
    word: Index
    i: Index
    power: Hash = 1
    for i in range(scratch.shape[1]):
        powers[i], power = power, power * BASE & KEY_BITS
    with cython.nogil:
        for word in range(count):
            forms.read(text, starts[word], ends[word])
            start: Index = end
            for i in range(forms.lower_size):
                out[end] = forms.lower[i]
                end += 1
                if out[end - 1] == 0x87 and i > 1 and out[end - 2] == 0xCC and out[end - 3] == 0x69:
                    end -= 2  # the dot that İ leaves above an i
            out_starts[word], out_ends[word] = start, end
            letters: Index = 0
            rolled: Hash = 0
            for i in range(start, end):
                sizes[letters], hashes[letters] = i - start, rolled
                letters += out[i] >> 6 != 2  # unless the byte is inside a letter
                rolled = rolled * BASE + out[i] + 1 & KEY_BITS
            sizes[letters], hashes[letters] = end - start, rolled
            shape: Index = 0
            for i in range(forms.shape_size):
                shape |= _shape_bit(forms.shape[i], i)
            row: Index = word * width
            values[row] = fingerprint(forms.written, 0, forms.written_size)
            values[row + 1], values[row + 2] = shape, min(letters, 10)
            for i in range(slice_count):
                first: Index = _clamped(places[2 * i], letters)
                last: Index = max(first, _clamped(places[2 * i + 1], letters))
                before: Hash = hashes[first]
                values[row + 3 + i] = (
                    hashes[last] - before * powers[sizes[last] - sizes[first]] & KEY_BITS
                )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _clamped(place: Index, length: Index) -> Index:
    """An end of a slice, as Python reads it."""
    return max(0, min(place + length * (place < 0), length))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _shape_bit(shape: Index, place: Index) -> Index:
    """For a capital that is first or later, a later small letter, a digit, a hyphen or a sign."""
    if shape == 0x61 or shape == 0x78:  # a, x
        return 4 * (place > 0)
    if shape == 0x41:  # A
        return 1 + (place > 0)
    return 8 if shape == 0x30 else 16 if shape == 0x2D else 32


def rewrite(words: Any, found: Any, scripts: Any, made: Any, table: Array) -> None:
    """Write each candidate's lemma in `made`, and describe it in `table`: see `scripts.py`."""
    text: Bytes = words.text
    parts: Bytes = scripts.text
    out: OutBytes = made.text
    lemmas: Bytes = made.text
    starts, ends = int_pointer(words.starts), int_pointer(words.ends)
    out_starts, out_ends = int_pointer(made.starts), int_pointer(made.ends)
    bounds, classes = int_pointer(found.starts), int_pointer(found.classes)
    edges: IntPtr = int_pointer(scripts.edges)
    values: LongPtr = long_pointer(table.reshape(-1))
    count: Index = len(words.starts)
    width: Index = table.shape[1]
    first_whole: Index = scripts.first_whole
    end: Index = 0
    word: Index
    candidate: Index
    with cython.nogil:
        for word in range(count):
            for candidate in range(bounds[word], bounds[word + 1]):
                at: Index = 4 * classes[candidate]
                first: Index = starts[word] + edges[at + 1] - edges[at]  # of the stem
                last: Index = ends[word] - (edges[at + 3] - edges[at + 2])
                if classes[candidate] >= first_whole:
                    last = first
                elif first >= last or not _starts(
                    text, starts[word], parts, edges[at], edges[at + 1]
                ):
                    at, first, last = 0, starts[word], ends[word]
                start: Index = end
                end = _copy(parts, edges[at + 1], edges[at + 2], out, end)
                stem: Index = end
                end = _copy(text, first, last, out, end)
                stem += last - first
                end = _copy(parts, edges[at + 3], edges[at + 4], out, end)
                while last < ends[word] and stem < end and text[last] == out[stem]:
                    last, stem = last + 1, stem + 1
                out_starts[candidate], out_ends[candidate] = start, end
                row: Index = candidate * width
                values[row] = fingerprint(lemmas, start, end)
                values[row + 1] = fingerprint(text, last, ends[word])
                values[row + 2] = fingerprint(lemmas, stem, end)
                values[row + 3] = fingerprint(parts, edges[at], edges[at + 2])
                values[row + 4] = fingerprint(lemmas, max(start, end - 2), end)
                values[row + 5] = fingerprint(lemmas, max(start, end - 4), end)
                values[row + 6], values[row + 7] = min(last - first, 12), min(ends[word] - last, 12)
                values[row + 8] = min(end - stem, 6)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _starts(text: Bytes, at: Index, other: Bytes, start: Index, end: Index) -> cython.bint:
    """Whether `text[at:]` starts with `other[start:end]`."""
    while start < end and text[at] == other[start]:
        at, start = at + 1, start + 1
    return start == end


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _copy(text: Bytes, start: Index, end: Index, out: OutBytes, at: Index) -> Index:
    """Write `text[start:end]` at a place, and return where it ends."""
    while start < end:
        out[at] = text[start]
        at, start = at + 1, start + 1
    return at


@cython.final
@cython.cclass
class Hasher:
    """Hashes the contexts of some `linear.Items`, a block of items at a time, and uses the keys."""

    _arrays: Any
    _own: LongPtr
    _shared: LongPtr
    _rows: IntPtr
    _terms: IntPtr
    _contexts: IntPtr
    _block: LongPtr  # (BLOCK,) the items that are being worked on
    _term_keys: LongPtr  # (terms, BLOCK)
    _keys: LongPtr  # (contexts, BLOCK)
    _items: Index
    _blocks: Index
    _own_width: Index
    _shared_width: Index
    _views: Index
    _term_count: Index
    _count: Index

    def __init__(self, items: Any) -> None:
        contexts, own, shared, rows = items
        self._own, self._shared = long_pointer(own.reshape(-1)), long_pointer(shared.reshape(-1))
        self._rows = int_pointer(rows.reshape(-1))
        self._terms, self._contexts = int_pointer(contexts.terms), int_pointer(contexts.sums)
        self._items, self._views = rows.shape
        self._blocks = (self._items + BLOCK - 1) // BLOCK
        self._own_width, self._shared_width = own.shape[1], shared.shape[1]
        self._term_count, self._count = len(contexts.terms) // 3, len(contexts.sums) // 3
        scratch = np.zeros(BLOCK * (1 + self._count + self._term_count), np.int64)
        self._arrays, self._block = (items, scratch), long_pointer(scratch)
        self._keys = long_at(self._block, BLOCK)
        self._term_keys = long_at(self._keys, BLOCK * self._count)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _hash(self, size: Index) -> cython.void:
        """Find the keys of the block's first items. A key is the sum of the keys of three terms."""
        own, shared, rows, block = self._own, self._shared, self._rows, self._block
        own_width: Index = self._own_width
        shared_width: Index = self._shared_width
        views: Index = self._views
        i: Index
        j: Index
        for i in range(self._term_count):
            view: Index = self._terms[3 * i]
            column: Index = self._terms[3 * i + 1]
            salt: Hash = self._terms[3 * i + 2]
            out: LongPtr = long_at(self._term_keys, BLOCK * i)
            if view < 0:
                for j in range(size):
                    out[j] = mix(own[block[j] * own_width + column], salt << 32)
            else:
                for j in range(size):
                    row: Index = rows[block[j] * views + view]
                    out[j] = mix(shared[row * shared_width + column], salt << 32)
        for i in range(self._count):
            first: LongPtr = long_at(self._term_keys, BLOCK * self._contexts[3 * i])
            second: LongPtr = long_at(self._term_keys, BLOCK * self._contexts[3 * i + 1])
            third: LongPtr = long_at(self._term_keys, BLOCK * self._contexts[3 * i + 2])
            out = long_at(self._keys, BLOCK * i)
            for j in range(BLOCK):
                key: Hash = first[j]
                out[j] = key + second[j] + third[j] & KEY_BITS

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _hash_block(self, number: Index) -> Index:
        """Hash one of the `_blocks` of neighbouring items, and return its size."""
        size: Index = min(BLOCK, self._items - BLOCK * number)
        j: Index
        for j in range(size):
            self._block[j] = BLOCK * number + j
        self._hash(size)
        return size

    def keys(self, result: Array) -> None:
        """Fill (items * contexts,) with the key of each context of each item."""
        out: LongPtr = long_pointer(result)
        block: Index
        i: Index
        j: Index
        with cython.nogil:
            for block in range(self._blocks):
                for j in range(self._hash_block(block)):
                    for i in range(self._count):
                        out[self._block[j] * self._count + i] = self._keys[BLOCK * i + j]

    def gather(self, tally: Any, lookups: Any, found: Any, scratch: Array) -> None:
        """Fill `found` with the candidates of each item: see `tally.py`."""
        starts, classes = int_pointer(found.starts), int_pointer(found.classes)
        evidence, offered_to = int_pointer(found.evidence), int_pointer(scratch)
        limits, closing = int_pointer(lookups.limits), int_pointer(lookups.closing)
        slots, cells = long_pointer(tally.index.table), long_pointer(tally.cells)
        bloom, keys = char_pointer(tally.index.bloom), self._keys
        mask: Index = len(tally.index.table) // 2 - 1
        likely = cython.declare(cython.longlong[16])  # by item: a bit for each lookup worth trying
        count: Index = 0
        block: Index
        i: Index
        j: Index
        with cython.nogil:
            for block in range(self._blocks):
                size: Index = self._hash_block(block)
                for j in range(size):
                    bits: Index = 0
                    for i in range(self._count):
                        key: cython.longlong = keys[BLOCK * i + j]
                        passes: Index = may_hold(bloom, mask, key)
                        prefetch_key(slots, mask, key * passes)
                        bits |= passes << i
                    likely[j] = bits
                for j in range(size):
                    item: Index = self._block[j]
                    bits = likely[j]
                    while bits:
                        i, bits = lowest_bit(bits), bits & bits - 1
                        limit: Index = starts[item] + limits[i]
                        if count >= limit:
                            continue
                        cell: cython.longlong = place_of(slots, mask, keys[BLOCK * i + j])
                        bits *= cell < 0 or cell >> 4 & 7 < closing[i]
                        while cell >= 0 and count < limit:
                            kind: Index = cell >> 7 & 0x7FFFFFF
                            classes[count], evidence[count] = kind, 128 * i + (cell & 127)
                            count += offered_to[kind] != item
                            offered_to[kind], cell = item, cells[cell >> 34]
                    starts[item + 1] = count

    def score(self, choices: Any, weights: Array, result: Array) -> None:
        """Fill in the score of each candidate."""
        table, scores = char_pointer(weights), double_pointer(result)
        starts, classes = int_pointer(choices.starts), int_pointer(choices.classes)
        has, evidence = short_pointer(choices.parts.reshape(-1)), int_pointer(choices.evidence)
        has_evidence: cython.bint = len(choices.evidence) > 0
        block, keys = self._block, self._keys
        mask: Index = len(weights) - PARTS - 1
        fewest: Index = choices.fewest
        scratch = np.empty(PARTS, np.int16), np.empty(BLOCK * self._count, np.int32)
        sums, slots = short_pointer(scratch[0]), int_pointer(scratch[1])
        item: Index = 0
        context: Index
        part: Index
        candidate: Index
        j: Index
        with cython.nogil:
            while item < self._items:
                size: Index = 0
                while item < self._items and size < BLOCK:
                    block[size] = item
                    size += starts[item + 1] - starts[item] >= fewest
                    item += 1
                self._hash(size)
                for j in range(size):
                    for context in range(self._count):
                        slot: Index = keys[BLOCK * context + j] & mask
                        slots[j * self._count + context] = slot
                        prefetch_char(table, slot)
                        prefetch_char(table, slot + PARTS - 1)
                for j in range(size):
                    sum_rows(table, int_at(slots, j * self._count), self._count, PARTS, sums)
                    for candidate in range(starts[block[j]], starts[block[j] + 1]):
                        total: cython.short = 0
                        if has_evidence:
                            total = EVIDENCE_FACTOR * table[evidence[candidate] & mask]
                        row: Index = classes[candidate]
                        for part in range(PARTS):
                            total += sums[part] * has[PARTS * row + part]
                        scores[candidate] = total

    def score_items(self, weights: Array, result: Array) -> None:
        """Fill in the score of each item, as a candidate whose only part is the first."""
        table, scores, keys = char_pointer(weights), double_pointer(result), self._keys
        mask: Index = len(weights) - PARTS - 1
        block: Index
        context: Index
        j: Index
        with cython.nogil:
            for block in range(self._blocks):
                for j in range(self._hash_block(block)):
                    total: Index = 0
                    for context in range(self._count):
                        total += table[keys[BLOCK * context + j] & mask]
                    scores[self._block[j]] = total

    def update(self, choices: Any, by_candidate: Array, learner: Any) -> None:
        """Move the weights along some gradients: see `training/morphology/learner.py`."""
        table, fields = char_pointer(learner.weights), float_pointer(learner.state)
        gradients = double_pointer(by_candidate)
        starts, classes = int_pointer(choices.starts), int_pointer(choices.classes)
        has, evidence = short_pointer(choices.parts.reshape(-1)), int_pointer(choices.evidence)
        has_evidence: cython.bint = len(choices.evidence) > 0
        mask: Index = len(learner.weights) - PARTS - 1
        parts: Index = choices.parts.shape[1]
        step: cython.double = learner.step
        sums = cython.declare(cython.float[64])
        item: Index
        context: Index
        part: Index
        candidate: Index
        with cython.nogil:
            for item in range(self._items):
                is_hashed: cython.bint = False
                for part in range(parts):
                    sums[part] = 0.0
                for candidate in range(starts[item], starts[item + 1]):
                    gradient: cython.float = gradients[candidate]
                    if abs(gradient) < NEGLIGIBLE / 10:
                        continue
                    row: Index = classes[candidate]
                    for part in range(parts):
                        sums[part] += gradient * has[parts * row + part]
                    if has_evidence:
                        slot: Index = evidence[candidate] & mask
                        table[slot] = _stepped(fields, 2 * slot, gradient, step)
                    if not is_hashed:
                        self._block[0], is_hashed = item, True
                        self._hash(1)
                for part in range(parts * is_hashed):
                    if abs(sums[part]) >= NEGLIGIBLE:
                        for context in range(self._count):
                            slot = (self._keys[BLOCK * context] & mask) + part
                            table[slot] = _stepped(fields, 2 * slot, sums[part], step)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _stepped(fields: FloatPtr, at: Index, gradient: cython.double, step: cython.double) -> Index:
    """Take Adagrad's step for one weight, and return the weight rounded."""
    fields[at + 1] += gradient * gradient
    weight: cython.double = fields[at] + step * gradient / sqrt(fields[at + 1])
    fields[at] = weight = min(max(weight, -127.0), 127.0)
    return cython.cast(cython.int, floor(weight + 0.5))


def lead(by_candidate: Array, bounds: Array, most: Index, gap: cython.double, found: Any) -> None:
    """Fill `found` with the best candidates of each item, best first: see `linear.leaders`."""
    scores, starts = double_pointer(by_candidate), int_pointer(bounds)
    kept, kept_starts = int_pointer(found.places), int_pointer(found.starts)
    items: Index = len(bounds) - 1
    count: Index = 0
    item: Index
    candidate: Index
    with cython.nogil:
        for item in range(items):
            first: Index = count
            top: cython.double = -1e300
            for candidate in range(starts[item], starts[item + 1]):
                top = max(top, scores[candidate])
            for candidate in range(starts[item], starts[item + 1]):
                if scores[candidate] < top - gap:
                    continue
                place: Index = count  # by insertion, past the last place if it is too low
                while place > first and scores[kept[place - 1]] < scores[candidate]:
                    kept[place] = kept[place - 1]
                    place -= 1
                kept[place] = candidate
                count = min(count + 1, first + most)
            kept_starts[item + 1] = count


def link(text: Any, finalists: Any, lattice: Any, nodes: Array, edges: Array) -> Index:
    """Lay out the lattice of some tokens' finalists, and count its nodes: see `chain.py`."""
    bounds, kinds = int_pointer(text.words.bounds), int_pointer(text.kinds)
    labels = int_pointer(text.labels)
    starts, sets = int_pointer(finalists.starts), int_pointer(finalists.classes)
    new_bounds, columns = int_pointer(lattice.bounds), int_pointer(lattice.columns)
    states, sources = int_pointer(lattice.states), int_pointer(lattice.sources)
    first_edges, places = int_pointer(lattice.first_edges), int_pointer(nodes)
    keys, targets, earlier = long_pointer(edges[0]), long_pointer(edges[1]), long_pointer(edges[2])
    sentences: Index = len(text.words.bounds) - 1
    column: Index = 1  # the first boundary is in place, with its node
    node: Index = 1
    edge: Index = 0
    label_before: Index = -1
    sentence: Index
    token: Index
    finalist: Index
    source: Index
    with cython.nogil:
        for sentence in range(sentences):
            for token in range(bounds[sentence], bounds[sentence + 1] + 1):
                is_boundary: cython.bint = token == bounds[sentence + 1]
                first: Index = -1 if is_boundary else starts[token]
                last: Index = 0 if is_boundary else starts[token + 1]
                if not is_boundary and last == first + 1 and sets[first] == 0:
                    continue
                label: Index = -1 if is_boundary else labels[kinds[token]]
                for finalist in range(first, last):
                    state: Index = 0 if is_boundary else sets[finalist]
                    states[node], places[node], first_edges[node] = state, finalist, edge
                    target: Hash = (label_before + 1 << 15 | label + 1) << 32 | state
                    for source in range(columns[column - 1], columns[column]):
                        sources[edge] = source - columns[column - 1]
                        targets[edge], earlier[edge] = target, states[source]
                        keys[edge] = mix(target * BASE & KEY_BITS, states[source])
                        edge += 1
                    node += 1
                column, label_before = column + 1, label
                columns[column] = node
            new_bounds[sentence + 1] = column - sentence - 2
        first_edges[node] = edge
    return node


def number(table: Array, count: Index, some_keys: Array, result: Array, firsts: Array) -> Index:
    """Number some keys by a table that holds `count`, and count the new ones: see `memo.py`."""
    slots, keys = long_pointer(table), long_pointer(some_keys)
    numbers, places = int_pointer(result), int_pointer(firsts)
    mask: Index = len(table) // 2 - 1
    size: Index = len(some_keys)
    new: Index = 0
    i: Index
    with cython.nogil:
        for i in range(size):
            prefetch_key(slots, mask, keys[min(i + BLOCK, size - 1)])
            slot: Index = slot_of(slots, mask, keys[i])
            if slots[slot] < 0:
                slots[slot], slots[slot + 1], places[new] = keys[i], count + new, i
                new += 1
            numbers[i] = slots[slot + 1]
    return new
