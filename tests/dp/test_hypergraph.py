import itertools
import math
import random

import pytest

from tagger.dp.errors import ProblemError
from tagger.dp.hypergraph import Hypergraph
from tagger.dp.kbest import derivations
from tagger.dp.semiring import BEST, COUNT, LOG_SUM, SHORTEST


def random_edges(seed, absent):
    """Five vertices, with ties, dead ends, repeated tails and edges that weigh the zero."""
    rng = random.Random(seed)
    return {
        head: [
            (
                rng.choice([-2, -1, 0, 0, 1, 2, 3.5, absent]),
                tuple(rng.choices(range(head), k=rng.randint(0, min(head, 3 if head < 3 else 2)))),
                (head, edge),
            )
            for edge in range(rng.choice([0, 1, 2, 2, 2, 3]))
        ]
        for head in range(5)
    }


def enumerated(edges, vertex):
    return [
        (weight + sum(s for s, _ in parts), [*(x for _, labels in parts for x in labels), label])
        for weight, tails, label in edges[vertex]
        if math.isfinite(weight)
        for parts in itertools.product(*(enumerated(edges, tail) for tail in tails))
    ]


@pytest.mark.parametrize("shortest", [False, True])
def test_semirings_and_k_best_agree_with_enumeration(shortest):
    for seed in range(200):
        edges = random_edges(seed, math.inf if shortest else -math.inf)
        graph, expected = Hypergraph(4, edges.get), enumerated(edges, 4)
        scores = sorted((score for score, _ in expected), reverse=not shortest)
        found = list(derivations(graph, shortest))
        assert [score for score, _ in found] == scores
        assert sorted(found) == sorted(expected)
        assert graph.total(COUNT) == len(expected)
        if shortest:
            assert graph.total(SHORTEST) == min(scores, default=math.inf)
        else:
            assert graph.total(BEST) == max(scores, default=-math.inf)
            assert math.exp(graph.total(LOG_SUM)) == pytest.approx(sum(map(math.exp, scores)))


def test_a_deep_graph_needs_no_recursion_and_its_sum_does_not_underflow():
    n = 5000
    graph = Hypergraph(
        n, lambda v: [(-5, (v - 1,), v), (-6, (v - 1,), -v)] if v else [(0, (), None)]
    )
    first, second, third = itertools.islice(derivations(graph), 3)
    assert first == (-5 * n, list(range(1, n + 1)))
    assert second.score == third.score == -5 * n - 1
    assert graph.total(COUNT) == 2**n
    assert graph.total(LOG_SUM) == pytest.approx(n * math.log(math.exp(-5) + math.exp(-6)))


def test_a_cycle_is_reported_with_just_its_vertices_from_tail_to_head():
    tails = {"goal": "c", "c": "b", "b": "a", "a": "c"}
    with pytest.raises(ProblemError, match=r"cycle: c -> a -> b -> c$"):
        Hypergraph("goal", lambda vertex: [(0, (tails[vertex],), None)])
