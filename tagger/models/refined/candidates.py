# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The states that each token may be in: a lattice's nodes, before it has edges.

A known word has a row of candidates in the lexicon. In scoring, any other has the row of the
unknown-word event. In tagging, it has a mixture: the rows of its other casings, or the row of a
word of its kind, and the guesser's candidates. In a headline a capital says nothing, so there even
a known word is a mixture of all its casings.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import log
from cython.cimports.tagger.base.native import Bytes, Index, Ints, fingerprint
from cython.cimports.tagger.base.pointers import (
    DoublePtr,
    IntPtr,
    LongPtr,
    double_at,
    double_pointer,
    float_pointer,
    int_at,
    int_pointer,
    long_at,
    long_pointer,
    prefetch_all,
    prefetch_int,
    prefetch_long,
)
from cython.cimports.tagger.base.strides import STRIDE, copy_stride, widen_stride
from cython.cimports.tagger.base.strings import prefetch_text
from cython.cimports.tagger.base.tokens import Tokens
from cython.cimports.tagger.base.word_forms import WordForms
from cython.cimports.tagger.models.refined.guessing import CASINGS, Guessing
from cython.cimports.tagger.trellis.workspace import Workspace

from corpora.batch import Batch
from tagger.base.arrays import IntArray
from tagger.base.tokens import split
from tagger.models.interface import ListedRows, Purpose
from tagger.models.refined.guessing import MOST_TAGS
from tagger.models.refined.token_kinds import substitute_for

# An unknown word keeps the tags within this factor of its likeliest: on the shortlist, and in full.
GUESS_RATIOS = {False: 40.0, True: 1000.0}
AHEAD = cython.declare(cython.const[cython.int], 24)  # tokens; about a sentence
MEMO = cython.declare(cython.const[cython.int], 16384)  # mixtures remembered, since new words recur
# Mixtures are queued for this many unknown tokens at a time, while the guesser is in the cache.
QUEUE = cython.declare(cython.const[cython.int], 2048)
MANY = cython.declare(cython.const[cython.int], 256)  # guesses, which repay fetching all its tables

# What a byte says of its word. Signs past ASCII lead with one of five bytes.
SIGN = cython.declare(cython.const[cython.int], 1)
CAPITAL = cython.declare(cython.const[cython.int], 2)
TELLING = cython.declare(cython.const[cython.int], 3)
SMALL = cython.declare(cython.const[cython.int], 4)
APOSTROPHE = cython.declare(cython.const[cython.int], ord("'"))
_BYTES = {
    **dict.fromkeys(b"!\"#$%&'(*+,-;<=>?[\\]^_`{|}~\xc2\xe2\xe3\xef\xf0", SIGN),
    **dict.fromkeys(range(ord("A"), ord("Z") + 1), CAPITAL),
    **dict.fromkeys(b"@:/.)", TELLING),
}
MEANINGS = cython.declare(Bytes, bytes([_BYTES.get(byte, 0) for byte in range(256)]))
# SMALL, CAPITAL or 0, for each character of one or two bytes.
CASES = cython.declare(
    Bytes, bytes([SMALL * c.islower() + CAPITAL * c.isupper() for c in map(chr, range(0x800))])
)


class Gatherer:
    """Copies each token's candidates from a `Lexicon`. Each thread needs its own."""

    def __init__(self, lexicon: Any, purpose: Purpose) -> None:
        rows = lexicon.rows(purpose)
        self._for_mixer, self._scoring = (lexicon, rows, purpose == "exact"), purpose == "scoring"
        self._mixer: Mixer = None  # type: ignore[assignment]
        self._rows, self._unknown_start = int_pointer(rows), rows[0]
        self._states = int_pointer(lexicon.states)
        self._log_emissions = float_pointer(lexicon.log_emissions)
        self._emission_bits = int_pointer(lexicon.log_emissions.view(np.int32))  # to prefetch
        self._quotes = int_pointer(lexicon.quotes)
        self._pairs_quotes = len(lexicon.quotes) and not self._scoring
        self.leaves_out_unknown = False  # whether, in scoring, such a word's column stays empty
        self.use(None)

    def use(self, listed: ListedRows | None) -> None:
        """Begin a batch, in which a user's lexicon may give some tokens other candidates."""
        self._queued_until = 0
        if self._mixer is not None:
            self._mixer.empty_queue()
        self._listed, self._has_listed = listed, listed is not None
        if listed is not None:
            self._listed_rows = int_pointer(listed.rows)
            self._listed_bounds = int_pointer(listed.bounds)
            self._listed_states = int_pointer(listed.states)
            self._listed_weights = double_pointer(listed.log_weights)

    def gather(
        self, tokens: Tokens, first: Index, last: Index, out: Workspace, start: Index
    ) -> cython.int:
        """Write the columns, states and emissions of the sentence from `first` to `last`.

        `start` is its first boundary column: 0, or the last of the sentence before.
        """
        if self._mixer is not None and self._queued_until < last < tokens.count:
            self._queued_until = self._mixer.queue(tokens, first)
        self._fetch_ahead(tokens, first, last)
        quotes: Index = self._paired_quotes(tokens, first, last)  # that are still to come
        headline: cython.bint = not self._scoring and _is_headline(tokens, first, last)

        end: Index = start + last - first + 1
        node: Index = out.columns[start + 1] if start else 1
        out.reserve(end + 1, node + 1, 0)
        out.columns[0], out.states[0], out.log_emissions[0] = 0, 0, 0.0
        out.first_edges[0] = out.last_edges[0] = 0
        is_plain: cython.bint = not (quotes or headline or self._has_listed)
        shift: Index = start + 1 - first  # from a token to its column
        token: Index = first
        while True:
            out.columns[token + shift] = node
            if is_plain:
                token = self._copy_short_rows(tokens.ids, token, last, out, shift)
                node = out.columns[token + shift]
            if token == last:
                break
            word: Index = tokens.ids[token]
            if quotes and word == self._quotes[0]:
                word = self._quotes[1 + quotes % 2]
                quotes -= 1
            in_headline: cython.bint = headline and _is_capitalised(tokens, token)
            if self._has_listed and self._listed_rows[token] >= 0:
                node = self._copy_listed(self._listed_rows[token], out, node)
            elif (word >= 0 and not in_headline) or self._scoring:
                node = self._copy_row(word, out, node)
            else:
                node = self._copy_mixture(tokens, token, in_headline, out, node)
            token += 1
        out.column_count, out.edge_count = end + 1, 0
        out.columns[end + 1] = node + 1
        out.states[node], out.log_emissions[node] = 0, 0.0
        return 0

    def mixtures(self, sentence: Batch, ids: IntArray) -> dict[int, tuple[list[int], bool]]:
        """For each token that is a mixture: the words in it, and whether the guesser is."""
        tokens: Tokens = Tokens()
        tokens.look_at(sentence, ids)
        headline = _is_headline(tokens, 0, len(ids))
        mixer: Mixer = Mixer(*self._for_mixer)
        result = {}
        for token, word in enumerate(ids.tolist()):
            if (in_headline := headline and _is_capitalised(tokens, token)) or word < 0:
                result[token] = mixer.parts(tokens, token, in_headline)
        return result

    def _paired_quotes(self, tokens: Tokens, first: Index, last: Index) -> Index:
        """How many straight quotes a sentence has, if they are to open and close in turn; or 0."""
        count: Index = 0
        token: Index
        if self._pairs_quotes:
            for token in range(first, last):
                count += tokens.ids[token] == self._quotes[0]
        return 0 if count % 2 else count

    def _fetch_ahead(self, tokens: Tokens, first: Index, last: Index) -> cython.void:
        """Ask memory for what later tokens will need: the bounds of rows, and then the rows."""
        ids, rows, states, bits = tokens.ids, self._rows, self._states, self._emission_bits
        token: Index
        ahead: Index = AHEAD if last < tokens.count else 0  # a lone sentence asks for its own
        for token in range(first + 2 * ahead, min(last + 2 * ahead, tokens.count)):
            prefetch_int(rows, 2 * ids[token] + 2)
        for token in range(first + ahead, min(last + ahead, tokens.count)):
            start: Index = rows[2 * ids[token] + 2]
            prefetch_int(states, start)
            prefetch_int(bits, start)
            prefetch_int(states, start + STRIDE - 1)  # a stride may cross into the next cache line
            prefetch_int(bits, start + STRIDE - 1)
        if last + 4 * AHEAD < tokens.count and not self._scoring:  # and the tokens themselves
            prefetch_all(int_at(tokens.starts, last + 2 * AHEAD), 4 * 2 * AHEAD)
            prefetch_all(int_at(tokens.ends, last + 2 * AHEAD), 4 * 2 * AHEAD)
            prefetch_text(tokens.text, tokens.starts[last])

    def _copy_short_rows(
        self, ids: IntPtr, token: Index, last: Index, out: Workspace, shift: Index
    ) -> Index:
        """`_copy_row` for each token from here on, while its row is one stride, as most are.

        Returns the token at which it stopped.
        """
        rows, states, log_emissions = self._rows, self._states, self._log_emissions
        columns, node_states, node_emissions = out.columns, out.states, out.log_emissions
        node: Index = columns[token + shift]
        last = min(last, token + (out.node_room - 1 - node) // STRIDE)
        last_start: Index = self._unknown_start - STRIDE  # that row is the last
        while token < last:
            start: Index = rows[2 * ids[token] + 2]
            size: Index = rows[2 * ids[token] + 3] - start
            if size > STRIDE or start > last_start:
                break
            copy_stride(states, start, node_states, node)
            widen_stride(log_emissions, start, node_emissions, node)
            node += size
            token += 1
            columns[token + shift] = node
        return token

    def _copy_row(self, word: Index, out: Workspace, node: Index) -> Index:
        """Append a word's row after `node` nodes, and return how many there are then."""
        start: Index = self._rows[2 * word + 2]
        if start == self._unknown_start and self.leaves_out_unknown:
            return node
        size: Index = self._rows[2 * word + 3] - start
        out.reserve(0, node + size + 1, 0)
        i: Index
        for i in range(size):
            out.states[node + i] = self._states[start + i]
            out.log_emissions[node + i] = self._log_emissions[start + i]
        return node + size

    def _copy_listed(self, row: Index, out: Workspace, node: Index) -> Index:
        """`_copy_row` for a word of the user's lexicon."""
        start: Index = self._listed_bounds[row]
        end: Index = self._listed_bounds[row + 1]
        return _append(self._listed_states, self._listed_weights, start, end, out, node)

    def _copy_mixture(
        self, tokens: Tokens, token: Index, in_headline: cython.bint, out: Workspace, node: Index
    ) -> Index:
        """`_copy_row` for a token's mixture."""
        if self._mixer is None:  # put off until now, since building the guesser's indexes is slow
            with cython.gil:
                self._mixer = Mixer(*self._for_mixer)
        return self._mixer.append(tokens, token, in_headline, out, node)


class Mixer:
    """Makes the mixtures of tokens, and remembers the recent ones.

    A *span* is where a mixture's candidates start and end. A slot of the memo is a token's key and
    its span. In a batch, a queue holds the spans of the unknown tokens that are coming.
    """

    def __init__(self, lexicon: Any, rows: IntArray, exact: bool) -> None:
        self._lexicon, self._clitics = lexicon, tuple(lexicon.clitics)
        self._has_clitics = bool(lexicon.clitics)
        self._guessing = Guessing(lexicon.guesser, GUESS_RATIOS[exact])
        self._word, self._lowered = WordForms(), WordForms()
        self._rows, self._counts = int_pointer(rows), int_pointer(lexicon.counts)
        self._row_states = int_pointer(lexicon.states)
        self._row_emissions = float_pointer(lexicon.log_emissions)
        self._used, self._room = 0, 8 * MEMO  # candidates; a queue's mixtures may follow those
        widest = CASINGS * int(np.diff(lexicon.starts).max()) + 2 * MOST_TAGS
        size = self._room + QUEUE * widest
        memo = np.full(3 * MEMO, -1, np.int64)
        states, log_weights = np.empty(size, np.int32), np.empty(size)
        queued, spans = np.empty(QUEUE, np.int32), np.zeros(2 * QUEUE + 4, np.int64)
        keys = np.empty(QUEUE, np.int64)
        self._arrays = rows, memo, states, log_weights, queued, spans, keys
        self._keys = long_pointer(keys)
        self._queued, self._spans = int_pointer(queued), long_pointer(spans)
        self._next = self._count = 0  # places in the queue
        self._memo, self._states = long_pointer(memo), int_pointer(states)
        self._log_weights = double_pointer(log_weights)

    def append(
        self, tokens: Tokens, token: Index, in_headline: cython.bint, out: Workspace, node: Index
    ) -> Index:
        """Append a token's mixture after `node` nodes, and return how many there are then."""
        while self._next < self._count and self._queued[self._next] < token:
            self._next += 1
        span: LongPtr = long_at(self._spans, 2 * self._next)
        if self._next < self._count and self._queued[self._next] == token and not in_headline:
            prefetch_int(self._states, span[4])  # where the next span but one starts
            prefetch_all(double_at(self._log_weights, span[4]), 8)
        else:
            if self._used > self._room:
                self._forget()
            slot: Index = self._remember(tokens, token, in_headline, True)
            span = long_at(self._memo, slot + 1)
        return _append(self._states, self._log_weights, span[0], span[1], out, node)

    def queue(self, tokens: Tokens, token: Index) -> Index:
        """Make the mixtures of the unknown tokens from here on. Returns the token where it stopped.

        Those that need Python are put off, to share one wait for the GIL.
        """
        queued, spans, ids = self._queued, self._spans, tokens.ids
        count: Index = 0
        i: Index
        while token < tokens.count and count < QUEUE:
            queued[count] = token
            count += ids[token] < 0
            token += 1
        for i in range(count):
            prefetch_text(tokens.text, tokens.starts[queued[i]])
            prefetch_int(tokens.ends, queued[i])
        for i in range(count):
            self._keys[i] = _key(tokens, queued[i])
        if count >= MANY:
            self._guessing.warm_up()
        if self._used > self._room:
            self._forget()
        put_off: Index = 0
        for i in range(count):
            later: Index = min(i + 2, count - 1)
            prefetch_text(tokens.text, tokens.starts[queued[min(i + 1, later)]])
            prefetch_int(tokens.starts, queued[later])
            prefetch_int(tokens.ends, queued[later])
            prefetch_long(self._memo, _slot(self._keys[later]))
            put_off += self._queue_one(tokens, i, False)
        if put_off:
            with cython.gil:
                for i in range(count):
                    if spans[2 * i] < 0:
                        self._queue_one(tokens, i, True)
        self._next, self._count = 0, count
        return token

    def empty_queue(self) -> cython.void:
        self._next = self._count = 0

    def _queue_one(self, tokens: Tokens, place: Index, may_call: cython.bint) -> Index:
        """Write the span for a place in the queue. Returns 1 if that is put off, and else 0."""
        slot: Index = self._remember(tokens, self._queued[place], False, may_call)
        if slot < 0:
            self._spans[2 * place] = -1
            return 1
        self._spans[2 * place] = self._memo[slot + 1]
        self._spans[2 * place + 1] = self._memo[slot + 2]
        return 0

    def _remember(
        self, tokens: Tokens, token: Index, in_headline: cython.bint, may_call: cython.bint
    ) -> Index:
        """The memo's slot for a token's mixture, which is made if the memo lacks it.

        Returns -1 if that would take a call to Python, unless it `may_call`.
        """
        key: cython.longlong = _key(tokens, token) ^ in_headline
        slot: Index = _slot(key)
        if self._memo[slot] != key:
            start: Index = self._used
            self._word.read(tokens.text, tokens.starts[token], tokens.ends[token])
            if not may_call and _may_be_of_a_kind(self._word, self._has_clitics):
                return -1
            self._mix(in_headline)
            self._memo[slot], self._memo[slot + 1], self._memo[slot + 2] = key, start, self._used
        return slot

    def _forget(self) -> cython.void:
        i: Index
        for i in range(MEMO):
            self._memo[3 * i] = -1
        self._used = 0
        self.empty_queue()

    def parts(self, tokens: Tokens, token: Index, in_headline: bool) -> tuple[list[int], bool]:
        """The words in a token's mixture, and whether the guesser is. This spoils the memo."""
        self._used = 0
        self._word.read(tokens.text, tokens.starts[token], tokens.ends[token])
        self._mix(in_headline)
        words = [*self._guessing.features.known_casings(self._word.string()), self._substitute]
        return [word for word in words if word >= 0], self._guessed

    def _mix(self, in_headline: cython.bint) -> cython.int:
        """Add the candidates of the token in `_word` to the memo."""
        self._guessing.features.find_casings(self._word)
        casings = self._guessing.features.casings
        i: Index
        for i in range(CASINGS):
            if casings[i] >= 0:  # a new casing counts as one token of the known word
                count: Index = 1 if in_headline else max(self._counts[casings[i]], 1)
                self._mix_row(casings[i], log(1.0 / count))
        new: cython.bint = casings[0] < 0
        self._substitute, self._guessed = -1, False
        if new and _may_be_of_a_kind(self._word, self._has_clitics):
            with cython.gil:
                self._substitute = self._find_substitute()
        if self._substitute >= 0:
            self._mix_row(self._substitute, 0.0)
        elif new or not in_headline:
            self._mix_guess(self._word)
        if new and in_headline:
            self._lowered.read(self._word.lower, 0, self._word.lower_size)
            self._guessing.features.find_casings(self._lowered)
            self._mix_guess(self._lowered)
        return 0

    def _mix_row(self, word: Index, log_share: cython.double) -> cython.void:
        i: Index
        for i in range(self._rows[2 * word + 2], self._rows[2 * word + 3]):
            self._states[self._used] = self._row_states[i]
            self._log_weights[self._used] = self._row_emissions[i] + log_share
            self._used += 1

    def _mix_guess(self, word: WordForms) -> cython.void:
        i: Index
        self._guessed = True
        for i in range(self._guessing.guess(word)):
            self._states[self._used] = self._guessing.states[i]
            self._log_weights[self._used] = self._guessing.log_weights[i]
            self._used += 1

    def _find_substitute(self) -> int:
        return substitute_for(self._word.string(), self._lexicon.vocabulary, self._clitics)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(-1, check=False)
def _append(
    states: IntPtr, log_weights: DoublePtr, start: Index, end: Index, out: Workspace, node: Index
) -> Index:
    """Append some candidates after `node` nodes, and return how many there are then."""
    out.reserve(0, node + end - start + 1, 0)
    i: Index
    for i in range(end - start):
        out.states[node + i], out.log_emissions[node + i] = (
            states[start + i],
            log_weights[start + i],
        )
    return node + end - start


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _key(tokens: Tokens, token: Index) -> cython.longlong:
    return fingerprint(tokens.text, tokens.starts[token], tokens.ends[token])


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _slot(key: cython.longlong) -> Index:
    return 3 * (key & (MEMO - 1))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _may_be_of_a_kind(word: WordForms, apostrophes: cython.bint) -> cython.bint:
    """A quick test that spares ordinary words `substitute_for`.

    The word must begin with a sign, begin and end with a capital, end as C++ or C# does, or hold a
    telling byte.
    """
    if not word.written_size:
        return False
    first: Index = MEANINGS[word.written[0]]
    last: cython.uchar = word.written[word.written_size - 1]
    if first == SIGN or (first == CAPITAL and MEANINGS[last] == CAPITAL):
        return True
    if last in b"+#" and word.written[0] < 0x80:
        return True
    at: Index
    for at in range(word.written_size):
        byte: Index = word.written[at]
        if MEANINGS[byte] == TELLING or (apostrophes and byte == APOSTROPHE):
            return True
    return False


def unusual(words: str, apostrophes: cython.bint = False) -> list[tuple[int, str]]:
    """The joined words that may be of a kind, with their places."""
    batch = split(words)
    text: Bytes = batch.text
    word: WordForms = WordForms()
    starts: Ints = batch.starts.data
    ends: Ints = batch.ends.data
    place: Index
    result = []
    for place in range(len(starts)):
        word.read(text, starts[place], ends[place])
        if _may_be_of_a_kind(word, apostrophes):
            result.append((place, batch.text[starts[place] : ends[place]].decode()))
    return result


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _is_headline(tokens: Tokens, first: Index, last: Index) -> cython.bint:
    """Whether a sentence is one in which a capital says nothing.

    It has three or more capitalised words, and besides at most half as many short ones, as in
    "Council Approves a Plan for Old Bridge". Two are enough if their second letters are capitals.
    """
    capitals: Index = 0
    shouted: Index = 0
    small: Index = 0
    token: Index
    for token in range(first, last):
        start: Index = tokens.starts[token]
        case: Index = _case(tokens, start, tokens.ends[token])
        letter_size: Index = 1 + (case > 0 and tokens.text[start] >= 0x80)
        if case == CAPITAL:
            capitals += 1
            shouted += _case(tokens, start + letter_size, tokens.ends[token]) == CAPITAL
        elif case == SMALL:
            small += 1
            if tokens.ends[token] - start > 3 * letter_size:
                return False
    return capitals >= max(3, 2 * small + 2) or (shouted >= 2 and small == 0)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _is_capitalised(tokens: Tokens, token: Index) -> cython.bint:
    return _case(tokens, tokens.starts[token], tokens.ends[token]) == CAPITAL


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _case(tokens: Tokens, at: Index, end: Index) -> Index:
    if at < end and tokens.text[at] < 0x80:
        return CASES[tokens.text[at]]
    if at + 1 < end and 0xC0 <= tokens.text[at] < 0xE0:
        return CASES[(tokens.text[at] & 0x1F) << 6 | tokens.text[at + 1] & 0x3F]
    return 0
