"""Transitions of any order, as two factors that each back off through smoothed levels.

    P(s′ | history) = P(t′ | history) · P(s′ | t′, history)        where t′ is the tag of s′

A lattice of one order grows from that of the order below: its nodes are that lattice's edges. So
only histories that the sentence can reach are built, and each level is worked out on the smallest
lattice that tells its contexts apart.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray, offsets, ranges
from tagger.base.errors import TooLargeError
from tagger.base.hashing import KeyIndex, Keys, combine
from tagger.models.refined.candidates import Candidates
from tagger.models.validation import check, require
from tagger.trellis.lattice import Lattice

EDGE_COST = 8  # building an edge here takes about this many times the memory of keeping one


@dataclass(frozen=True, eq=False)
class Level:
    """P(outcome | context) = α(context, outcome) + γ(context) · Σ weight · P(outcome | less).

    `pattern` has a letter for each state of the history that the context looks at, oldest first:
    s for the state, f for its form (tag and lower-cased word), t for its tag, - for nothing.
    """

    pattern: str
    backoff: dict[str, float]  # the patterns of lower levels, and their weights
    contexts: Keys  # (contexts,)
    gammas: Array  # (contexts + 1,) float32; the last, 1, is for an unseen context
    events: Keys  # (events,)
    alphas: Array  # (events + 1,) float32; the last, 0, is for an unseen event

    def __post_init__(self) -> None:
        require(set(self.pattern) <= set("sft-"), "levels")
        require(all(0 <= weight <= 1 for weight in self.backoff.values()), "levels")
        check("levels", self.contexts, np.int64)
        check("levels", self.events, np.int64)
        check("levels", self.gammas, np.float32, len(self.contexts) + 1, 0, 2)
        check("levels", self.alphas, np.float32, len(self.events) + 1, 0, 2)

    @cached_property
    def context_index(self) -> KeyIndex:
        return KeyIndex(self.contexts)

    @cached_property
    def event_index(self) -> KeyIndex:
        return KeyIndex(self.events)

    def probability(
        self, contexts: Keys, outcomes: Array, lower: dict[str, FloatArray]
    ) -> FloatArray:
        result = self.alphas[self.event_index.find(combine(contexts, outcomes))].astype(float)
        gammas = self.gammas[self.context_index.find(contexts)]
        for pattern, weight in self.backoff.items():
            result += weight * lower[pattern] * gammas
        return result


@dataclass(frozen=True, eq=False)
class Views:
    """What a context may see of each state."""

    states: IntArray  # itself, or the state that it stands in for
    forms: IntArray
    tags: IntArray

    def __post_init__(self) -> None:
        for view in self.states, self.forms, self.tags:
            check("states", view, np.int32, len(self.states), 0)

    def context(self, pattern: str, history: Sequence[Array]) -> Keys:
        """The key of each history under a pattern. A state of -1, forgotten, matches nothing."""
        views = {"s": self.states, "f": self.forms, "t": self.tags}
        keys = np.zeros(len(history[0]), np.int64)
        for letter, states in zip(pattern, history[len(history) - len(pattern) :], strict=True):
            if letter in views:
                keys = combine(keys, np.where(states < 0, -1, views[letter][states]))
        return keys


@dataclass(frozen=True, eq=False)
class BackoffTransitions:
    views: Views
    tag_levels: list[Level]  # for P(t′ | history), each after those that it backs off to
    state_levels: list[Level]  # for P(s′ | t′, history)

    def __post_init__(self) -> None:
        for levels in self.tag_levels, self.state_levels:
            patterns = [level.pattern for level in levels]
            lengths = [len(pattern) for pattern in patterns]
            require(lengths == sorted(lengths) and lengths[0] == 0 and lengths[-1] < 4, "levels")
            require(
                all(set(x.backoff) <= set(patterns[:i]) for i, x in enumerate(levels)), "levels"
            )
        require(all("t" * n in self._tag_sequences for n in range(1, self.order)), "levels")

    def __len__(self) -> int:
        return len(self.views.states)

    @property
    def order(self) -> int:
        return len(self.tag_levels[-1].pattern) + 1

    @cached_property
    def _tag_sequences(self) -> dict[str, Level]:
        return {level.pattern: level for level in self.tag_levels}

    def link(
        self, candidates: Candidates, limit: int, narrow: Callable[[Lattice], Lattice] | None = None
    ) -> Lattice:
        """The lattice of the model's order. `narrow` prunes each lower one before it grows."""
        lattice = _join_all(candidates, limit)
        history: list[Array] = [lattice.states]
        factors: tuple[dict[str, FloatArray], ...] = {}, {}
        while True:
            targets = np.repeat(
                np.arange(len(lattice.states)), lattice.last_edges - lattice.first_edges
            )
            sources = lattice.columns[lattice.node_columns - 1][targets] + lattice.sources
            self.extend(factors, history, sources, lattice.states[targets])
            tag_factor, state_factor = (next(reversed(factor.values())) for factor in factors)
            np.log(tag_factor * state_factor, out=lattice.log_transitions)
            if len(history) + 1 == self.order:
                return lattice
            lattice, history, parents = self._grow(
                narrow(lattice) if narrow else lattice, history, sources, targets, limit
            )
            factors = tuple(
                {pattern: factor[pattern][parents] for pattern in _needed(levels, len(history))}
                for factor, levels in zip(
                    factors, (self.tag_levels, self.state_levels), strict=True
                )
            )

    def extend(
        self,
        factors: Sequence[dict[str, FloatArray]],
        history: Sequence[Array],
        sources: Array,
        states: Array,
    ) -> None:
        """Add to each factor the levels that see all of `history[sources]`, for the next states."""
        tags, states = self.views.tags[states], self.views.states[states]
        for factor, levels in zip(factors, (self.tag_levels, self.state_levels), strict=True):
            for level in levels:
                if max(len(level.pattern), 1) == len(history):
                    contexts = self.views.context(level.pattern, history)[sources]
                    if levels is self.tag_levels:
                        factor[level.pattern] = level.probability(contexts, tags, factor)
                    else:
                        factor[level.pattern] = level.probability(
                            combine(contexts, tags), states, factor
                        )

    def _grow(
        self, lattice: Lattice, history: list[Array], sources: Array, targets: Array, limit: int
    ) -> tuple[Lattice, list[Array], Array]:
        """The lattice one order up, its nodes' histories, and the old edge behind each new one.

        Each old edge becomes a node, except that the edges into one old node merge where training
        never saw their sequence of tags: such a history forgets its oldest state. That keeps a
        run of unknown words from costing the fourth power of its width.
        """
        live = lattice.log_emissions > -np.inf
        edges = np.flatnonzero(live[sources] & live[targets])
        oldest = history[0][sources[edges]]
        pattern = "t" * (len(history) + 1)
        contexts = self.views.context(pattern, [oldest, *(h[targets[edges]] for h in history)])
        oldest[self._tag_sequences[pattern].context_index.find(contexts) < 0] = -1
        boundary = np.zeros(len(live), bool)
        boundary[lattice.columns[lattice.boundaries]] = True
        merged = (oldest < 0) | boundary[targets[edges]]
        order = np.argsort(2 * targets[edges] + merged, kind="stable")
        edges, oldest, merged = edges[order], oldest[order], merged[order]

        # One new node for the first boundary, then one for each edge that opens a node.
        opens = ~merged | (np.diff(2 * targets[edges] + merged, prepend=-1) != 0)
        olds = np.append(0, targets[edges[opens]])
        oldest = np.where(boundary[olds], 0, np.append(0, oldest[opens]))
        first_new = offsets(np.bincount(olds, minlength=len(live)))
        columns = first_new[lattice.columns]

        # An old edge u → v gives an edge from each new node of u.
        counts = np.diff(first_new)[sources[edges]]
        _check_size(counts.sum(), limit, "prune with a low --max-states, such as 5")
        places = first_new[sources[edges]] - columns[lattice.node_columns[sources[edges]]]
        edge_bounds = np.concatenate([[0], offsets(counts)[np.append(opens, True)]], dtype=np.int32)
        grown = Lattice(
            lattice.bounds,
            columns,
            lattice.states[olds],
            lattice.log_emissions[olds],
            edge_bounds[:-1],
            edge_bounds[1:],
            ranges(places, counts).astype(np.int32),
            np.empty(edge_bounds[-1]),
        )
        return grown, [oldest, *(h[olds] for h in history)], np.repeat(edges, counts)


def _needed(levels: list[Level], length: int) -> list[str]:
    """The levels shorter than `length` that longer ones back off to, and the last of them."""
    shorter = [level.pattern for level in levels if len(level.pattern) < length]
    wanted = {pattern for level in levels[len(shorter) :] for pattern in level.backoff}
    return [pattern for pattern in shorter if pattern in wanted or pattern == shorter[-1]]


def _check_size(edges: int, limit: int, remedy: str) -> None:
    if edges * EDGE_COST > limit:
        raise TooLargeError(
            "edges", f"Split it into shorter ones, or {remedy}.", limit // EDGE_COST
        )


def _join_all(candidates: Candidates, limit: int) -> Lattice:
    """An edge from each candidate to each of the next column's, not yet weighed."""
    widths = np.diff(candidates.columns)
    degrees = np.repeat(np.append(0, widths[:-1]), widths)
    _check_size(degrees.sum(), limit, "use a model of order 2")  # pruning comes too late
    edges = offsets(degrees)
    sources = ranges(np.zeros_like(degrees), degrees).astype(np.int32)
    return Lattice(
        candidates.bounds,
        candidates.columns,
        candidates.states,
        candidates.log_emissions,
        edges[:-1],
        edges[1:],
        sources,
        np.empty(len(sources)),
    )
