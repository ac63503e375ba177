"""Group words into the tokens that a reader sees: au, don't, l'eau, well-known and dit-il.

Words make one token if they share a span, or if they touch and any of these holds:

- one is a *clitic*, with an apostrophe or a hyphen on that side, as n't, l' and -il have;
- a hyphen stands alone between them, and they are not both numbers;
- they meet at two letters of a script that has capitals, as gon and na do.
"""

import numpy as np

from corpora.batch import Batch
from corpora.tokenizer import alphabet, with_forms
from corpora.tokenizer.scanner import outline
from corpora.tokenizer.tokenizer import to_outline
from tagger.base.arrays import Array, IntArray

CASED = alphabet.LOWER | alphabet.UPPER
_KINDS = np.frombuffer(alphabet.KINDS, np.uint8)


def written_tokens(words: Batch, main: Array | None) -> tuple[Batch, IntArray]:
    """The tokens, and the main word of each. `main` marks those of the multiword tokens.

    The main word is no clitic and no hyphen, if that can be helped. It is the last such word after
    a hyphen that stands alone, as in well-known, and otherwise the first.
    """
    starts, ends = words.spans()
    line, shifts, _ = outline(words.text[: ends.max()])
    codes = np.frombuffer(line, np.uint8)
    first, last = to_outline(starts, shifts), to_outline(ends, shifts) - 1

    def has(places: Array, kind: int) -> Array:
        return _KINDS[codes[places]] & kind > 0

    def is_mark(places: Array) -> Array:
        return (codes[places] == ord("'")) | (codes[places] == ord("-"))

    # Each of these says how a word stands to the one before it.
    inner = np.ones(len(starts), bool)
    inner[words.filled_bounds()[:-1]] = False
    before = np.roll(last, 1)
    shares = inner & (starts == np.roll(starts, 1))
    touches = inner & (starts == np.roll(ends, 1))
    after_word = touches & (has(before, alphabet.ALNUM) | (codes[before] == ord(".")))
    letter_next = has(first + 1, alphabet.LETTER)
    enclitic = after_word & is_mark(first) & (last > first) & letter_next
    hosts = touches & is_mark(before) & np.roll(last > first, 1) & has(first, alphabet.ALNUM)
    hosts &= has(before - 1, alphabet.LETTER)
    fused = touches & has(before, CASED) & has(first, CASED)
    hyphen = after_word & (codes[first] == ord("-")) & (first == last)
    hyphen &= np.roll(inner, -1) & (
        has(first + 1, alphabet.ALNUM) | (codes[first + 1] == ord("\n"))
    )
    hyphen &= np.roll(has(first, alphabet.ALNUM), -1)
    hyphen &= ~(has(before, alphabet.DIGIT) & has(first + 1, alphabet.DIGIT))
    after_hyphen = np.roll(hyphen, 1)

    begins = ~(shares | enclitic | hosts | fused | hyphen | after_hyphen)
    firsts = np.flatnonzero(begins)
    lasts = np.append(firsts[1:], len(starts)) - 1
    minor = enclitic | np.roll(hosts, -1) | hyphen
    if main is not None:
        minor |= ~main
    order = np.lexsort((-np.cumsum(after_hyphen), minor, np.cumsum(begins)))
    spans = starts[firsts], ends[lasts]
    bounds = firsts.searchsorted(words.bounds).astype(np.int32)
    blanks = np.flatnonzero((codes == ord(" ")) | (codes == ord("\n")))
    spaced = blanks.searchsorted(first[firsts]) < blanks.searchsorted(last[lasts])
    return with_forms(words, *spans, bounds, np.flatnonzero(spaced)), order[firsts].astype(np.int32)
