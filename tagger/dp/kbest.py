"""Back-pointers and lazy k-best, after Huang and Chiang, "Better k-best parsing" (2005).

The next best derivation of a vertex is either the best through an edge not yet used, or one
already found with one tail's derivation swapped for that tail's next best. So a vertex keeps a
heap of such candidates, and asks its tails for more only when it is itself asked for more.
"""

import heapq
from collections.abc import Iterator
from typing import Any, NamedTuple

from tagger.dp.hypergraph import Hypergraph
from tagger.dp.semiring import BEST, SHORTEST


class Derivation(NamedTuple):
    score: float
    labels: list[Any]  # of its edges, tails first and left to right; for a path, in its order


class _BackPointer(NamedTuple):
    cost: float  # the score, signed so that less is better
    edge: int  # which edge into the vertex
    ranks: tuple[int, ...]  # which derivation of each tail; 0 is the best


def derivations(graph: Hypergraph, shortest: bool = False) -> Iterator[Derivation]:
    """Every derivation of the goal, highest score first (or lowest), each found on demand."""
    search, goal = _Search(graph, shortest), len(graph.edges) - 1
    rank = 0
    while rank < len(search.found(goal)):
        yield search.follow(goal, rank)
        search.find_next(goal)
        rank += 1


class _Search:
    def __init__(self, graph: Hypergraph, shortest: bool) -> None:
        semiring, self.sign = (SHORTEST, 1) if shortest else (BEST, -1)
        self.edges, self.zero = graph.edges, semiring.zero
        self.best = graph.viterbi(semiring)
        self.ranked: dict[int, list[_BackPointer]] = {}
        self.candidates: dict[int, list[_BackPointer]] = {}
        self.exhausted: set[int] = set()

    def found(self, vertex: int) -> list[_BackPointer]:
        """The derivations of a vertex found so far, best first."""
        if vertex not in self.ranked:
            self.ranked[vertex], self.candidates[vertex] = [], []
            for edge, (_, tails, _) in enumerate(self.edges[vertex]):
                self.offer(vertex, edge, (0,) * len(tails))
            self.take(vertex)
        return self.ranked[vertex]

    def offer(self, vertex: int, edge: int, ranks: tuple[int, ...]) -> None:
        """Add a candidate: an edge, with the derivation of each tail that has that rank."""
        score, tails, _ = self.edges[vertex][edge]
        for tail, rank in zip(tails, ranks, strict=True):
            score += self.sign * self.ranked[tail][rank].cost if rank else self.best[tail]
        if score != self.zero:
            heapq.heappush(self.candidates[vertex], _BackPointer(self.sign * score, edge, ranks))

    def take(self, vertex: int) -> None:
        """Make the best candidate the vertex's next derivation."""
        if self.candidates[vertex]:
            self.ranked[vertex].append(heapq.heappop(self.candidates[vertex]))
        else:
            self.exhausted.add(vertex)

    def find_next(self, goal: int) -> None:
        """Find one more derivation of `goal`, or learn that it has no more."""
        stack = [goal]
        while stack:
            vertex = stack[-1]
            _, edge, ranks = self.ranked[vertex][-1]
            tails = self.edges[vertex][edge][1]
            # Raise only the last rank that is above 0, or a later one. Then each tuple of ranks
            # can be reached in one way only, and is never offered twice.
            first = max((place for place, rank in enumerate(ranks) if rank), default=0)
            successors = []
            for place in range(first, len(tails)):
                tail, rank = tails[place], ranks[place] + 1
                if rank < len(self.found(tail)):
                    successors.append((*ranks[:place], rank, *ranks[place + 1 :]))
                elif tail not in self.exhausted:
                    stack.append(tail)  # ask the tail first, then come back here
                    break
            else:
                for successor in successors:
                    self.offer(vertex, edge, successor)
                self.take(stack.pop())

    def follow(self, goal: int, rank: int) -> Derivation:
        """Read a derivation off the back-pointers."""
        score = self.sign * self.found(goal)[rank].cost
        labels, stack = [], [(goal, rank)]
        while stack:
            vertex, rank = stack.pop()
            _, edge, ranks = self.found(vertex)[rank]
            _, tails, label = self.edges[vertex][edge]
            if label is not None:
                labels.append(label)
            stack.extend(zip(tails, ranks, strict=True))
        return Derivation(score, labels[::-1])
