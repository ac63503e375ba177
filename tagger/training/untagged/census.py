"""Counting a text's words in bounded memory, and choosing those that a model has room for."""

from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array
from tagger.base.hashing import Keys
from tagger.models.refined.tables import changes

STAND_IN_SHARE = 0.2  # of a full vocabulary, that goes to a sample of the words left out


class Chosen(NamedTuple):
    keys: Keys  # sorted
    stand_ins: Array  # bool, as in a `Tally`


class Census:
    """Counts words by their keys. Past its limit, it forgets the rarest so far.

    A key is a hash, so the words with the lowest keys are a fair sample. Those are never forgotten.
    """

    def __init__(self, most_counted: int, most_chosen: int) -> None:
        self.keys, self.counts = np.zeros(0, np.int64), np.zeros(0, np.int64)
        self.most_counted, self.most_chosen = most_counted, most_chosen

    def add(self, keys: Keys, counts: Array) -> None:
        self.keys, self.counts = merged(self.keys, self.counts, keys, counts)
        if len(self.keys) > self.most_counted:
            kept = self._commonest(self.most_counted // 2)
            kept[: self.most_chosen] = True
            self.keys, self.counts = self.keys[kept], self.counts[kept]

    def chosen(self) -> Chosen:
        """Every word if there is room; otherwise the commonest, and stand-ins for the rest."""
        if len(self.keys) <= self.most_chosen:
            return Chosen(self.keys, np.zeros(len(self.keys), bool))
        sampled = int(STAND_IN_SHARE * self.most_chosen)
        common = self._commonest(self.most_chosen - sampled)
        stand_ins = ~common & (np.cumsum(~common) <= sampled)
        return Chosen(self.keys[common | stand_ins], stand_ins[common | stand_ins])

    def _commonest(self, size: int) -> Array:
        """A mask of so many words. A tie goes to the higher key, and spares the sample."""
        mask = np.zeros(len(self.keys), bool)
        mask[np.argsort(self.counts, kind="stable")[-size:]] = True
        return mask


def merged(keys: Keys, counts: Array, more_keys: Keys, more_counts: Array) -> tuple[Keys, Array]:
    """Two sets of counts as one, sorted by key."""
    keys, counts = np.append(keys, more_keys), np.append(counts, more_counts)
    order = np.argsort(keys, kind="stable")  # which is quick where the keys are sorted already
    keys = keys[order]
    firsts = np.flatnonzero(changes(keys))
    return keys[firsts], np.add.reduceat(counts[order], firsts)


def places_in(sorted_keys: Keys, keys: Keys) -> Array:
    """The place of each key among some sorted ones, or -1."""
    places = sorted_keys.searchsorted(keys)
    return np.where(sorted_keys.take(places, mode="clip") == keys, places, -1)
