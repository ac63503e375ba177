"""A block of text's scores under any language model, sentence by sentence."""

from typing import NamedTuple

import numpy as np

from corpora.batch import Batch
from tagger.base.arrays import Array, FloatArray
from tagger.models.decoder import Narrow
from tagger.models.language.interface import (
    LanguageModel,
    Steps,
    end_steps,
    sentence_sums,
    token_steps,
)


class Scored(NamedTuple):
    """The *unspelt* score takes each unknown word as the whole unknown-word event."""

    log_probs: FloatArray  # (sentences,)
    faults: dict[int, str]  # why each impossible sentence is
    approximated: int  # sentences with so many paths that their scores are only lower bounds
    log_steps: FloatArray  # (tokens + sentences,) log P(a token or an end | all before it)
    ends: Array  # (sentences,) bool: whether the end was predicted; if not, its step is 0
    unknown: Array  # (unknown tokens,) their numbers, in order
    unknown_log_prob: float  # their steps' part of the unspelt score
    spelling_log_prob: float  # the text's score less its unspelt score


def score(
    model: LanguageModel,
    text: Batch,
    narrow: Narrow = None,
    spelling: bool = True,
    start: bool | Array = True,
    end: bool | Array = True,
) -> Scored:
    """The keywords are as in `LanguageModel`. `start` and `end` may be given for each sentence."""
    found = model.steps(text, spelling, bool(np.all(start)), narrow)
    if np.any(start) and not np.all(start):
        found = _chosen(np.asarray(start), text, model.steps(text, spelling, True, narrow), found)
    steps, unspelt = found.spelt, found.unspelt
    ends = np.broadcast_to(end & model.has_end, len(text.bounds) - 1)
    if not np.all(end):
        unscored = end_steps(text)[~ends]
        steps[unscored] = unspelt[unscored] = 0.0

    log_probs = sentence_sums(steps, text)
    faults = {i: found.fault(i) for i in np.flatnonzero(log_probs == -np.inf).tolist()}
    unknown_log_prob = float(unspelt[token_steps(text, found.unknown)].sum())
    spellings = 0.0 if steps is unspelt or faults else float(steps.sum() - unspelt.sum())
    counts = found.unknown, unknown_log_prob, spellings
    return Scored(log_probs, faults, found.approximated, steps, ends, *counts)


def _chosen(sentences: Array, text: Batch, chosen: Steps, other: Steps) -> Steps:
    """The steps of `chosen` in the sentences that are marked, and those of `other` in the rest."""
    marked = sentences.repeat(np.diff(text.bounds) + 1)
    return Steps(
        np.where(marked, chosen.spelt, other.spelt),
        np.where(marked, chosen.unspelt, other.unspelt),
        chosen.unknown,
        max(chosen.approximated, other.approximated),
        lambda sentence: (chosen if sentences[sentence] else other).fault(sentence),
    )
