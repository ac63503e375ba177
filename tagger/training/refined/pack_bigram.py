"""Bigram transitions, from their levels to the layout that tags fastest.

With t and t′ the tags of s and s′, and γ the mass that a context leaves to the level below it,

    P(s′ | s) = P(t′ | s) · γ(s, t′) · P(s′ | t′, t)        unless the pair has an event of its own.

The first two terms are P(t′ | t) times a number for (s, t′), which is `out`. The last is γ(t, t′)
times a number for (t, s′), which is `in`. See `tagger/models/refined/packed_bigram.py`.
"""

from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray, offsets, ranges
from tagger.base.displacement import by_row, displace
from tagger.base.hashing import Keys, combine, intern
from tagger.models.refined.backoff import BackoffTransitions, Level
from tagger.models.refined.packed_bigram import BigramTransitions
from tagger.models.refined.smoothing import Views

# Weights are rounded to multiples of this many units. That changes a probability by at most two
# millionths of itself, and spares the model file six bits for each.
GRAIN = 64


class _Entries(NamedTuple):
    """Of some sparse rows."""

    rows: Array
    columns: Array
    weights: Array


class _Factor:
    """P(t′ | s) or P(s′ | t′, s). Its methods take a level's pattern, and pairs of states."""

    def __init__(self, views: Views, levels: list[Level], of_states: bool) -> None:
        self.views, self.of_states = views, of_states
        self.levels = {level.pattern: level for level in levels}

    def probability(self, pattern: str, before: Array, after: Array) -> FloatArray:
        level = self.levels[pattern]
        lower = {one: self.probability(one, before, after) for one in level.backoff}
        return level.probability(self._contexts(pattern, before, after), self._next(after), lower)

    def gamma(self, pattern: str, before: Array, after: Array) -> Array:
        level = self.levels[pattern]
        return level.gammas[level.context_index.find(self._contexts(pattern, before, after))]

    def has_event(self, pattern: str, before: Array, after: Array) -> Array:
        events = combine(self._contexts(pattern, before, after), self._next(after))
        return self.levels[pattern].event_index.find(events) >= 0

    def _contexts(self, pattern: str, before: Array, after: Array) -> Keys:
        contexts = self.views.context(pattern, [self.views.states])[before]
        return combine(contexts, self.views.tags[after]) if self.of_states else contexts

    def _next(self, after: Array) -> Array:
        return after if self.of_states else self.views.tags[after]


def flatten(
    smoothed: BackoffTransitions, sources: IntArray, targets: IntArray
) -> BigramTransitions:
    """The same probabilities. `sources` and `targets` are the pairs of states that were seen."""
    views = smoothed.views
    tag = _Factor(views, smoothed.tag_levels, of_states=False)
    state = _Factor(views, smoothed.state_levels, of_states=True)
    states = np.arange(views.states.max() + 1)  # without the copied ones, which come last
    tags, tag_count = views.tags[states], int(views.tags.max()) + 1

    a_state = np.zeros(tag_count, np.intp)  # of each tag
    a_state[tags] = states
    after, before = a_state.repeat(tag_count), np.tile(a_state, tag_count)
    by_tags = tag.probability("t", before, after) * state.gamma("t", before, after)

    # The four rows of each state, in the order of its record: pairs in, pairs out, `out` and `in`.
    pairs = _pairs(tag, state, sources, targets)
    kinds = *pairs, _outs(tag, state, sources, targets), _ins(state, sources, targets)
    rows = np.concatenate(
        [kind.rows + i * len(states) for i, kind in enumerate(kinds)], dtype=np.int32
    )
    columns = np.concatenate([kind.columns for kind in kinds], dtype=np.int32)
    weights = _units(np.concatenate([kind.weights for kind in kinds])).astype(np.int64)
    bases = displace(*by_row(rows, columns, 4 * len(states)))
    slots = np.full(bases.max() + max(len(states), tag_count), -1, np.int64)
    slots[bases[rows] + columns] = weights << 32 | bases[rows]

    out_defaults = _units(tag.gamma("s", states, states) * tag.gamma("f", states, states))
    in_defaults = _units(state.probability("", states, states))
    records = np.stack([tags, states, *bases.reshape(4, -1), out_defaults, in_defaults], axis=1)
    records = records[views.states].astype(np.int32).ravel()
    return BigramTransitions(tag_count, records, slots, _units(by_tags))


def _units(probabilities: Array) -> IntArray:
    return (BigramTransitions.units(probabilities) + GRAIN // 2) // GRAIN * GRAIN


def _pairs(
    tag: _Factor, state: _Factor, sources: Array, targets: Array
) -> tuple[_Entries, _Entries]:
    """Each pair with an event, in a row of its rarer state: pairs into it, and pairs out of it."""
    kept = state.has_event("s", sources, targets)
    sources, targets = sources[kept], targets[kept]
    weights = tag.probability("s", sources, targets) * state.probability("s", sources, targets)
    into = sources < targets
    return (
        _Entries(targets[into], sources[into], weights[into]),
        _Entries(sources[~into], targets[~into], weights[~into]),
    )


def _outs(tag: _Factor, state: _Factor, sources: Array, targets: Array) -> _Entries:
    """For each state, the tags that were seen after any state of its form and not pruned."""
    views = tag.views
    forms = views.forms[: views.states.max() + 1]
    seen = _distinct(forms[sources], views.tags[targets])
    seen = seen[np.argsort(forms[sources[seen]], kind="stable")]
    by_form = offsets(np.bincount(forms[sources[seen]], minlength=forms.max() + 1))
    sizes = np.diff(by_form)[forms]
    before, after = (
        np.arange(len(forms)).repeat(sizes),
        targets[seen[ranges(by_form[forms], sizes)]],
    )

    gammas = state.gamma("s", before, after)
    kept = (gammas != 1) | tag.has_event("s", before, after) | tag.has_event("f", before, after)
    before, after = before[kept], after[kept]
    ratios = tag.probability("s", before, after) / tag.probability("t", before, after)
    return _Entries(before, views.tags[after], ratios * gammas[kept])


def _ins(state: _Factor, sources: Array, targets: Array) -> _Entries:
    """For each state, the tags that were seen before it and not pruned."""
    seen = _distinct(targets, state.views.tags[sources])
    seen = seen[state.has_event("t", sources[seen], targets[seen])]
    before, after = sources[seen], targets[seen]
    weights = state.probability("t", before, after) / state.gamma("t", before, after)
    return _Entries(after, state.views.tags[before], weights)


def _distinct(firsts: Array, seconds: Array) -> IntArray:
    """The first place of each distinct pair."""
    return intern(combine(firsts.astype(np.int64) << 32, seconds))[1]
