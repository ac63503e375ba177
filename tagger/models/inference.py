"""Running the algorithms over a model's lattices: tags and scores for a block of text."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from corpora.batch import Batch
from corpora.tagging import Paths
from tagger.base.arrays import Array, FloatArray, IntArray, offsets
from tagger.base.errors import MAX_SIZE, TooLargeError
from tagger.base.tokens import word_at
from tagger.models.interface import LatticeModel, Narrow, Prepared
from tagger.trellis.forward import expect, forward
from tagger.trellis.lattice import Lattice
from tagger.trellis.viterbi import Best, viterbi

# A lattice of several sentences has about this many nodes, so that it is read back from the cache.
SLICE_NODES = 40_000
SLICE_SIZE = 8_000_000  # and at most this many nodes or edges
LONG = 2000  # tokens: a sentence that is worth a lattice of its own, with shared cells


@dataclass(frozen=True)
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


class Scored(NamedTuple):
    log_probs: FloatArray  # (sentences,)
    log_steps: FloatArray  # (tokens + sentences,) log P(a token or an end | all before it)
    unknown: Array  # (tokens,) bool
    faults: dict[int, str]


def lattices(
    prepared: Prepared, bounds: IntArray, narrow: Narrow = None, shared: bool = False
) -> Iterator[tuple[int, Lattice]]:
    """Lattices for a text's sentences, a few at a time, each with the number of its first.

    `shared` allows `Lattice.shifts`, which spare a long sentence most of its memory.
    """
    first, tokens = 0, SLICE_NODES // 4
    while first < len(bounds) - 1:
        start = int(bounds[first])
        last = max(first + 1, int(bounds.searchsorted(start + tokens, "right")) - 1)
        last = min(last, first + tokens)
        if shared and prepared.share and not narrow and bounds[first + 1] - start > LONG:
            yield first, prepared.share(start, int(bounds[first + 1]))
            first += 1
            continue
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


def decode(model: LatticeModel, text: Batch, options: Options) -> Decoded:
    tags = model.tagset(options.tagset).tags
    prepared = model.prepare(text, "exact" if options.exact else "shortlist")
    needs_posteriors = options.confidence or options.decoder == "posterior"
    if needs_posteriors:
        model.require_probabilities()
    plain = not (needs_posteriors or options.k_best or options.narrow)
    if plain and prepared.best_states and (states := prepared.best_states()).all():
        return Decoded(states, None, None, {}, prepared.ids)
    states = np.zeros(len(text.starts), np.int32)
    confidence = np.zeros(len(states)) if options.confidence else None
    paths = []
    faults: dict[int, str] = {}
    shared = not (needs_posteriors or options.k_best)
    for first, lattice in lattices(prepared, text.bounds, options.narrow, shared):
        tokens = slice(text.bounds[first], text.bounds[first] + lattice.tokens)
        best = viterbi(lattice)
        nodes = best.path
        faults.update(_faults(model, text, first, lattice, best))
        if needs_posteriors:
            from tagger.trellis import posterior

            node_tags = tags[lattice.states]
            posteriors = expect(lattice, forward(lattice)).posteriors
            if options.decoder == "posterior":
                nodes = posterior.likeliest(lattice, posteriors, node_tags)
            if confidence is not None:
                confidence[tokens] = posterior.confidence(
                    lattice, posteriors, node_tags, node_tags[nodes]
                )
        if options.k_best:
            from tagger.trellis.kbest import k_best

            paths.append(k_best(lattice, best, tags.take(lattice.states), options.k_best))
        states[tokens] = lattice.states_on(nodes)
    return Decoded(
        states, confidence, _joined(paths) if options.k_best else None, faults, prepared.ids
    )


def score(model: LatticeModel, text: Batch, narrow: Narrow = None) -> Scored:
    model.require_probabilities()
    prepared = model.prepare(text, "scoring")
    if prepared.log_steps and not narrow:
        log_steps = prepared.log_steps()
        log_probs = np.add.reduceat(log_steps, text.bounds[:-1] + np.arange(len(text.bounds) - 1))
        if np.isfinite(log_probs).all():
            return Scored(log_probs, log_steps, ~model.is_scored(prepared.ids), {})
    log_probs = np.empty(len(text.bounds) - 1)
    log_steps = np.empty(len(text.starts) + len(log_probs))
    faults: dict[int, str] = {}
    for first, lattice in lattices(prepared, text.bounds, narrow, shared=True):
        sums = forward(lattice, keep=False)
        log_probs[first : first + lattice.sentences] = sums.log_probs
        log_steps[text.bounds[first] + first :][: len(sums.log_scales) - 1] = sums.log_scales[1:]
        if sums.log_probs.min() == -np.inf:
            faults.update(_faults(model, text, first, lattice, viterbi(lattice)))
    return Scored(log_probs, log_steps, ~model.is_scored(prepared.ids), faults)


def _joined(parts: list[Paths]) -> Paths:
    none = np.zeros(0, np.int32)
    return Paths(
        offsets(np.concatenate([none, *(np.diff(part.bounds) for part in parts)])),
        np.concatenate([np.zeros(0), *(part.log_probs for part in parts)]),
        np.concatenate([none, *(part.tags for part in parts)]),
    )


def _faults(
    model: LatticeModel, text: Batch, first: int, lattice: Lattice, best: Best
) -> Iterator[tuple[int, str]]:
    """Each impossible sentence of a lattice, and the word or transition at fault."""

    def names(nodes: Array) -> str:
        found = list(dict.fromkeys(map(model.state_name, lattice.states[nodes].tolist())))
        return " or ".join(found[:4]) + (f" or {len(found) - 4} more" if len(found) > 4 else "")

    impossible = np.flatnonzero(best.log_probs == -np.inf)
    if not len(impossible):
        return
    boundaries, cell_shifts = lattice.boundaries, lattice.cell_shifts
    for sentence in impossible.tolist():
        edges = lattice.columns[boundaries[sentence] + 1 : boundaries[sentence + 1] + 1]
        shifts = cell_shifts[boundaries[sentence] + 1 :]
        alive = best.log_deltas[edges[0] : edges[-1]] > -np.inf
        place = int(np.append(np.logical_or.reduceat(alive, edges[:-1] - edges[0]), False).argmin())
        before = "the start"
        if place:
            nodes = np.arange(edges[place - 1], edges[place])
            before = names(nodes[best.log_deltas[nodes] > -np.inf] + shifts[place - 1])
        if place == len(edges) - 1:
            yield first + sentence, f"there is no transition from {before} to the end"
            continue
        word = f"{word_at(text, text.bounds[first + sentence] + place)!r} (token {place + 1})"
        nodes = np.arange(edges[place], edges[place + 1]) + shifts[place]
        if len(emitters := nodes[lattice.log_emissions[nodes] > -np.inf]):
            yield (
                first + sentence,
                f"there is no transition from {before} to {names(emitters)} that emits {word}",
            )
        else:
            yield first + sentence, f"no state emits {word}"
