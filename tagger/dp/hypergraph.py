"""Acyclic hypergraphs, and the generalised Viterbi algorithm over them.

A vertex is a subproblem. An edge is one way to solve it from other subproblems, the edge's tails.
A derivation of a vertex is one of its edges with a derivation of each tail: a tree, or a path
where no edge has two tails. An edge with no tails is a base case.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import Any

from tagger.dp.errors import ProblemError
from tagger.dp.semiring import Semiring

Edge = tuple[float, tuple[Any, ...], Any]  # weight, tails, label (None for no label)


class Hypergraph:
    """Every vertex that `goal` depends on; `incoming(vertex)` gives the edges into one.

    Vertices are any hashable values. They are numbered in topological order, tails before heads
    and the goal last; `edges[n]` holds the edges into `vertices[n]`, with numbers for tails.
    """

    def __init__(self, goal: Hashable, incoming: Callable[[Any], Iterable[Edge]]) -> None:
        number: dict[Any, int] = {}
        self.edges: list[list[Edge]] = []

        def visit(vertex: Any) -> Iterator[Any]:
            """Depth-first search. It yields a tail instead of recursing, so depth has no limit."""
            edges = []
            for weight, tails, label in incoming(vertex):
                numbers: tuple[int, ...] = ()
                for tail in tails:
                    if (n := number.get(tail)) is None:
                        yield tail
                        n = number[tail]
                    numbers += (n,)
                edges.append((weight, numbers, label))
            number[vertex] = len(number)
            self.edges.append(edges)

        stack, entered = [visit(goal)], {goal: None}  # the vertices on the stack, in order
        while stack:
            for tail in stack[-1]:
                if tail in entered:
                    path = list(entered)
                    raise _cycle_error([tail, *reversed(path[path.index(tail) :])])
                stack.append(visit(tail))
                entered[tail] = None
                break
            else:
                stack.pop()
                entered.popitem()
        self.vertices = list(number)

    def viterbi(self, semiring: Semiring, known: Mapping[Any, Any] | None = None) -> list[Any]:
        """The value of each vertex, in O(V + E). Those in `known` take their value from it."""
        lift, times, plus, zero = semiring
        values: list[Any] = []
        # value(head) = ⊕ over its edges of  weight ⊗ value(tail 1) ⊗ ... ⊗ value(tail n)
        for vertex, edges in zip(self.vertices, self.edges, strict=True):
            terms = []
            for weight, tails, _ in edges:
                term = lift(weight)
                for tail in tails:
                    term = times(term, values[tail])
                terms.append(term)
            value = plus(terms) if terms else zero
            values.append(known.get(vertex, value) if known else value)
        return values

    def total(self, semiring: Semiring, known: Mapping[Any, Any] | None = None) -> Any:
        """The value of the goal."""
        return self.viterbi(semiring, known)[-1]


def _cycle_error(cycle: list[Any]) -> ProblemError:
    shown = cycle if len(cycle) <= 100 else [*cycle[:50], "...", *cycle[-50:]]
    return ProblemError(f"the graph has a cycle: {' -> '.join(map(str, shown))}")
