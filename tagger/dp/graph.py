"""Paths through a weighted, directed, acyclic graph: a hypergraph whose edges have one tail."""

import math

from tagger.dp import table
from tagger.dp.errors import ProblemError, check_limit
from tagger.dp.hypergraph import Edge, Hypergraph
from tagger.dp.semiring import COUNT, LOG_SUM
from tagger.dp.solution import Solution, solve

MAX_LINES = 500_000
MAX_DIGITS = 1_000_000_000  # in the exact counts of paths to all vertices: about 450 MB
HEADINGS = (("from", "source"), ("to", "target"), ("weight", "cost"))

Arc = tuple[str, str, float]  # from, to, weight


def paths(
    arcs: list[Arc],
    k: int = 1,
    source: str | None = None,
    target: str | None = None,
    shortest: bool = False,
) -> Solution:
    """The `k` paths of highest total weight (or lowest), each as a list of vertices."""
    into: dict[str, list[Edge]] = {vertex: [] for arc in arcs for vertex in arc[:2]}
    for tail, head, weight in arcs:
        into[head].append((weight, (tail,), head))
    source, target = _ends(into, source, target)
    into[source] = [(0, (), source)]
    graph = Hypergraph(target, into.__getitem__)

    # Exact counts can grow huge, so first find their sizes, by counting in logarithms.
    log_counts = graph.viterbi(LOG_SUM._replace(lift=lambda weight: 0))
    digits = sum(log_count for log_count in log_counts if log_count > 0) / math.log(10)
    check_limit(int(digits), MAX_DIGITS, "digits in the counts of paths")
    return solve(graph, k, graph.total(COUNT), list, shortest)


def _ends(into: dict[str, list[Edge]], source: str | None, target: str | None) -> tuple[str, str]:
    """The source and the target. One that is not named is the only vertex that could be it.

    Sorting the whole graph also finds any cycle.
    """
    for name in (source, target):
        if name is not None and name not in into:
            raise ProblemError(f"no vertex is named {name!r}; the graph has {_some(list(into))}.")

    def ancestors(goals: list[str]) -> list[str]:
        """The goals and all that leads to them, in topological order."""
        root: list[Edge] = [(0, (goal,), None) for goal in goals]
        return Hypergraph(None, lambda vertex: into.get(vertex, root)).vertices[:-1]

    reached: set[str] = set()  # from the source
    passed: set[str] = set()  # vertices with an edge on to a reached one
    for vertex in ancestors(list(into)):
        tails = [tail for _, (tail,), _ in into[vertex]]
        if source in (None, vertex) or not reached.isdisjoint(tails):
            reached.add(vertex)
            passed.update(tails)
    if target is None:
        target = _only([name for name in into if name in reached and name not in passed], "target")
    if source is None:
        roots = [name for name in into if not into[name]]
        if len(roots) > 1:
            roots = [name for name in ancestors([target]) if not into[name]]
        source = _only(roots, "source")
    return source, target


def _only(names: list[str], end: str) -> str:
    if len(names) > 1:
        raise ProblemError(f"the {end} could be any of {_some(names)}; name one with --{end}.")
    return names[0]


def _some(names: list[str]) -> str:
    return ", ".join(map(repr, names[:5])) + (", ..." if len(names) > 5 else "")


def read_arcs(text: str) -> list[Arc]:
    """Lines of FROM TO WEIGHT, under a header row or none."""
    check_limit(len(text.splitlines()), MAX_LINES, "lines")
    arcs: list[Arc] = []
    columns, header = [0, 1, 2], None
    for index, (line_number, fields) in enumerate(table.rows(text, 3)):
        if len(fields) != 3 or not all(fields):
            raise ProblemError(
                f"line {line_number}: expected FROM TO WEIGHT but found {_some(fields)}."
                " Start a title or a comment with #."
            )
        if index == 0 and table.is_heading(fields[2]):
            named = [i for names in HEADINGS for i in columns if fields[i].lower() in names]
            if len(named) == 3:
                columns = named
            else:
                header = line_number, fields
            continue
        tail, head, weight = (fields[column] for column in columns)
        arcs.append((tail, head, table.number(weight, line_number)))
    if header and not set(header[1][:2]).isdisjoint(name for arc in arcs for name in arc[:2]):
        # The first row names a vertex, so it is no header but an edge with a bad weight. Say so.
        table.number(header[1][2], header[0])
    if not arcs:
        raise ProblemError("found no edges; write one on each line, as FROM TO WEIGHT.")
    return arcs
