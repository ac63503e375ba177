"""Bigram transitions, from their tables to the layout that tags fastest.

With t and t′ the tags of s and s′, and γ the mass that a context leaves to the level below it,

    P(s′ | s) = P(t′ | s) · γ(s, t′) · P(s′ | t′, t)        unless the pair has an event of its own.

The first two terms are P(t′ | t) times a number for (s, t′), which is `out`. The last is γ(t, t′)
times a number for (t, s′), which is `in`. See `tagger/models/refined/packed_bigram.py`.
"""

from typing import NamedTuple

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray, offsets, ranges
from tagger.base.displacement import by_row, displace
from tagger.base.hashing import KeyIndex, Keys, combine
from tagger.models.refined.packed_bigram import BigramTransitions
from tagger.models.refined.tables import Table, Tables, Views, gammas

# Weights are rounded to multiples of this many units. That changes a probability by at most two
# millionths of itself, and spares the model file six bits for each.
GRAIN = 64


class _Entries(NamedTuple):
    """Entries of sparse rows, each with its log weight in units."""

    rows: Array
    columns: Array
    weights: IntArray


class _Lookup:
    """Finds the weights of a table whose histories are one state, form or tag."""

    def __init__(self, table: Table, history_count: int) -> None:
        self.table = table
        self.tag_histories = table.histories[0].repeat(table.tag_sizes)  # (tags,) of each
        self.state_histories = self.tag_histories.repeat(table.state_sizes)  # (states,)
        self.gammas = np.ones(history_count)
        self.gammas[table.histories[0]] = gammas(table.tag_sizes, table.tag_ratios)
        self._index = KeyIndex(_keys(self.tag_histories, table.tags))

    def tag_probability(self, histories: Array, tags: Array, lower: FloatArray) -> FloatArray:
        ratios = np.append(self.table.tag_ratios, 0)[self._index.find(_keys(histories, tags))]
        return self.gammas[histories] * (ratios + lower)

    def state_gamma(self, histories: Array, tags: Array) -> FloatArray:
        every = np.append(gammas(self.table.state_sizes, self.table.state_ratios), 1)
        return every[self._index.find(_keys(histories, tags))]

    def state_ratio(self, histories: Array, states: Array) -> FloatArray:
        index = KeyIndex(_keys(self.state_histories, self.table.states))
        return np.append(self.table.state_ratios, 0)[index.find(_keys(histories, states))]


def flatten(views: Views, tables: Tables) -> BigramTransitions:
    """Lay out tables of order 2 for tagging, with their probabilities unchanged."""
    count, tag_count = int(views.states.max()) + 1, views.tag_count  # copied states come last
    tags, forms, shares = views.tags[:count], views.forms[:count], tables.state_shares[:count]
    by_tag, by_form, by_state = (_Lookup(tables.by_pattern[one], count) for one in "tfs")

    # Dense, by t′ and then t.
    after, before = np.divmod(np.arange(tag_count**2), tag_count)
    p_t = by_tag.tag_probability(before, after, tables.tag_shares[after]).reshape(tag_count, -1)
    gamma_t = by_tag.state_gamma(before, after).reshape(tag_count, -1)

    def out(sources: Array, next_tags: Array) -> FloatArray:
        lower = p_t[next_tags, tags[sources]]
        p_f = by_form.tag_probability(forms[sources], next_tags, lower)
        p_s = by_state.tag_probability(sources, next_tags, p_f)
        return p_s / lower * by_state.state_gamma(sources, next_tags)

    def pairs() -> tuple[_Entries, _Entries]:
        """Each pair with an event, in a row of its rarer state: those into it, and out of it."""
        sources, targets = by_state.state_histories, by_state.table.states
        cells = tags[targets], tags[sources]
        q_t = gamma_t[cells] * (by_tag.state_ratio(tags[sources], targets) + shares[targets])
        weights = p_t[cells] * out(sources, tags[targets]) * (by_state.table.state_ratios + q_t)
        into, units = sources < targets, _units(weights)
        return (
            _Entries(targets[into], sources[into], units[into]),
            _Entries(sources[~into], targets[~into], units[~into]),
        )

    outs = _out_cells(forms, tag_count, by_form, by_state)
    ins = by_tag.table.states, by_tag.state_histories
    # The four rows of each state, in the order of its record.
    kinds = (
        *pairs(),
        _Entries(*outs, _units(out(*outs))),
        _Entries(*ins, _units(by_tag.table.state_ratios + shares[ins[0]])),
    )
    rows = np.concatenate([kind.rows + i * count for i, kind in enumerate(kinds)], dtype=np.int32)
    columns = np.concatenate([kind.columns for kind in kinds], dtype=np.int32)
    bases = displace(*by_row(rows, columns, 4 * count))
    slots = np.full(bases.max() + max(count, tag_count), -1, np.int64)
    weights = np.concatenate([kind.weights for kind in kinds], dtype=np.int64)
    slots[bases[rows] + columns] = weights << 32 | bases[rows]

    defaults = _units(by_state.gammas * by_form.gammas[forms]), _units(shares)
    records = np.stack([tags, np.arange(count), *bases.reshape(4, -1), *defaults], axis=1)
    records = records[views.states].astype(np.int32).ravel()
    return BigramTransitions(tag_count, records, slots, _units(p_t * gamma_t).ravel())


def _out_cells(
    forms: IntArray, tag_count: int, by_form: _Lookup, by_state: _Lookup
) -> tuple[Array, Array]:
    """Each state and next tag that the state's table has, or its form's."""
    table = by_form.table
    starts, sizes = np.zeros((2, len(forms)), np.intp)
    starts[table.histories[0]], sizes[table.histories[0]] = (
        offsets(table.tag_sizes)[:-1],
        table.tag_sizes,
    )
    sources = np.append(np.arange(len(forms)).repeat(sizes[forms]), by_state.tag_histories)
    tags = np.append(table.tags[ranges(starts[forms], sizes[forms])], by_state.table.tags)
    cells = np.sort(sources * tag_count + tags)
    return np.divmod(cells[np.diff(cells, prepend=-1) > 0], tag_count)


def _keys(histories: Array, outcomes: Array) -> Keys:
    return combine(histories.astype(np.int64) << 32, outcomes)


def _units(probabilities: Array) -> IntArray:
    return (BigramTransitions.units(probabilities) + GRAIN // 2) // GRAIN * GRAIN
