"""Every algorithm against enumeration of the paths of small random lattices."""

import dataclasses
import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.special import logsumexp

from tagger.trellis.backward import backward_table, expect
from tagger.trellis.forward import forward, forward_table
from tagger.trellis.kbest import k_best
from tagger.trellis.lattice import Lattice
from tagger.trellis.posterior import confidence, likeliest
from tagger.trellis.pruning import prune
from tagger.trellis.viterbi import viterbi


def random_lattice(rng, spread):
    """Up to four sentences, with missing edges, zeros, and states that repeat in a column."""
    lengths = rng.integers(0, 6, rng.integers(1, 5))
    widths = [1]
    for length in lengths:
        widths += [*rng.integers(1, 5, length), 1]
    lists = [[]] + [
        np.flatnonzero(rng.random(before) < 0.85)
        for before, width in pairwise(widths)
        for _ in range(width)
    ]
    edges = np.cumsum([0, *map(len, lists)], dtype=np.int32)

    def weights(size):
        return np.where(rng.random(size) < 0.05, -np.inf, -spread * rng.random(size))

    lattice = Lattice(
        bounds=np.cumsum([0, *lengths], dtype=np.int32),
        columns=np.cumsum([0, *widths], dtype=np.int32),
        states=rng.integers(0, 3, len(lists), dtype=np.int32),
        log_emissions=weights(len(lists)),
        first_edges=edges[:-1],
        last_edges=edges[1:],
        sources=np.concatenate(lists).astype(np.int32),
        log_transitions=weights(edges[-1]),
    )
    lattice.states[lattice.columns[lattice.boundaries]] = -1
    lattice.log_emissions[lattice.columns[lattice.boundaries]] = 0
    return lattice


def enumerate_paths(lattice, sentence):
    """(weight, token nodes, edges) of every possible path, best first."""
    start, end = lattice.boundaries[sentence : sentence + 2]
    paths = [(0.0, [lattice.columns[start]], [])]
    for column in range(start + 1, end + 1):
        paths = [
            (
                weight + lattice.log_transitions[edge] + lattice.log_emissions[node],
                [*nodes, node],
                [*edges, edge],
            )
            for weight, nodes, edges in paths
            for node in range(lattice.columns[column], lattice.columns[column + 1])
            for edge in range(lattice.first_edges[node], lattice.last_edges[node])
            if lattice.columns[column - 1] + lattice.sources[edge] == nodes[-1]
        ]
    return sorted(((w, n[1:-1], e) for w, n, e in paths if w > -np.inf), reverse=True)


@pytest.fixture(params=[3, 900], ids=["ordinary weights", "weights that underflow"], scope="module")
def cases(request):
    lattices = [random_lattice(np.random.default_rng(seed), request.param) for seed in range(60)]
    return [(one, [enumerate_paths(one, s) for s in range(one.sentences)]) for one in lattices]


def total(paths):
    return logsumexp([weight for weight, _, _ in paths]) if paths else -np.inf


def test_viterbi_finds_the_best_path_or_none(cases):
    for lattice, sentences in cases:
        best = viterbi(lattice)
        for s, paths in enumerate(sentences):
            found = best.path[lattice.bounds[s] : lattice.bounds[s + 1]].tolist()
            weight, nodes, _ = paths[0] if paths else (-np.inf, [-1] * len(found), None)
            assert (best.log_probs[s], found) == (pytest.approx(weight), nodes)


def test_forward_and_backward_both_sum_every_path(cases):
    for lattice, sentences in cases:
        totals = pytest.approx([total(paths) for paths in sentences])
        assert forward(lattice).log_probs.tolist() == totals
        if lattice.sentences == 1:
            assert [forward_table(lattice)[-1]] == totals
            assert [backward_table(lattice)[0]] == totals


def test_posteriors_are_the_shares_of_the_paths_through_each_node_and_edge(cases):
    for lattice, sentences in cases:
        node_shares, edge_shares = np.zeros(len(lattice.states)), np.zeros(len(lattice.sources))
        node_shares[lattice.states == -1] = 1
        for paths in sentences:
            log_total = total(paths)
            for weight, nodes, edges in paths:
                node_shares[nodes] += math.exp(weight - log_total)
                edge_shares[edges] += math.exp(weight - log_total)
        posteriors, counts, _ = expect(lattice)
        np.testing.assert_allclose(posteriors, node_shares, atol=1e-9)
        np.testing.assert_allclose(counts, edge_shares, atol=1e-9)

        by_tag = np.zeros((len(lattice.columns) - 1, 4))
        np.add.at(by_tag, (lattice.node_columns, lattice.states), node_shares)
        by_tag = by_tag[lattice.token_columns]
        chosen = lattice.states[likeliest(lattice, posteriors, lattice.states)]
        assert chosen.tolist() == np.where(by_tag.any(1), by_tag.argmax(1), -1).tolist()
        sure = confidence(lattice, posteriors, lattice.states, chosen)
        np.testing.assert_allclose(sure, by_tag.max(1), atol=1e-9)


@pytest.mark.parametrize("k", [1, 2, 7, 10**12])
def test_k_best_lists_distinct_tag_sequences_best_first(cases, k):
    for lattice, sentences in cases:
        found = k_best(lattice, viterbi(lattice), lattice.states, k)
        weights, tags, counts = [], [], []
        for paths in sentences:
            distinct = {}
            for weight, nodes, _ in paths:
                distinct.setdefault(tuple(lattice.states[nodes]), weight)
            weights += list(distinct.values())[:k]
            tags += [tag for sequence in list(distinct)[:k] for tag in sequence]
            counts.append(min(k, len(distinct)))
        assert np.diff(found.bounds).tolist() == counts
        assert found.log_probs.tolist() == pytest.approx(weights)
        assert found.tags.tolist() == tags


def survivors(lattice, sentence, log_beam, keep_mass, max_states):
    """Beam search written out plainly; None at a dead end."""
    kept, scores = [], {0: 0.0}
    for column in range(lattice.boundaries[sentence] + 1, lattice.boundaries[sentence + 1] + 1):
        ranked = []
        for node in range(lattice.columns[column], lattice.columns[column + 1]):
            edges = range(lattice.first_edges[node], lattice.last_edges[node])
            ways = [
                scores.get(lattice.sources[e], -np.inf) + lattice.log_transitions[e] for e in edges
            ]
            ranked.append((max(ways, default=-np.inf) + lattice.log_emissions[node], node))
        ranked = sorted((pair for pair in ranked if pair[0] > -np.inf), reverse=True)
        if not ranked:
            return None
        mass = np.exp([score - ranked[0][0] for score, _ in ranked])
        before = (np.cumsum(mass) - mass) / mass.sum()
        ranked = [
            (score, node)
            for (score, node), share in zip(ranked[:max_states], before, strict=False)
            if score >= ranked[0][0] + log_beam and (share < keep_mass or keep_mass == 1)
        ]
        scores = {node - lattice.columns[column]: score for score, node in ranked}
        kept += [node for _, node in ranked]
    return sorted(kept)


@pytest.mark.parametrize(
    "rule", [(-1.0, 1.0, 99), (0.0, 1.0, 99), (-np.inf, 0.7, 99), (-np.inf, 1.0, 2), (-2.0, 0.9, 2)]
)
def test_pruning_keeps_what_its_rule_says_and_never_the_empty_set(cases, rule):
    for lattice, sentences in cases:
        pruned = prune(lattice, *rule)
        possible = viterbi(pruned).log_probs > -np.inf
        assert possible.tolist() == [bool(paths) for paths in sentences]
        assert (forward(pruned).log_probs <= forward(lattice).log_probs + 1e-9).all()
        for s in range(lattice.sentences):
            nodes = np.arange(*lattice.columns[lattice.boundaries[s : s + 2] + 1])
            whole = nodes[lattice.log_emissions[nodes] > -np.inf].tolist()
            live = nodes[pruned.log_emissions[nodes] > -np.inf].tolist()
            assert live == (survivors(lattice, s, *rule) or whole)


def test_a_state_far_behind_can_still_win():
    """Two states that never meet: the first leads by e^5000 half way, and loses by as much."""
    half = 5000
    emissions = np.array([[0.0, -1.0]] * half + [[-2.0, 0.0]] * half)
    # Edges 0 and 1 stay in their state; the first column enters both by edge 0.
    first = np.array([0, 0, 0, *[0, 1] * (2 * half - 1), 0], np.int32)
    lattice = Lattice(
        bounds=np.array([0, 2 * half], np.int32),
        columns=np.array([0, *range(1, 4 * half + 2, 2), 4 * half + 2], np.int32),
        states=np.zeros(len(first), np.int32),
        log_emissions=np.concatenate([[0], emissions.ravel(), [0]]),
        first_edges=first,
        last_edges=first + 1,
        sources=np.array([0, 1], np.int32),
        log_transitions=np.zeros(2),
    )
    lattice = dataclasses.replace(lattice, last_edges=np.append(first[:-1] + 1, np.int32(2)))
    sums = forward(lattice)
    assert sums.log_probs[0] == pytest.approx(-half)
    np.testing.assert_allclose(expect(lattice).posteriors[2:-1:2], 1.0)
