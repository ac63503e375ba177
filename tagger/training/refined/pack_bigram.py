"""Bigram transitions, from their levels to the layout that tags fastest."""

import numpy as np

from tagger.base.arrays import Array, FloatArray, IntArray, offsets, ranges
from tagger.base.hashing import combine, intern
from tagger.models.refined.backoff import BackoffTransitions, Level
from tagger.models.refined.packed_bigram import BigramTransitions
from tagger.training.refined.kernels import displace


def flatten(
    smoothed: BackoffTransitions, sources: IntArray, targets: IntArray
) -> BigramTransitions:
    """The same probabilities. `sources` and `targets` are the pairs of states that were seen.

    For any other pair, P(s′ | s) = P(t′ | s) · γ(s, t′) · P(s′ | t′, t). The first two terms are
    P(t′ | t) times a number for (s, t′), and the last is γ(t, t′) times a number for (t, s′).
    """
    views = smoothed.views
    tags, forms = views.tags, views.forms
    states, tag_count = np.arange(len(tags)), int(tags.max()) + 1
    a_state = np.zeros(tag_count, np.intp)  # of each tag
    a_state[tags] = states
    levels = {("tag", level.pattern): level for level in smoothed.tag_levels}
    levels |= {("state", level.pattern): level for level in smoothed.state_levels}

    def chain(factor: list[Level], last: str, before: Array, after: Array) -> FloatArray:
        """A factor's probabilities, up to the level with the pattern `last`."""
        done: dict[str, FloatArray] = {}
        for level in factor:
            contexts = views.context(level.pattern, [states])[before]
            if factor is smoothed.tag_levels:
                done[level.pattern] = level.probability(contexts, tags[after], done)
            else:
                done[level.pattern] = level.probability(combine(contexts, tags[after]), after, done)
            if level.pattern == last:
                break
        return done[last]

    def gamma(factor: str, pattern: str, before: Array, after: Array | None = None) -> Array:
        contexts = views.context(pattern, [states])[before]
        contexts = contexts if after is None else combine(contexts, tags[after])
        level = levels[factor, pattern]
        return level.gammas[level.context_index.find(contexts)]

    after, before = a_state.repeat(tag_count), np.tile(a_state, tag_count)
    tag_given_tag = chain(smoothed.tag_levels, "t", before, after)
    tag_gammas = gamma("state", "t", before, after)

    # A state has an `out` entry for each tag that was seen after any state of its form.
    _, seen = intern(combine(forms[sources].astype(np.int64) << 32, tags[targets]))
    seen = seen[np.argsort(forms[sources[seen]], kind="stable")]
    by_form = offsets(np.bincount(forms[sources[seen]], minlength=forms.max() + 1))
    sizes = np.diff(by_form)[forms]
    out_rows, nexts = states.repeat(sizes), targets[seen[ranges(by_form[forms], sizes)]]
    out_tags = tags[nexts]
    outs = chain(smoothed.tag_levels, "s", out_rows, nexts) * gamma("state", "s", out_rows, nexts)
    outs /= tag_given_tag[out_tags * tag_count + tags[out_rows]]

    _, seen = intern(combine(targets.astype(np.int64) << 32, tags[sources]))
    in_rows, in_tags = targets[seen], tags[sources[seen]]
    ins = chain(smoothed.state_levels, "t", sources[seen], in_rows)
    ins /= tag_gammas[tags[in_rows] * tag_count + in_tags]

    pairs = chain(smoothed.tag_levels, "s", sources, targets)
    pairs *= chain(smoothed.state_levels, "s", sources, targets)

    pair_rows = np.where(sources < targets, targets, sources + len(states))
    rows = np.concatenate([pair_rows, out_rows + 2 * len(states), in_rows + 3 * len(states)])
    columns = np.concatenate([np.minimum(sources, targets), out_tags, in_tags])
    order = np.argsort(rows, kind="stable")
    bases = displace(offsets(np.bincount(rows, minlength=4 * len(states))), columns[order])
    units = BigramTransitions.units
    weights = units(np.concatenate([pairs, outs, ins])).astype(np.int64)
    slots = np.full(bases.max() + max(len(states), tag_count), -1, np.int64)
    slots[bases[rows] + columns] = weights << 32 | bases[rows]

    out_defaults = units(gamma("tag", "s", states) * gamma("tag", "f", states))
    in_defaults = units(chain(smoothed.state_levels, "", states, states))
    records = np.stack([tags, states, *bases.reshape(4, -1), out_defaults, in_defaults], axis=1)
    return BigramTransitions(
        tag_count, records.astype(np.int32).ravel(), slots, units(tag_given_tag * tag_gammas)
    )
