# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Running the guesser: from a word's features to its candidates.

The features are its shape, its affixes, and the tags of related known words. A feature is a key,
and a word has a row of them, with -1 for each that it lacks. Model files hold the keys, so how they
are made cannot change.
"""

import math
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import cython
import numpy as np
from cython.cimports.corpora.native import append, lowest_bit
from cython.cimports.libc.math import log
from cython.cimports.tagger.base.native import (
    Bytes,
    Hash,
    Index,
    Ints,
    OutBytes,
    OutLongs,
    fingerprint,
    mix,
)
from cython.cimports.tagger.base.pointers import (
    IntPtr,
    LongPtr,
    ShortPtr,
    char_pointer,
    double_pointer,
    float_pointer,
    int_pointer,
    long_pointer,
    may_hold,
    place_of,
    prefetch_all,
    prefetch_char,
    prefetch_key,
    short_pointer,
)
from cython.cimports.tagger.base.strides import sum_rows
from cython.cimports.tagger.base.word_forms import WordForms

from corpora.batch import Batch
from tagger.base.arrays import Array, IntArray, offsets
from tagger.base.hashing import Keys

CASINGS = 3  # of one word that are looked at, such as "us", "US" and "Us"
SUFFIXES, PREFIXES = 6, 4  # the longest of each, in characters
CASED_SUFFIXES = cython.declare(cython.const[cython.int], 3)  # these also go with the first letter
STRIPS = cython.declare(cython.const[cython.int], 4)  # the most characters taken off to find a stem
SHORTEST = cython.declare(cython.const[cython.int], 3)  # a shorter stem is known only by chance
LONGEST = cython.declare(cython.const[cython.int], 48)  # bytes; a longer word has no stems
SECOND_TAGS = cython.declare(cython.const[cython.int], 3)  # stems whose second tag counts too
MOST_ENDINGS = cython.declare(cython.const[cython.int], 16)
HYPHEN = cython.declare(cython.const[cython.int], ord("-"))

# The columns of a row. `guesser.feature_names` says what each one is.
SHAPE, LENGTH, FIRST_SUFFIX = 0, 1, 2
FIRST_CASED_SUFFIX = FIRST_SUFFIX + SUFFIXES
FIRST_PREFIX = FIRST_CASED_SUFFIX + CASED_SUFFIXES
FIRST_RELATIVE = FIRST_PREFIX + PREFIXES

STEP = 1.0 / 24  # a weight is a signed byte, in these units
MOST_TAGS = 10  # that a guess may hold
_STEP = cython.declare(cython.double, STEP)
_MOST_TAGS = cython.declare(cython.int, MOST_TAGS)
# q is raised to this power, since a new word's spelling says more than its sparse contexts do.
SHARPNESS = cython.declare(cython.const[cython.double], 1.35)
CAPITAL = cython.declare(cython.const[cython.int], ord("A"))  # the shape of one


# The constants that shape a row, for Python, which cannot see those of C.
LAYOUT = SimpleNamespace(
    casings=CASINGS,
    suffixes=SUFFIXES,
    cased_suffixes=CASED_SUFFIXES,
    prefixes=PREFIXES,
    strips=STRIPS,
    second_tags=SECOND_TAGS,
    most_endings=MOST_ENDINGS,
)


def affix_features(word: WordForms, keys: LongPtr) -> cython.void:
    """Write the columns before `FIRST_RELATIVE`, which need no vocabulary."""
    initial: Index = word.shape[0] if word.shape_size else 0
    shape: Hash = mix(1, initial)
    i: Index
    for i in range(1, word.shape_size):
        if word.shape[i] != word.shape[i - 1]:
            shape = mix(shape, word.shape[i])
    keys[SHAPE] = shape
    keys[LENGTH] = mix(mix(2, initial), min(word.shape_size, 12))
    for i in range(FIRST_SUFFIX, FIRST_RELATIVE):
        keys[i] = -1

    size: Index = word.lower_size
    at: Index = size
    for i in range(SUFFIXES):
        if at == 0:
            break
        at -= 1
        while at > 0 and _continues(word.lower[at]):
            at -= 1
        keys[FIRST_SUFFIX + i] = fingerprint(word.lower, at, size)
        if i < CASED_SUFFIXES:
            keys[FIRST_CASED_SUFFIX + i] = mix(keys[FIRST_SUFFIX + i], initial)
    at = 0
    for i in range(PREFIXES):
        if at == size:
            break
        at += 1
        while at < size and _continues(word.lower[at]):
            at += 1
        keys[FIRST_PREFIX + i] = mix(fingerprint(word.lower, 0, at), 3)


def ending_filter(words: Batch, endings: Sequence[str], size: Index) -> Array:
    """Which endings may make one of these words from a stem: (size,) int8, a power of two.

    The low bits of a stem's key choose its byte, in which ending e sets bit e mod 8. Stems share
    bytes, so a bit that is set proves nothing, but one that is clear spares a lookup.
    """
    result = np.zeros(size, np.uint8)
    bits: OutBytes = result.data
    text: Bytes = words.text
    starts: Ints = words.starts.data
    ends: Ints = words.ends.data
    word: Index
    number: Index
    for number, name in enumerate(endings):
        ending: Bytes = name.encode()
        key: cython.longlong = fingerprint(ending, 0, len(ending))
        for word in range(len(starts)):
            cut: Index = ends[word] - len(ending)
            if cut > starts[word] and fingerprint(text, cut, ends[word]) == key:
                bits[fingerprint(text, starts[word], cut) & (size - 1)] |= 1 << number % 8
    return result.view(np.int8)


class FeatureFinder:
    """Finds the features of one word at a time. Each thread needs its own.

    A word has few of them, so its row is a list: `count` of `keys`, each with its column.
    """

    def __init__(self, relatives: Any) -> None:
        endings = [ending.encode() for ending in relatives.endings]
        self._endings, self._words = len(endings), len(relatives.first_tags)
        self._ending_text = b"".join(endings) + bytes(16)  # padded, for the fast copy
        self._stem_count = STRIPS * (1 + len(endings)) + 3 + PREFIXES
        self.width = FIRST_RELATIVE + self._stem_count + CASINGS + SECOND_TAGS + STRIPS
        self._buffer = np.zeros(LONGEST + len(self._ending_text), np.uint8).data
        index = relatives.vocabulary.caseless_index
        table, self._bloom = index.table, char_pointer(index.bloom)
        self._ending_filter = char_pointer(relatives.ending_filter)
        keys, stems = np.empty((2, self.width), np.int64)
        casings, places, stem_columns = np.empty((3, max(self.width, LONGEST + 1)), np.int32)
        columns = np.arange(self.width, dtype=np.int32)
        ending_bounds = offsets([*map(len, endings)])
        self._arrays = relatives, keys, casings, columns, ending_bounds
        self.slots, self.mask = long_pointer(table), len(table) // 2 - 1
        self.keys, self._columns = long_pointer(keys), int_pointer(columns)
        self._stems, self._stem_columns = long_pointer(stems), int_pointer(stem_columns)
        self.casings, self._places = int_pointer(casings), int_pointer(places)
        self._ending_bounds = int_pointer(ending_bounds)
        self.first_tags = int_pointer(relatives.first_tags)
        self.second_tags = int_pointer(relatives.second_tags)
        self.next_casings = int_pointer(relatives.next_casings)

    def rows(self, words: Batch, ids: IntArray) -> Keys:
        """The features of many words, each hiding the known word with its id: (words, width)."""
        result = np.full((len(ids), self.width), -1, np.int64)
        keys: OutLongs = result.reshape(-1).data
        text: Bytes = words.text
        starts: Ints = words.starts.data
        ends: Ints = words.ends.data
        hidden: Ints = ids.data
        word: WordForms = WordForms()
        row: Index
        i: Index
        with cython.nogil:
            for row in range(len(hidden)):
                word.read(text, starts[row], ends[row])
                self.find_casings(word)
                self.cut_stems(word)
                self.list_affixes(word)
                self.list_relatives(word, self.sift_stems(word), hidden[row])
                for i in range(self.count):
                    keys[row * self.width + self._columns[i]] = self.keys[i]
        return result

    def known_casings(self, word: str) -> list[int]:
        forms: WordForms = WordForms()
        text = word.encode()
        forms.read(text, 0, len(text))
        self.find_casings(forms)
        return [self.casings[i] for i in range(CASINGS) if self.casings[i] >= 0]

    def warm_up(self) -> cython.void:
        prefetch_all(self._bloom, self.mask)
        prefetch_all(self._ending_filter, self.mask)
        prefetch_all(self.first_tags, 4 * self._words)
        prefetch_all(self.second_tags, 4 * self._words)

    def find_casings(self, word: WordForms) -> cython.void:
        """Fill `casings` with the known words that have this word's lower-case form, or -1."""
        self._key = fingerprint(word.lower, 0, word.lower_size)
        known: Index = -1
        if may_hold(self._bloom, self.mask, self._key):
            known = place_of(self.slots, self.mask, self._key)
        i: Index
        for i in range(CASINGS):
            self.casings[i] = known
            known = self.next_casings[known] if known >= 0 else -1

    def list_affixes(self, word: WordForms) -> cython.void:
        """Begin a word's list of features."""
        affix_features(word, self.keys)
        self.count = FIRST_RELATIVE

    def list_relatives(self, word: WordForms, stems: Index, itself: Index) -> cython.void:
        """End the list, after `sift_stems`. Training gives the word's own id, to hide it."""
        i: Index
        initial: Index = word.shape[0] if word.shape_size else 0
        seconds: Index = self._stem_count + CASINGS - 1  # the first column of second tags
        hidden: Index = self.casings[0] if itself >= 0 else -1

        for i in range(stems):
            column: Index = self._stem_columns[i]
            known: Index = place_of(self.slots, self.mask, self._stems[i])
            if known >= 0 and known != hidden:
                self._relate(column, self.first_tags[known], initial)
                if column < SECOND_TAGS:
                    self._relate(seconds + column, self.second_tags[known], initial)
        skipped: Index = 0
        for i in range(CASINGS - 1):
            skipped |= self.casings[i] == itself
            known = self.casings[i + skipped]
            if known < 0:
                break
            self._relate(self._stem_count + i, self.first_tags[known], initial)
            if i == 0:
                self._relate(seconds + SECOND_TAGS, self.second_tags[known], initial)

    def _relate(self, column: Index, tag: Index, initial: Index) -> cython.void:
        """Write the features for a tag of the relative in some column, unless the tag is -1."""
        if tag < 0:
            return
        key: Hash = mix(mix(4, column), tag)
        if column < STRIPS:
            self._add(self.width - STRIPS + column, key)
        # A stem's tag is paired with what was taken off: "-s" from a verb, "-s" from a noun.
        stripped: Index = column + 1 if column < STRIPS else 0
        if STRIPS <= column < STRIPS * (1 + self._endings):
            stripped = (column - STRIPS) // self._endings
        other: Hash = self.keys[FIRST_SUFFIX + stripped - 1] if stripped else initial
        self._add(FIRST_RELATIVE + column, mix(key, other))

    def _add(self, column: Index, key: Hash) -> cython.void:
        self.keys[self.count], self._columns[self.count] = key, column
        self.count += 1

    def cut_stems(self, word: WordForms) -> cython.void:
        """Begin a list of the words that this one might derive from. `find_casings` comes first.

        They are the word less a suffix, the parts after and before its hyphens, and the word less
        a prefix. It asks memory for what `sift_stems` will need.
        """
        places: IntPtr = self._places
        size: Index = word.lower_size
        i: Index
        taken: Index
        self._cut = self._length = 0
        if size > LONGEST:
            return
        length: Index = 0  # in characters; `places` has where each begins
        first_hyphen: Index = size
        last_hyphen: Index = size
        for i in range(size):
            places[length] = i
            length += not _continues(word.lower[i])
            if word.lower[i] == HYPHEN:
                first_hyphen, last_hyphen = min(first_hyphen, i), i
        places[length], self._length = size, length

        prefetch_char(self._ending_filter, self._key & self.mask)
        for taken in range(min(STRIPS, length - SHORTEST + 1)):
            self._cut_stem(taken, fingerprint(word.lower, 0, places[length - taken - 1]))
            prefetch_char(self._ending_filter, self._stems[taken] & self.mask)
        column: Index = STRIPS * (1 + self._endings)
        if last_hyphen < size:
            self._cut_stem(column, fingerprint(word.lower, last_hyphen + 1, size))
            self._cut_stem(column + 1, fingerprint(word.lower, 0, first_hyphen))
        for taken in range(1, min(PREFIXES + 1, length - SHORTEST - 1) + 1):
            self._cut_stem(column + 1 + taken, fingerprint(word.lower, places[taken], size))

    def _cut_stem(self, column: Index, key: cython.longlong) -> cython.void:
        self._stems[self._cut], self._stem_columns[self._cut] = key, column
        self._cut += 1
        prefetch_char(self._bloom, key & self.mask)

    def sift_stems(self, word: WordForms) -> Index:
        """End the list that `cut_stems` began, and return its length.

        It gains the word and its stems with common endings added, and loses most unknown words.
        """
        i: Index
        endings: Hash = 0
        key: cython.longlong = self._key
        for i in range(min(STRIPS, self._length - SHORTEST + 1)):
            endings |= self._possible_endings(key) << MOST_ENDINGS * i
            key = self._stems[i]
        count: Index = 0
        for i in range(self._cut):
            count = self._list_stem(count, self._stem_columns[i], self._stems[i])
        if endings:
            count = self._list_endings(count, word, endings)
        for i in range(count):
            prefetch_key(self.slots, self.mask, self._stems[i])
        return count

    def _possible_endings(self, stem: cython.longlong) -> Hash:
        """A bit for each ending that may make a known word of the stem with this key."""
        bits: Hash = self._ending_filter[stem & self.mask] & 0xFF
        return (bits | bits << 8) & (1 << self._endings) - 1

    def _list_endings(self, count: Index, word: WordForms, endings: Hash) -> Index:
        """List the word with ending e in place of its last n characters, if bit 16n + e is 1."""
        bounds: IntPtr = self._ending_bounds
        append(self._buffer, 0, word.lower, 0, word.lower_size)
        while endings:  # the stems get shorter, so each is still whole in the buffer
            taken: Index = lowest_bit(endings) // MOST_ENDINGS
            i: Index = lowest_bit(endings) % MOST_ENDINGS
            endings &= endings - 1
            size: Index = self._places[self._length - taken]
            end: Index = append(self._buffer, size, self._ending_text, bounds[i], bounds[i + 1])
            column: Index = STRIPS + taken * self._endings + i
            count = self._list_stem(count, column, fingerprint(self._buffer, 0, end))
        return count

    def _list_stem(self, count: Index, column: Index, key: cython.longlong) -> Index:
        """Put a stem after the `count` that are listed, unless it is surely unknown."""
        self._stems[count], self._stem_columns[count] = key, column
        return count + may_hold(self._bloom, self.mask, key)


class Guessing:
    """Runs a `Guesser` in one thread. It keeps the tags within `ratio` of the best."""

    def __init__(self, guesser: Any, ratio: float) -> None:
        self.features = FeatureFinder(guesser.relatives)
        self._classes, self._margin = guesser.classes, round(np.log(ratio) / STEP)
        states, log_weights = np.empty(MOST_TAGS + 1, np.int32), np.empty(MOST_TAGS)
        scores, rows = np.empty(self._classes, np.int16), np.empty(self.features.width, np.int32)
        odds = np.array(list(map(math.exp, -np.arange(self._margin + 1) * STEP)))
        self._arrays = guesser, states, log_weights, scores, rows, odds
        self._odds = double_pointer(odds)
        self.states, self.log_weights = int_pointer(states), double_pointer(log_weights)
        self._scores, self._rows = short_pointer(scores), int_pointer(rows)
        table = guesser.index.table
        self._slots, self._mask = long_pointer(table), len(table) // 2 - 1
        self._weights, self._weight_count = char_pointer(guesser.weights), len(guesser.weights)
        self._class_states = int_pointer(guesser.states)
        self._log_sizes = float_pointer(guesser.log_sizes)

    def warm_up(self) -> cython.void:
        """Before many guesses, fetch the tables in order, which is far quicker than at random."""
        self.features.warm_up()
        prefetch_all(self._slots, 16 * self._mask)
        prefetch_all(self._weights, self._weight_count)

    def guess(self, word: WordForms) -> Index:
        """Write a word's candidates in `states` and `log_weights`, and return how many there are.

        Each is weighed as if the word had been seen once, shared among the states as q says.
        `features.find_casings` comes first.
        """
        self._add_weights(word)
        count: Index = self._choose_classes()
        scores: ShortPtr = self._scores
        best: Index = scores[self.states[0]]
        total: cython.double = 0.0
        i: Index
        for i in range(count):
            total += self._odds[best - scores[self.states[i]]]
        log_total: cython.double = log(total)
        capital: Index = word.shape_size > 0 and word.shape[0] == CAPITAL
        for i in range(count):
            place: Index = self.states[i] + capital * self._classes
            log_q: cython.double = (scores[self.states[i]] - best) * _STEP - log_total
            self.states[i] = self._class_states[place]
            self.log_weights[i] = SHARPNESS * log_q - self._log_sizes[place]
        return count

    def _add_weights(self, word: WordForms) -> cython.void:
        """Score each class: the sum of its weights over the word's features.

        Affixes and relatives take turns, so that each is worked on while the other waits on memory.
        """
        self.features.cut_stems(word)
        self.features.list_affixes(word)
        affixes: Index = self.features.count
        i: Index
        for i in range(affixes):
            prefetch_key(self._slots, self._mask, self.features.keys[i])
        stems: Index = self.features.sift_stems(word)
        known: Index = self._find_rows(0, 0)
        self.features.list_relatives(word, stems, -1)
        known = self._find_rows(affixes, known)
        sum_rows(self._weights, self._rows, known, self._classes, self._scores)

    def _find_rows(self, first: Index, known: Index) -> Index:
        """List where each feature's weights start, from the `first` on, after `known` others."""
        keys, rows, slots, weights = self.features.keys, self._rows, self._slots, self._weights
        mask: Index = self._mask
        classes: Index = self._classes
        i: Index
        for i in range(first, self.features.count):
            start: Index = classes * place_of(slots, mask, keys[i])
            prefetch_char(weights, start)
            prefetch_char(weights, start + classes - 1)
            rows[known] = start
            known += start >= 0
        return known

    def _choose_classes(self) -> Index:
        """List the best classes in `states`, in order, and return how many there are."""
        scores, chosen = self._scores, self.states
        i: Index
        best: cython.short = scores[0]
        for i in range(self._classes):
            best = max(best, scores[i])
        count: Index = 0
        least: Index = best - self._margin
        for i in range(self._classes):
            if scores[i] < least:
                continue
            place: Index = count  # insert it in order, the last dropping out if the list is full
            while place > 0 and scores[chosen[place - 1]] < scores[i]:
                chosen[place] = chosen[place - 1]
                place -= 1
            chosen[place] = i
            count = min(count + 1, _MOST_TAGS)
        return count


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _continues(byte: Index) -> cython.bint:
    """Whether a byte of UTF-8 is not the first of its character."""
    return byte & 0xC0 == 0x80
