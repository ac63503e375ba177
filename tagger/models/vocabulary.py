# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""A numbered list of words."""

from collections.abc import Sequence

import cython
import numpy as np
from cython.cimports.tagger.base.native import Index, fingerprint
from cython.cimports.tagger.base.pointers import long_pointer, place_of, prefetch_key
from cython.cimports.tagger.base.tokens import Tokens
from cython.cimports.tagger.base.word_forms import WordForms

from corpora.batch import Batch
from corpora.caching import cached_property
from tagger.base.arrays import Array, IntArray
from tagger.base.frozen import frozen
from tagger.base.hashing import KeyIndex
from tagger.base.tokens import join, join_words, keys_of, split, split_encoded, tidy
from tagger.models.validation import check, require

CHUNK = cython.declare(cython.const[cython.int], 256)  # tokens whose slots are fetched together


@frozen
class Vocabulary:
    letters: Array  # (bytes,) the words in UTF-8, each ending in a NUL

    def __post_init__(self) -> None:
        check("words", self.letters, np.uint8)
        require(len(self.letters) and self.letters[len(self.letters) - 1] == 0, "words")

    @classmethod
    def of(cls, words: Sequence[str]) -> "Vocabulary":
        return cls(np.frombuffer(join_words(words).encode(errors="replace"), np.uint8))

    def __len__(self) -> int:
        return len(self.letters) - int(np.count_nonzero(self.letters))

    @cached_property
    def joined(self) -> str:
        return self.letters.tobytes().decode(errors="replace")

    @cached_property
    def words(self) -> list[str]:
        return self.joined.removesuffix("\0").split("\0")

    @cached_property
    def index(self) -> KeyIndex:
        return KeyIndex(keys_of(self._spans))

    @cached_property
    def caseless(self) -> Batch:
        """Each word's tidy, lower-case form. Only those past ASCII need Python's slower strings."""
        words = self._spans
        owners = words.ends.searchsorted(np.flatnonzero(self.letters > 127).astype(np.int32))
        others = np.flatnonzero(np.bincount(owners))
        forms = split(tidy(join(words, others)).lower())
        starts, ends = words.starts.copy(), words.ends.copy()
        starts[others], ends[others] = forms.starts + len(words.text), forms.ends + len(words.text)
        return Batch(words.text.lower() + forms.text, starts, ends, words.bounds)

    @cached_property
    def caseless_index(self) -> KeyIndex:
        """Finds the first word that has a given one of those forms."""
        return KeyIndex(keys_of(self.caseless))

    @cached_property
    def _spans(self) -> Batch:
        return split_encoded(self.letters.tobytes())

    def find(self, text: Batch) -> IntArray:
        """The number of each token, as written or else tidied; -1 for an unknown one."""
        return WordFinder(self).ids(text)


class WordFinder:
    """One thread's means of looking tokens up in a `Vocabulary`."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._arrays = table, keys = vocabulary.index.table, np.empty(CHUNK, np.int64)
        self.slots, self.mask = long_pointer(table), len(table) // 2 - 1
        self.keys, self.forms = long_pointer(keys), WordForms()

    def ids(self, batch: Batch) -> IntArray:
        result = np.empty(len(batch.starts), np.int32)
        tokens: Tokens = Tokens()
        tokens.look_at(batch, result)
        count: Index = len(result)
        with cython.nogil:
            self.find(tokens, 0, count)
        return result

    def find(self, tokens: Tokens, first: Index, last: Index) -> cython.int:
        """Fill `tokens.ids` from `first` to `last`."""
        starts, ends, ids, slots, keys = (
            tokens.starts,
            tokens.ends,
            tokens.ids,
            self.slots,
            self.keys,
        )
        mask: Index = self.mask
        token: Index
        while first < last:
            end: Index = min(first + CHUNK, last)
            for token in range(first, end):
                keys[token - first] = fingerprint(tokens.text, starts[token], ends[token])
                prefetch_key(slots, mask, keys[token - first])
            for token in range(first, end):
                word: Index = place_of(slots, mask, keys[token - first])
                ids[token] = word if word >= 0 else self._find_tidied(tokens, token)
            first = end
        return 0

    def _find_tidied(self, tokens: Tokens, token: Index) -> Index:
        bits: Index = 0
        at: Index
        for at in range(tokens.starts[token], tokens.ends[token]):
            bits |= tokens.text[at]
        if bits < 0x80:  # ASCII is tidy already
            return -1
        self.forms.read(tokens.text, tokens.starts[token], tokens.ends[token])
        key: cython.longlong = fingerprint(self.forms.written, 0, self.forms.written_size)
        return place_of(self.slots, self.mask, key)
