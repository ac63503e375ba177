"""Finding the n-grams of a format 1 file, which holds only the hashes of contexts and events.

A key is `combine(prefix, value)`: a shorter key and a small number, scrambled. The scrambling can
be undone, and if the prefix is one of a known set, that gives both.
"""

import numpy as np

from tagger.base.arrays import Array, IntArray, ranges
from tagger.base.hashing import Keys, combine
from tagger.models.refined.tables import Views

# The inverses, modulo 2⁶⁴, of the two multipliers in `native.mix`, the last first.
_INVERSES = [np.uint64(pow(odd, -1, 2**64)) for odd in (0xD6E8FEB86659FD93, 0x9E3779B97F4A7C15)]


def context_keys(views: Views, pattern: str, history: list[Array]) -> Keys:
    """The key of each history under a pattern. `history` has a column for each position."""
    keys = np.zeros(len(history[0]), np.int64)
    for letter, states in zip(pattern, history[len(history) - len(pattern) :], strict=True):
        if letter != "-":
            keys = combine(keys, views.of(letter).take(states))
    return keys


def recover_grams(views: Views, levels: list[tuple[Keys, Keys]]) -> list[IntArray]:
    """From the contexts and events of the state factor's levels "s", "ss" and at order 4 "sss".

    The events of each level are the histories of the next.
    """
    grams = [np.unique(views.states)]
    for contexts, events in levels:
        start = [np.append(0, column).astype(np.int32) for column in grams]  # all padding
        histories, firsts = np.unique(
            context_keys(views, "s" * len(grams), start), return_index=True
        )
        in_history, tags = _split(contexts, histories, int(views.tags.max()) + 1)
        known = combine(histories[in_history], tags)
        in_context, states = _split(events, known, len(views.states))
        places = firsts[in_history[in_context]]
        grams = [*(column[places] for column in start), states]
    return grams


def _split(keys: Keys, prefixes: Keys, limit: int) -> tuple[Array, IntArray]:
    """Every prefix (by its place) and value under `limit` that combine into one of the keys."""
    unmixed = np.sort(_unmix(keys))  # prefix XOR (value + 2), so the high bits are the prefix's
    low_bits = (limit + 2).bit_length()
    order = np.argsort(prefixes)
    high, wanted = prefixes[order] >> low_bits, unmixed >> low_bits
    firsts = high.searchsorted(wanted)
    sizes = high.searchsorted(wanted, "right") - firsts
    places = order[ranges(firsts, sizes)]
    values = (unmixed.repeat(sizes) ^ prefixes[places]) - 2
    valid = (values >= 0) & (values < limit)
    return places[valid], values[valid].astype(np.int32)


def _unmix(keys: Keys) -> Keys:
    """Undo `native.mix`. It drops the top bit, so each key is tried with both."""
    numbers = np.append(keys, keys | np.int64(-(2**63))).view(np.uint64)
    for inverse in _INVERSES:
        numbers = (numbers ^ numbers >> np.uint64(32)) * inverse
    signed = numbers.view(np.int64)
    return signed[signed >= 0]
