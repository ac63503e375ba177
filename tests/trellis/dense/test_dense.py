"""The dense algorithms against plain numpy in logarithms, on graphs of every shape."""

import numpy as np
import pytest
from pytest import approx

from tagger.base.arrays import offsets
from tagger.base.errors import ModelError
from tagger.trellis.dense import backward, forward, tables, vectors, viterbi
from tagger.trellis.dense.steps import instruction_sets, logarithms
from tagger.trellis.dense.tables import Emitting, Graph, Tables

SYMBOLS = 4
# Nodes, the share of possible edges, and groups: one matrix, blocks, and single rows.
SHAPES = [(1, 1, 1), (2, 1, 1), (7, 0.5, 1), (12, 1, 1), (43, 0.6, 1), (60, 0.1, 20), (70, 0.04, 2)]
SHAPES += [(2, 0.7, 1)]  # two nodes have code of their own


def tables_of(initial, matrix, final, emissions, groups=None):
    """From full arrays: the probabilities, and their logarithms."""
    nodes = len(initial)
    targets, sources = np.nonzero(matrix.T)
    groups = np.zeros(nodes, np.int32) if groups is None else groups.astype(np.int32)
    graph = Graph(offsets(np.bincount(targets, minlength=nodes)), sources.astype(np.int32), groups)
    symbols, listed = np.nonzero(emissions)
    starts = offsets(np.count_nonzero(emissions, axis=1))

    def weighed(weigh):
        defaults, weights = weigh(np.zeros(nodes)), weigh(emissions[symbols, listed])
        emitters = np.arange(nodes, dtype=np.int32)
        emitting = Emitting(emitters, defaults, starts, listed.astype(np.int32), weights)
        parts = weigh(initial), weigh(matrix[sources, targets]), weigh(final)
        return Tables(graph, emitters + 1, defaults[0], *parts, weigh(np.ones(1))[0], emitting)

    return weighed(np.array), weighed(logarithms)


def random_case(seed, nodes, fill, groups):
    rng = np.random.default_rng(seed)

    def sparse(shape, share):
        return rng.random(shape) ** 4 * (rng.random(shape) < share)

    arrays = sparse(nodes, 0.9), sparse((nodes, nodes), fill), sparse(nodes, 0.9)
    arrays += (sparse((SYMBOLS, nodes), 0.9) / 100,)
    lengths = [1, 0, 2, 5, 31, 32, 64, 150]
    symbols = rng.integers(SYMBOLS, size=sum(lengths), dtype=np.int32)
    return arrays, tables_of(*arrays, rng.integers(groups, size=nodes)), symbols, offsets(lengths)


def reference(arrays, sentence):
    """The best path, the log steps, the posteriors and the expected edges."""
    initial, matrix, final, emissions = (logarithms(a.ravel()).reshape(a.shape) for a in arrays)
    total = np.logaddexp.reduce
    delta, alphas, betas, back = initial + emissions[sentence[0]], [], [final], []
    alphas.append(delta)
    for symbol in sentence[1:]:
        back.append((delta[:, None] + matrix).argmax(axis=0))
        delta = (delta[:, None] + matrix).max(axis=0) + emissions[symbol]
        alphas.append(total(alphas[-1][:, None] + matrix) + emissions[symbol])
    for symbol in sentence[:0:-1]:
        betas.insert(0, total(matrix + emissions[symbol] + betas[0], axis=1))
    log_prob = total(alphas[-1] + final)
    if log_prob == -np.inf:
        return None
    path = [(delta + final).argmax()]
    for pointers in reversed(back):
        path.insert(0, pointers[path[0]])
    steps = np.diff([0, *map(total, alphas), log_prob])
    edges = np.zeros(matrix.shape)
    for alpha, symbol, beta in zip(alphas, sentence[1:], betas[1:], strict=False):
        edges += np.exp(alpha[:, None] + matrix + emissions[symbol] + beta - log_prob)
    return path, steps, np.exp(np.add(alphas, betas) - log_prob), edges


def best_nodes(logs, symbols, bounds):
    return viterbi.best_states(logs, symbols, bounds) - 1


def answers(plain, logs, symbols, bounds):
    nodes = plain.graph.nodes
    places = np.arange(max(len(symbols), nodes), dtype=np.int32)
    sums = backward.Sums(np.zeros((len(symbols), nodes)), places, places)
    expected = backward.expect(plain, symbols, bounds, sums)
    path = best_nodes(logs, symbols, bounds)
    return path, *forward.log_steps(plain, symbols, bounds), sums.table, expected


@pytest.fixture(params=["roomy", "cramped"])
def memory(request, monkeypatch):
    """Cramped, a sentence takes many windows, and emissions stay sparse."""
    if request.param == "cramped":
        for module in viterbi, forward, backward:
            monkeypatch.setattr(module, "WINDOW_CELLS", 1)
        monkeypatch.setattr(tables, "KEPT_CELLS", 1)
        monkeypatch.setattr(Tables, "emission_rows", None)


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_every_algorithm_agrees_with_the_recurrences(memory, shape):
    possible = 0
    for seed in range(4):
        arrays, (plain, logs), symbols, bounds = random_case(seed, *shape)
        path, steps, doubtful, posteriors, expected = answers(plain, logs, symbols, bounds)
        edges, firsts, lasts = np.zeros(arrays[1].shape), *np.zeros((2, shape[0]))
        assert not len(doubtful) and not len(expected.doubtful)
        assert expected.log_likelihood == approx(steps.sum())
        for sentence in np.flatnonzero(np.diff(bounds)):
            start, end = bounds[sentence : sentence + 2]
            own_steps = steps[start + sentence : end + sentence + 1]
            if (found := reference(arrays, symbols[start:end])) is None:
                assert (path[start:end] == -1).all() and own_steps.sum() == -np.inf
                assert not posteriors[start:end].any()
                continue
            possible += 1
            assert path[start:end].tolist() == found[0]
            np.testing.assert_allclose(own_steps, found[1], atol=1e-9)
            np.testing.assert_allclose(posteriors[start:end], found[2], atol=1e-9)
            edges, firsts, lasts = edges + found[3], firsts + found[2][0], lasts + found[2][-1]
        graph = plain.graph
        assert expected.transitions == approx(edges[graph.sources, graph.targets], abs=1e-9)
        assert [*expected.initial, *expected.final] == approx([*firsts, *lasts], abs=1e-9)
    assert possible > 5


def test_the_shapes_cover_each_way_to_keep_a_matrix():
    blocks = [len(random_case(0, *shape)[1][0].graph.forward.starts) - 1 for shape in SHAPES]
    assert blocks[:5] == [1] * 5 and 1 < blocks[5] <= 20 and blocks[6] > 50


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_every_instruction_set_gives_the_same_bits(monkeypatch, shape):
    found = set()
    for name in instruction_sets():
        monkeypatch.setenv("HMMTAG_VECTORS", name)
        _, both, symbols, bounds = random_case(1, *shape)
        *arrays, expected = answers(*both, symbols, bounds)
        found.add(b"".join(np.asarray(one).tobytes() for one in [*arrays, *expected]))
    assert len(found) == 1


def test_the_uncompiled_product_rounds_as_the_compiled_one_does():
    rng, nodes, width = np.random.default_rng(0), 21, tables.padded(21)
    initial, matrix, emissions = rng.random(nodes), rng.random((nodes, nodes)), np.ones((1, nodes))
    for node in range(nodes):  # end at one node, whose α is then the sentence's probability
        plain, _ = tables_of(initial, matrix, np.eye(nodes)[node], emissions)
        alpha, ones = np.empty(width), np.ones(width).data
        vectors.sum_product(
            0, initial.data, plain.forward_cells.data, nodes, width, ones, alpha.data
        )
        steps, _ = forward.log_steps(plain, np.zeros(2, np.int32), offsets([2]))
        forward.take_any_logs(expected := alpha[node : node + 1] / alpha.cumsum()[-1])
        assert steps[-1] == expected[0]


def test_logarithms_of_any_probability():
    values = np.array([0, 5e-324, 1e-310, 1e-300, 1e-5, 1, np.nan])
    forward.take_any_logs(logs := values.copy())
    assert logs[0] == -np.inf
    np.testing.assert_allclose(logs[1:], np.log(values[1:]), rtol=1e-14)


def test_an_instruction_set_that_cannot_run_is_refused(monkeypatch):
    _, (_, logs), symbols, bounds = random_case(0, 2, 1, 1)
    for name in {*vectors.NAMES, "mmx"} - set(instruction_sets()):
        monkeypatch.setenv("HMMTAG_VECTORS", name)
        with pytest.raises(ModelError, match=f"{name}.*cannot run here.*portable"):
            best_nodes(logs, symbols, bounds)


@pytest.mark.parametrize(("comeback", "doubtful"), [(0, False), (100, False), (900, True)])
def test_only_a_node_that_underflows_and_comes_back_is_left_for_the_lattice(comeback, doubtful):
    emissions = np.array([[0.9, 0.1], [0.1, 0.9]])
    plain, _ = tables_of(np.full(2, 0.5), np.eye(2), np.ones(2), emissions)
    symbols = np.repeat(np.int32([0, 1]), [500, comeback])
    steps, left = forward.log_steps(plain, symbols, offsets([len(symbols)]))
    assert len(left) == doubtful
    if not doubtful:
        assert steps.sum() == approx(np.logaddexp(*np.log(emissions[symbols]).sum(0)) + np.log(0.5))


def test_a_node_that_no_path_reaches_cannot_overflow():
    emissions = np.array([[1e-6, 1.0]])
    plain, logs = tables_of(np.array([1.0, 0]), np.eye(2), np.ones(2), emissions)
    *_, posteriors, expected = answers(plain, logs, np.zeros(300, np.int32), offsets([300]))
    assert posteriors.sum(axis=0) == approx([300, 0])
    assert expected.transitions == approx([299, 0])


def test_a_path_is_exact_where_the_last_token_decides_all_the_others(memory):
    emissions = np.array([[0.6, 0.5], [0, 0.5]])
    _, logs = tables_of(np.full(2, 0.5), np.eye(2), np.ones(2), emissions)
    symbols = np.repeat(np.int32([0, 1]), [20_000, 1])
    assert (best_nodes(logs, symbols, offsets([len(symbols)])) == 1).all()
