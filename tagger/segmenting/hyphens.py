"""Words broken at a line's end. The model's vocabulary says whether the hyphen belongs to them."""

import re

import numpy as np

from corpora.batch import Batch
from corpora.tokenizer import Conventions, printed_form, with_forms
from tagger.models.model import Model
from tagger.segmenting.spellings import known_words

BREAK = re.compile("([-‐‑−])\\s+")


def mended(model: Model, conventions: Conventions, batch: Batch) -> tuple[Batch, dict[int, str]]:
    """The batch with compounds cut as usual, and each other broken word by where it is written."""
    if batch.written is None:
        return batch, {}
    starts, ends = batch.written
    tokens = np.flatnonzero(starts != batch.starts)
    written = {token: batch.text[starts[token] : ends[token]].decode() for token in tokens.tolist()}
    parts = {token: BREAK.split(word) for token, word in written.items() if BREAK.search(word)}
    known = known_words(model, [form for one in parts.values() for form in _forms(one)])
    unbroken: dict[int, str] = {}
    compounds, new_starts, new_ends = [], [], []
    for token, one in parts.items():
        closed, hyphenated, *halves = _forms(one)
        if closed in known or not (hyphenated in known or known.issuperset(halves)):
            unbroken[int(starts[token])] = printed_form(closed.encode())
        elif len(one) == 3 and closed.isalpha() and conventions.splits_after(one[0]):
            hyphen = starts[token] + len(one[0].encode())
            compounds += [token, token]
            new_starts += [hyphen, ends[token] - len(one[2].encode())]
            new_ends += [hyphen, hyphen + len(one[1].encode())]
    if compounds:
        places = np.array(compounds)
        starts, ends = np.insert(starts, places + 1, new_starts), np.insert(ends, places, new_ends)
        bounds = batch.bounds + places.searchsorted(batch.bounds).astype(np.int32)
        whole = np.setdiff1d(tokens, places)
        batch = with_forms(batch, starts, ends, bounds, whole + places.searchsorted(whole))
    return batch, unbroken


def _forms(parts: list[str]) -> list[str]:
    """From the halves and hyphens of a word: it closed up, it hyphenated, and the halves."""
    return ["".join(parts[::2]), "".join(parts), *parts[::2]]
