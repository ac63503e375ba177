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
from cython.cimports.tagger.base.native import Index, fingerprint
from cython.cimports.tagger.base.pointers import (
    IntPtr,
    double_pointer,
    float_pointer,
    int_at,
    int_pointer,
    long_pointer,
    prefetch_all,
    prefetch_double,
    prefetch_int,
    prefetch_long,
)
from cython.cimports.tagger.base.strides import STRIDE, copy_stride, widen_stride
from cython.cimports.tagger.base.strings import prefetch_byte
from cython.cimports.tagger.base.tokens import Tokens
from cython.cimports.tagger.base.word_forms import WordForms
from cython.cimports.tagger.models.refined.guesser import Guessing
from cython.cimports.tagger.models.refined.spelling import CASINGS
from cython.cimports.tagger.models.refined.token_kinds import (
    is_capitalised,
    is_headline,
    may_be_of_a_kind,
)
from cython.cimports.tagger.trellis.workspace import Workspace

from corpora.batch import Batch
from tagger.base.arrays import IntArray
from tagger.models.interface import ListedRows, Purpose
from tagger.models.refined.guesser import MOST_TAGS
from tagger.models.refined.token_kinds import substitute_for

# An unknown word keeps the tags within this factor of its likeliest: on the shortlist, and in full.
GUESS_RATIOS = {False: 40.0, True: 1000.0}
AHEAD = cython.declare(cython.const[cython.int], 24)  # tokens; about a sentence
MEMO = cython.declare(cython.const[cython.int], 16384)  # mixtures remembered, since new words recur
# Mixtures are queued for this many unknown tokens at a time, while the guesser is in the cache.
QUEUE = cython.declare(cython.const[cython.int], 2048)
MANY = cython.declare(cython.const[cython.int], 256)  # guesses, which repay fetching all its tables


class Gatherer:
    """One thread's means of reading a `Lexicon`."""

    def __init__(self, lexicon: Any, purpose: Purpose) -> None:
        self._lexicon, self._scoring = lexicon, purpose == "scoring"
        self._exact, self._can_mix = purpose == "exact", False
        queue, spans = np.empty(QUEUE, np.int32), np.zeros(QUEUE + 2, np.int64)
        self._arrays = [lexicon.rows(purpose), lexicon.quotes, queue, spans]
        self._queue, self._spans = int_pointer(queue), long_pointer(spans)
        self._rows, self._counts = int_pointer(self._arrays[0]), int_pointer(lexicon.counts)
        self._states, self._unknown_start = int_pointer(lexicon.states), self._rows[0]
        self._log_emissions = float_pointer(lexicon.log_emissions)
        self._emission_bits = int_pointer(lexicon.log_emissions.view(np.int32))  # to prefetch
        self._quotes = int_pointer(lexicon.quotes)
        self._pairs_quotes = len(lexicon.quotes) and not self._scoring
        self._clitics, self._has_clitics = tuple(lexicon.clitics), bool(lexicon.clitics)
        self.leaves_out_unknown = False  # whether, in scoring, such a word's column stays empty
        self.use(None)

    def use(self, listed: ListedRows | None) -> None:
        """Begin a batch, in which a user's lexicon may give some tokens other candidates.

        It empties the queue, whose tokens are those of the last batch.
        """
        self._listed, self._has_listed = listed, listed is not None
        self._mixed_until = self._queued = self._next = 0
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
        if self._mixed_until < last < tokens.count and not self._scoring:
            self._mix_ahead(tokens, first)
        self._fetch_ahead(tokens, first, last)
        quotes: Index = self._paired_quotes(tokens, first, last)  # that are still to come
        headline: cython.bint = not self._scoring and is_headline(tokens, first, last)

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
            in_headline: cython.bint = headline and is_capitalised(tokens, token)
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
        headline = is_headline(tokens, 0, len(ids))
        self._prepare_to_mix()
        result = {}
        for token, word in enumerate(ids.tolist()):
            if (in_headline := headline and is_capitalised(tokens, token)) or word < 0:
                self._memo_used = 0
                self._word.read(tokens.text, tokens.starts[token], tokens.ends[token])
                self._mix(in_headline, may_be_of_a_kind(self._word, self._has_clitics))
                self._guessing.features.find_casings(self._word)
                words = [self._guessing.features.casings[i] for i in range(CASINGS)]
                result[token] = (
                    [one for one in [*words, self._substitute] if one >= 0],
                    self._guessed,
                )
        return result

    def _paired_quotes(self, tokens: Tokens, first: Index, last: Index) -> Index:
        """How many straight quotes a sentence has, if they are to open and close in turn; or 0."""
        count: Index = 0
        token: Index
        if self._pairs_quotes:
            for token in range(first, last):
                count += tokens.ids[token] == self._quotes[0]
        return 0 if count % 2 else count

    def _fetch_ahead(self, tokens: Tokens, first: Index, last: Index) -> cython.int:
        """Ask memory for what later tokens will need: the bounds of rows, and then the rows."""
        ids, rows, starts, states = tokens.ids, self._rows, tokens.starts, self._states
        bits: IntPtr = self._emission_bits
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
        if last + 4 * AHEAD < tokens.count and not self._scoring:  # for `is_headline`
            prefetch_all(int_at(starts, last + 2 * AHEAD), 4 * 2 * AHEAD)
            prefetch_all(int_at(tokens.ends, last + 2 * AHEAD), 4 * 2 * AHEAD)
            prefetch_byte(tokens.text, starts[last])
        return 0

    def _copy_short_rows(
        self, ids: IntPtr, token: Index, last: Index, out: Workspace, shift: Index
    ) -> Index:
        """Fill the columns of tokens while each is a word whose row is one stride, as most are.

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
        """The same for a word of the user's lexicon."""
        out.reserve(0, node + self._listed_bounds[row + 1] - self._listed_bounds[row] + 1, 0)
        i: Index
        for i in range(self._listed_bounds[row], self._listed_bounds[row + 1]):
            out.states[node] = self._listed_states[i]
            out.log_emissions[node] = self._listed_weights[i]
            node += 1
        return node

    def _copy_mixture(
        self, tokens: Tokens, token: Index, in_headline: cython.bint, out: Workspace, node: Index
    ) -> Index:
        """The same for a token's mixture."""
        span: cython.longlong = -1 if in_headline else self._take_queued(token)
        if span < 0:
            slot: Index = self._remember(tokens, token, in_headline, True)
            span = self._memo[slot + 1]
        start: Index = span >> 32
        size: Index = span & 0x7FFFFFFF
        out.reserve(0, node + size + 1, 0)
        i: Index
        for i in range(size):
            out.states[node + i] = self._memo_states[start + i]
            out.log_emissions[node + i] = self._memo_weights[start + i]
        return node + size

    def _take_queued(self, token: Index) -> cython.longlong:
        """The span of a token's mixture, or -1 if the queue lacks it. Asks memory for the next."""
        while self._next < self._queued and self._queue[self._next] < token:
            self._next += 1
        if self._next == self._queued or self._queue[self._next] != token:
            return -1
        prefetch_int(self._memo_states, self._spans[self._next + 2] >> 32)
        prefetch_double(self._memo_weights, self._spans[self._next + 2] >> 32)
        self._next += 1
        return self._spans[self._next - 1]

    def _mix_ahead(self, tokens: Tokens, token: Index) -> cython.int:
        """Queue the unknown tokens from here on, each with the span of its mixture.

        Those that need Python are put off, to share one wait for the GIL.
        """
        queue, spans, ids = self._queue, self._spans, tokens.ids
        count: Index = 0
        while token < tokens.count and count < QUEUE:
            queue[count] = token
            count += ids[token] < 0
            token += 1
        self._mixed_until, self._queued, self._next = token, count, 0
        if count:
            self._be_ready_to_mix()
        if self._find_keys(tokens) >= MANY:
            self._guessing.warm_up()
        put_off: Index = 0
        i: Index
        for i in range(count):
            later: Index = min(i + 2, count - 1)
            prefetch_byte(tokens.text, tokens.starts[queue[min(i + 1, later)]])
            prefetch_int(tokens.starts, queue[later])
            prefetch_int(tokens.ends, queue[later])
            prefetch_long(self._memo, _slot(spans[later]))
            slot: Index = self._remember(tokens, queue[i], False, False)
            spans[i] = self._memo[slot + 1] if slot >= 0 else -1
            put_off += slot < 0
        if put_off:
            with cython.gil:
                for i in range(count):
                    if spans[i] < 0:
                        slot = self._remember(tokens, queue[i], False, True)
                        spans[i] = self._memo[slot + 1]
        return 0

    def _find_keys(self, tokens: Tokens) -> Index:
        """Put each queued token's key where its span will go. Returns how many the memo lacks."""
        count: Index = 0
        i: Index
        for i in range(self._queued):
            prefetch_byte(tokens.text, tokens.starts[self._queue[i]])
            prefetch_int(tokens.ends, self._queue[i])
        for i in range(self._queued):
            self._spans[i] = _key(tokens, self._queue[i])
        for i in range(self._queued):
            count += self._memo[_slot(self._spans[i])] != self._spans[i]
        return count

    def _remember(
        self, tokens: Tokens, token: Index, in_headline: cython.bint, may_call: cython.bint
    ) -> Index:
        """The memo's slot for a token's mixture, which is made if the memo lacks it.

        A slot is the token's key and a *span*: where its candidates start, above how many.
        Returns -1 if that would take a call to Python, unless it `may_call`.
        """
        self._be_ready_to_mix()
        key: cython.longlong = _key(tokens, token) ^ in_headline
        slot: Index = _slot(key)
        if self._memo[slot] != key:
            i: Index
            if self._memo_used + self._widest > self._memo_room:  # full, so it starts again
                self._memo_used = 0
                for i in range(MEMO):
                    self._memo[2 * i] = -1
                for i in range(self._queued):
                    self._spans[i] = -1
            start: cython.longlong = self._memo_used
            self._word.read(tokens.text, tokens.starts[token], tokens.ends[token])
            is_unusual: cython.bint = may_be_of_a_kind(self._word, self._has_clitics)
            if is_unusual and not may_call:
                return -1
            self._mix(in_headline, is_unusual)
            self._memo[slot], self._memo[slot + 1] = key, start << 32 | self._memo_used - start
        return slot

    def _mix(self, in_headline: cython.bint, is_unusual: cython.bint) -> cython.int:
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
        if new and is_unusual:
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
            self._memo_states[self._memo_used] = self._states[i]
            self._memo_weights[self._memo_used] = self._log_emissions[i] + log_share
            self._memo_used += 1

    def _mix_guess(self, word: WordForms) -> cython.void:
        i: Index
        self._guessed = True
        for i in range(self._guessing.guess(word)):
            self._memo_states[self._memo_used] = self._guessing.states[i]
            self._memo_weights[self._memo_used] = self._guessing.log_weights[i]
            self._memo_used += 1

    def _find_substitute(self) -> int:
        return substitute_for(self._word.string(), self._lexicon.vocabulary, self._clitics)

    def _be_ready_to_mix(self) -> cython.int:
        if not self._can_mix:
            with cython.gil:
                self._prepare_to_mix()
        return 0

    def _prepare_to_mix(self) -> None:
        """Put off until the first unknown word, since building the guesser's indexes takes time."""
        self._guessing = Guessing(self._lexicon.guesser, GUESS_RATIOS[self._exact])
        self._word, self._lowered = WordForms(), WordForms()
        self._widest = CASINGS * int(np.diff(self._lexicon.starts).max()) + 2 * MOST_TAGS
        self._memo_used, self._memo_room = 0, 8 * MEMO + self._widest
        memo = np.full(2 * MEMO, -1, np.int64)
        states, weights = np.empty(self._memo_room, np.int32), np.empty(self._memo_room)
        self._arrays += [memo, states, weights]
        self._memo = long_pointer(memo)
        self._memo_states, self._memo_weights = int_pointer(states), double_pointer(weights)
        self._can_mix = True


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
    return 2 * (key & (MEMO - 1))
