"""Tags for a block of text: from the options to the calls on a model's decoder."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from corpora.batch import Batch
from corpora.caching import cached_property
from corpora.tagging import Paths, Values
from tagger.base.arrays import Array, FloatArray, IntArray
from tagger.base.errors import MAX_SIZE
from tagger.base.tokens import word_at
from tagger.models.decoder import Decoder, Narrow, Pruned
from tagger.models.interface import LatticeModel, Purpose
from tagger.models.user_lexicon import UserLexicon
from tagger.trellis.pruning import prune

THINNED_NOTE = (
    "a long run of unknown words had too many paths for this order, so the unlikeliest were left "
    "out and its tags may not be the best. A model of order 2 leaves none out."
)


@dataclass(frozen=True, eq=False)
class Options:
    """How to decode. The fields are the flags of `hmmtag tag`."""

    tagset: str | None = None
    decoder: str = "viterbi"
    k_best: int | None = None
    confidence: bool = False
    exact: bool = False
    beam: float | None = None
    keep_mass: float | None = None
    max_states: int | None = None
    lexicon: Mapping[str, Sequence[str]] | None = None

    def __post_init__(self) -> None:
        if self.decoder not in ("viterbi", "posterior"):
            raise ValueError(f"the decoder is viterbi or posterior, not {self.decoder!r}")
        if self.k_best is not None and self.k_best < 1:
            raise ValueError("k-best needs a k of at least 1")
        if self.beam is not None and not self.beam >= 0:
            raise ValueError("the beam is a ratio, such as 0.001 or 1000")
        if self.keep_mass is not None and not 0 < self.keep_mass <= 1:
            raise ValueError("the mass to keep is above 0 and at most 1")
        if self.max_states is not None and self.max_states < 1:
            raise ValueError("at least 1 state must be kept")

    @cached_property
    def user_lexicon(self) -> UserLexicon | None:
        return UserLexicon(self.lexicon) if self.lexicon else None

    @property
    def needs_posteriors(self) -> bool:
        return self.confidence or self.decoder == "posterior"

    @property
    def narrow(self) -> Narrow:
        """The pruning asked for, if any."""
        if self.beam is self.keep_mass is self.max_states is None:
            return None
        log_beam = -abs(math.log(self.beam)) if self.beam else -math.inf
        most = min(self.max_states or MAX_SIZE, MAX_SIZE)
        return lambda lattice: prune(lattice, log_beam, self.keep_mass or 1.0, most)


class Decoded(NamedTuple):
    states: IntArray  # (tokens,) 0 throughout an impossible sentence
    confidence: FloatArray | None  # (tokens,)
    paths: Paths | None
    faults: dict[int, str]  # why each impossible sentence is
    ids: IntArray  # (tokens,) in the model's vocabulary, or -1
    approximated: int  # sentences with so many paths that the unlikeliest were left out
    columns: Mapping[str, Values] = {}  # any that `columns.decode_columns` was asked for


def prepare_to_tag(model: LatticeModel, text: Batch, options: Options) -> Decoder:
    """The model's decoder, within the user's lexicon and beam."""
    purpose: Purpose = "exact" if options.exact else "shortlist"
    listed = options.user_lexicon and options.user_lexicon.find(text, model.tagset(options.tagset))
    if listed and listed.words:
        decoder = model.prepare_listed(text, purpose, listed)
    else:
        decoder = model.prepare(text, purpose)
    return Pruned(decoder, narrow) if (narrow := options.narrow) else decoder


def decode(model: LatticeModel, text: Batch, options: Options) -> Decoded:
    tags = model.tagset(options.tagset).tags
    decoder = prepare_to_tag(model, text, options)
    confidence = paths = None
    if options.k_best:
        states, paths = decoder.k_best(tags, options.k_best)
    if options.needs_posteriors:
        model.require_probabilities()
        states, confidence = decoder.confident_states(tags, options.decoder == "posterior")
    elif not options.k_best:
        states = decoder.best_states()
    impossible = [] if states.min(initial=1) else _sentences_with(states == 0, text.bounds)
    faults = {sentence: fault(model, decoder, sentence) for sentence in impossible}
    confidence = confidence if options.confidence else None
    return Decoded(states, confidence, paths, faults, decoder.ids, decoder.approximated)


def _sentences_with(marked: Array, bounds: IntArray) -> list[int]:
    return sorted(set((bounds.searchsorted(np.flatnonzero(marked), "right") - 1).tolist()))


def fault(model: LatticeModel, decoder: Decoder, sentence: int) -> str:
    """The word or the transition that makes a sentence impossible."""

    def names(states: IntArray) -> str:
        found = list(dict.fromkeys(map(model.state_name, states.tolist())))
        return " or ".join(found[:4]) + (f" or {len(found) - 4} more" if len(found) > 4 else "")

    bounds = decoder.text.bounds[sentence : sentence + 2]
    place, reached, emitters = decoder.dead_end(sentence)
    before = names(reached) if place else "the start"
    if place == bounds[1] - bounds[0]:
        return f"there is no transition from {before} to the end"
    word = f"{word_at(decoder.text, bounds[0] + place)!r} (token {place + 1})"
    if not len(emitters):
        return f"no state emits {word}"
    return f"there is no transition from {before} to {names(emitters)} that emits {word}"
