"""Running the algorithms over a model's lattices: tags and scores for a block of text."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from corpora.batch import Batch
from corpora.tagging import Paths
from corpora.wording import counted
from tagger.base.arrays import Array, FloatArray, IntArray, offsets, ranges
from tagger.base.errors import MAX_SIZE, TooLargeError
from tagger.base.frozen import frozen
from tagger.base.tokens import word_at
from tagger.models.interface import DeadEnd, Itemised, LatticeModel, Narrow, Prepared, Purpose
from tagger.models.user_lexicon import UserLexicon
from tagger.trellis.backward import expect
from tagger.trellis.forward import forward
from tagger.trellis.lattice import Lattice
from tagger.trellis.viterbi import viterbi

# A lattice of several sentences has about this many nodes, so that it is read back from the cache.
SLICE_NODES = 40_000
SLICE_SIZE = 8_000_000  # and at most this many nodes or edges

THINNED_NOTE = (
    "a long run of unknown words had too many paths for this order, so the unlikeliest were left "
    "out and its tags may not be the best. A model of order 2 leaves none out."
)


@frozen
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
        from tagger.trellis.pruning import prune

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


_Found = tuple[IntArray, FloatArray | None, Paths | None]  # the first fields of `Decoded`


class Scored(NamedTuple):
    log_probs: FloatArray  # (sentences,)
    faults: dict[int, str]
    approximated: int  # sentences with so many paths that their scores are only lower bounds
    # The rest are as in `Itemised`.
    log_steps: FloatArray
    unknown: Array
    unknown_log_prob: float
    spelling_log_prob: float


def lattices(
    prepared: Prepared, bounds: IntArray, narrow: Narrow = None
) -> Iterator[tuple[int, Lattice]]:
    """Lattices for a text's sentences, a few at a time, each with the number of its first."""
    first, tokens = 0, SLICE_NODES // 4
    while first < len(bounds) - 1:
        start = int(bounds[first])
        last = max(first + 1, int(bounds.searchsorted(start + tokens, "right")) - 1)
        last = min(last, first + tokens)
        try:
            limit = SLICE_SIZE if last > first + 1 else MAX_SIZE
            lattice = prepared.build(bounds[first : last + 1], limit, narrow)
        except TooLargeError:
            if last == first + 1:
                raise
            tokens = max(int(bounds[last] - bounds[first]) // 3, 1)
            continue
        yield first, narrow(lattice) if narrow else lattice
        fitting = SLICE_NODES * (lattice.tokens + lattice.sentences) // len(lattice.states)
        first, tokens = last, min(fitting, 2 * tokens) + 1


def prepare_to_tag(model: LatticeModel, text: Batch, options: Options) -> Prepared:
    purpose: Purpose = "exact" if options.exact else "shortlist"
    if options.user_lexicon:
        listed = options.user_lexicon.find(text, model.tagset(options.tagset))
        if listed.words:
            return model.prepare_listed(text, purpose, listed)
    return model.prepare(text, purpose)


def decode(model: LatticeModel, text: Batch, options: Options) -> Decoded:
    tags = model.tagset(options.tagset).tags
    prepared = prepare_to_tag(model, text, options)
    if options.needs_posteriors:
        model.require_probabilities()
    states, confidence, paths = _decode_directly(prepared, tags, options) or _decode_lattices(
        prepared, text, tags, options
    )
    impossible = [] if states.min(initial=1) else _sentences_with(states == 0, text.bounds)
    faults = {sentence: _fault(model, text, prepared, sentence) for sentence in impossible}
    confidence = confidence if options.confidence else None
    return Decoded(states, confidence, paths, faults, prepared.ids, prepared.approximated())


def score(model: LatticeModel, text: Batch, narrow: Narrow = None, spelling: bool = True) -> Scored:
    """With `spelling`, a model that can charge unknown words for their spellings does."""
    model.require_probabilities()
    prepared = model.prepare(text, "scoring")
    spelling = spelling and model.spells
    if spelling and prepared.itemised and not narrow:
        found = prepared.itemised()
    else:
        found = _itemise(model, prepared, text, narrow, spelling)
    log_probs = sentence_sums(found.log_steps, text)
    approximated = prepared.approximated()
    impossible = np.flatnonzero(log_probs == -np.inf).tolist()
    faults = {sentence: _fault(model, text, prepared, sentence) for sentence in impossible}
    return Scored(log_probs, faults, approximated, *found)


def log_steps(model: LatticeModel, text: Batch, spelling: bool) -> tuple[FloatArray, int]:
    """Only the `log_steps` and `approximated` of `score`, which takes less time."""
    model.require_probabilities()
    prepared = model.prepare(text, "scoring")
    if shortcut := prepared.spelt_steps if spelling and model.spells else prepared.log_steps:
        return shortcut(), prepared.approximated()
    scored = score(model, text, spelling=spelling)
    return scored.log_steps, scored.approximated


def approximation_note(sentences: int) -> str:
    return (
        f"{counted(sentences, 'sentence')} had too many paths to sum them all. The least likely "
        "were left out, so a sentence's probability may be too low, but never too high."
    )


def sentence_sums(steps: FloatArray, text: Batch) -> FloatArray:
    return np.add.reduceat(steps, text.bounds[:-1] + np.arange(len(text.bounds) - 1))


def with_spellings(
    model: LatticeModel, text: Batch, ids: IntArray, lattice: Lattice, first: int = 0
) -> Lattice:
    """A lattice of a text's sentences from the `first`, with unknown words' spellings charged."""
    if not model.spells:
        return lattice
    start = text.bounds[first]
    unknown = np.flatnonzero(~model.is_scored(ids[start : start + lattice.tokens]))
    spans = text.starts[start + unknown], text.ends[start + unknown]
    words = Batch(text.text, *spans, offsets([len(unknown)]))
    columns = lattice.token_columns[unknown]
    widths = np.diff(lattice.columns)[columns]
    nodes, tokens = ranges(lattice.columns[columns], widths), np.arange(len(unknown)).repeat(widths)
    log_emissions = lattice.log_emissions.copy()
    log_emissions[nodes] += model.log_spellings(words, tokens, lattice.states[nodes])
    return replace(lattice, log_emissions=log_emissions)


def _itemise(
    model: LatticeModel, prepared: Prepared, text: Batch, narrow: Narrow, spelling: bool
) -> Itemised:
    if narrow or spelling or not prepared.log_steps:
        steps, unspelt = _steps_by_lattices(model, prepared, text, narrow, spelling)
    else:
        steps = unspelt = prepared.log_steps()
    unknown = np.flatnonzero(~model.is_scored(prepared.ids))
    unknown_steps = unspelt[unknown + text.bounds.searchsorted(unknown, "right") - 1]
    spellings = 0.0
    if spelling:
        spellings = (steps[steps > -np.inf] - unspelt[steps > -np.inf]).sum()
    return Itemised(steps, unknown, float(unknown_steps.sum()), float(spellings))


def _steps_by_lattices(
    model: LatticeModel, prepared: Prepared, text: Batch, narrow: Narrow, spelling: bool
) -> tuple[FloatArray, FloatArray]:
    """The steps with spellings if asked for, and without."""
    steps, unspelt = [np.zeros(0)], [np.zeros(0)]
    for first, lattice in lattices(prepared, text.bounds, narrow):
        unspelt.append(forward(lattice).log_scales[1:])
        if spelling:
            spelt = with_spellings(model, text, prepared.ids, lattice, first)
            steps.append(forward(spelt).log_scales[1:])
    return np.concatenate(steps if spelling else unspelt), np.concatenate(unspelt)


def _decode_directly(prepared: Prepared, tags: IntArray, options: Options) -> _Found | None:
    """By one of the model's shortcuts, if it has one for these options."""
    if options.k_best or options.narrow:
        return None
    if not options.needs_posteriors:
        return (prepared.best_states(), None, None) if prepared.best_states else None
    if prepared.confident_states and (
        found := prepared.confident_states(tags, options.decoder == "posterior")
    ):
        return *found, None
    return None


def _decode_lattices(prepared: Prepared, text: Batch, tags: IntArray, options: Options) -> _Found:
    from tagger.trellis import posterior
    from tagger.trellis.kbest import k_best

    states = np.zeros(len(text.starts), np.int32)
    confidence = np.zeros(len(states)) if options.confidence else None
    paths = []
    for first, lattice in lattices(prepared, text.bounds, options.narrow):
        tokens = slice(text.bounds[first], text.bounds[first] + lattice.tokens)
        node_tags = tags.take(lattice.states)
        best = viterbi(lattice)
        nodes = best.path
        if options.needs_posteriors:
            posteriors = expect(lattice).posteriors
            if options.decoder == "posterior":
                nodes = posterior.likeliest(lattice, posteriors, node_tags)
            if confidence is not None:
                chosen = node_tags[nodes]
                confidence[tokens] = posterior.confidence(lattice, posteriors, node_tags, chosen)
        if options.k_best:
            paths.append(k_best(lattice, best, node_tags, options.k_best))
        states[tokens] = lattice.states.take(nodes)  # node -1 is the last, a boundary
    return states, confidence, _joined(paths) if options.k_best else None


def _sentences_with(marked: Array, bounds: IntArray) -> list[int]:
    return np.unique(bounds.searchsorted(np.flatnonzero(marked), "right") - 1).tolist()


def _joined(parts: list[Paths]) -> Paths:
    none = np.zeros(0, np.int32)
    return Paths(
        offsets(np.concatenate([none, *(np.diff(part.bounds) for part in parts)])),
        np.concatenate([np.zeros(0), *(part.log_probs for part in parts)]),
        np.concatenate([none, *(part.tags for part in parts)]),
    )


def _fault(model: LatticeModel, text: Batch, prepared: Prepared, sentence: int) -> str:
    """The word or the transition that makes a sentence impossible."""

    def names(states: IntArray) -> str:
        found = list(dict.fromkeys(map(model.state_name, states.tolist())))
        return " or ".join(found[:4]) + (f" or {len(found) - 4} more" if len(found) > 4 else "")

    bounds = text.bounds[sentence : sentence + 2]
    if prepared.dead_end:
        place, reached, emitters = prepared.dead_end(sentence)
    else:
        place, reached, emitters = _dead_end(prepared.build(bounds, MAX_SIZE, None))
    before = names(reached) if place else "the start"
    if place == bounds[1] - bounds[0]:
        return f"there is no transition from {before} to the end"
    word = f"{word_at(text, bounds[0] + place)!r} (token {place + 1})"
    if not len(emitters):
        return f"no state emits {word}"
    return f"there is no transition from {before} to {names(emitters)} that emits {word}"


def _dead_end(sentence: Lattice) -> DeadEnd:
    alive, columns = viterbi(sentence).log_deltas > -np.inf, sentence.node_columns
    place = int(columns[alive].max())
    emits = (columns == place + 1) & (sentence.log_emissions > -np.inf)
    return DeadEnd(place, sentence.states[alive & (columns == place)], sentence.states[emits])
