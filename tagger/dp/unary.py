"""Chains of unary rules, A -> B -> ... -> Z. The empty chain, from A to A, is one too.

A cycle of such rules would be a cycle in the chart. But a chain covers no words, so the chains can
be summed and ranked once, outside the chart, where a cycle is only a geometric series.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable

from tagger.dp.grammar import Rule
from tagger.dp.hypergraph import Edge

Unary = dict[str, list[Rule]]  # the unary rules of each non-terminal


def sum_chains(unary: Unary, weigh: Callable[[Rule], float]) -> dict[str, dict[str, float]]:
    """sums[A][Z]: over all chains from A to Z, the sum of the product of their rules' weights."""
    sums: dict[str, dict[str, float]] = {top: defaultdict(int) for top in unary}
    for top, rules in unary.items():
        for rule in rules:
            sums[top][rule.right[0]] += weigh(rule)
    # Floyd and Warshall's loop: let chains pass through `middle`, and go round it any number of
    # times, which weighs 1 + loop + loop² + ...
    for middle in filter(unary.get, unary):
        onward = dict(sums[middle])
        loop = onward.get(middle, 0)
        rounds = 1 if loop == 0 else 1 / (1 - loop) if loop < 1 else math.inf
        for row in sums.values():
            if inward := row.get(middle):
                for bottom, weight in onward.items():
                    row[bottom] += inward * rounds * weight
    for top, row in sums.items():
        row[top] += 1
    return sums


def best_chains(unary: Unary, top: str, k: int) -> dict[str, list[Edge]]:
    """The `k` likeliest chains from `top` to each symbol, as edges labelled with their rules.

    This is Dijkstra's search, but it may settle a symbol `k` times.
    """
    found: dict[str, list[Edge]] = defaultdict(list)
    heap: list[tuple[float, str, tuple[Rule, ...]]] = [(0.0, top, ())]
    while heap:
        cost, bottom, chain = heapq.heappop(heap)
        if len(found[bottom]) < k:
            found[bottom].append((-cost, (), chain))
            for rule in unary[bottom]:
                further = cost - math.log(rule.probability)
                heapq.heappush(heap, (further, rule.right[0], (rule, *chain)))
    return found
