"""Keep a word of the user's lexicon whole where the tokeniser cuts it, as in `COVID-19`."""

import numpy as np

from corpora.batch import Batch
from corpora.tokenizer import with_forms
from tagger.base.arrays import Array, offsets, ranges
from tagger.models.user_lexicon import UserLexicon


def rejoined(
    lexicon: UserLexicon, batch: Batch, unbroken: dict[int, str]
) -> tuple[Batch, dict[int, str]]:
    """The batch with each listed word as one token, and the broken words that are outside those.

    Where two listed words overlap, the earlier wins, and then the longer.
    """
    if len(batch.starts) < 2:
        return batch, unbroken
    lengths = _longest_listed(lexicon, batch)
    continues = np.zeros(len(lengths) + 1, bool)  # the word of the token before it
    for first in np.flatnonzero(lengths > 1).tolist():
        if not continues[first]:
            continues[first + 1 : first + lengths[first]] = True
    if not continues.any():
        return batch, unbroken
    starts, ends = batch.spans()
    edges = np.flatnonzero(~continues)
    firsts, lasts = edges[:-1], edges[1:] - 1
    joined = set(starts[continues[:-1] | continues[1:]].tolist())
    # A token needs a printed form if it had one, or if it now holds white space.
    needs_form = (starts != batch.starts) | (continues[1:] & _space_follows(batch))
    spaced = np.flatnonzero(np.logical_or.reduceat(needs_form, firsts))
    bounds = edges.searchsorted(batch.bounds).astype(np.int32)
    return (
        with_forms(batch, starts[firsts], ends[lasts], bounds, spaced),
        {start: word for start, word in unbroken.items() if start not in joined},
    )


def _longest_listed(lexicon: UserLexicon, batch: Batch) -> Array:
    """For each token, how many make up the longest listed word that starts with it; at least 1."""
    gaps = _space_follows(batch)
    text, starts, ends = _single_spaced(batch, gaps)
    spaces_before = offsets(gaps)
    sentence_ends = batch.bounds[1:].repeat(np.diff(batch.bounds))
    lengths, firsts = np.ones(len(starts), np.int64), np.arange(len(starts))
    for count in range(2, lexicon.most_characters + 1):
        firsts = firsts[firsts + count <= sentence_ends[firsts]]
        spaces = spaces_before[firsts + count - 1] - spaces_before[firsts]
        if not len(firsts := firsts[spaces <= lexicon.most_spaces]):
            break
        runs = Batch(text, starts[firsts], ends[firsts + count - 1], offsets([len(firsts)]))
        lengths[firsts[lexicon.lists(runs, batch, firsts)]] = count
    return lengths


def _space_follows(batch: Batch) -> Array:
    starts, ends = batch.spans()
    return np.append(starts[1:] != ends[:-1], False)


def _single_spaced(batch: Batch, gaps: Array) -> tuple[bytes, Array, Array]:
    """The tokens with one space in each gap, and where each starts and ends."""
    sizes = batch.ends - batch.starts
    starts = offsets(sizes + gaps)[:-1]
    ends = starts + sizes
    text = np.full(ends[-1], ord(" "), np.uint8)
    text[ranges(starts, sizes)] = np.frombuffer(batch.text, np.uint8)[ranges(batch.starts, sizes)]
    return text.tobytes(), starts, ends
