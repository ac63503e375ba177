"""CKY parsing with a probabilistic grammar whose rules may be of any length."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Any

from tagger.dp.errors import ProblemError, check_limit
from tagger.dp.grammar import WORD, Grammar, Rule
from tagger.dp.hypergraph import Edge, Hypergraph
from tagger.dp.semiring import COUNT, LOG_SUM
from tagger.dp.solution import MAX_ANSWERS, Solution, solve
from tagger.dp.unary import Unary, best_chains, sum_chains

MAX_WORDS = 200
MAX_UNARY = 250  # non-terminals with unary rules; summing their chains takes cubic time
MAX_CELLS = 10_000_000  # spans × the grammar's size
MAX_EDGES = 4_000_000
MAX_CYCLIC_ANSWERS = 100  # the k-th best chain may go round a cycle k times


def parse(grammar: Grammar, words: list[str], k: int = 1) -> Solution:
    """The `k` likeliest trees, in brackets, scored by their log probability."""
    if not words:
        raise ProblemError("the sentence is empty.")
    check_limit(len(words), MAX_WORDS, "words")
    known = {symbol for rule in grammar.rules for symbol in rule.right}
    if unknown := [repr(word) for word in dict.fromkeys(words) if WORD + word not in known]:
        raise ProblemError(
            f"the grammar has no word {', '.join(unknown)}."
            " Words are split at spaces, and case matters."
        )
    chart = _Chart(grammar, words, k)
    if not chart.covers(grammar.start, 0, len(words)):
        return Solution([], 0, -math.inf)
    graph = Hypergraph((grammar.start, 0, len(words)), chart.incoming)

    # The hypergraph holds only the k best unary chains, so the sums over all of them are given.
    chains = [vertex for vertex in graph.vertices if len(vertex) == 2]
    sums = sum_chains(chart.unary, lambda rule: rule.probability)
    log_sums = {(a, z): math.log(sums[a][z]) if sums[a][z] else -math.inf for a, z in chains}
    if math.inf in log_sums.values():
        raise ProblemError("a cycle of unary rules has probability 1 or more; lower it.")
    counts = {(a, z): chart.chains[a][z] for a, z in chains}
    size = None if math.inf in counts.values() else graph.total(COUNT, counts)
    return solve(graph, k, size, _brackets)._replace(log_prob=graph.total(LOG_SUM, log_sums))


class _Chart:
    """Which parts cover which words, and from that the edges into each vertex.

    A vertex is (A, Z), the unary chains from A to Z, or (part, start, end). A part is a string:

        'word         a terminal
        X1 ... Xn     a right side, or a piece of one: ⊕ over splits of  first half ⊗ second half
        [Z]           Z by a rule that is not unary: ⊕ over those of  probability ⊗ right side
        A             a non-terminal: ⊕ over Z of  [Z] ⊗ (A, Z)

    A first pass, `recognise`, finds only which parts can cover which words. So the hypergraph gets
    no vertex without a derivation, and one that would be too large is refused before it is built.
    """

    def __init__(self, grammar: Grammar, words: list[str], k: int) -> None:
        usable = {WORD + word for word in words} | {rule.left for rule in grammar.rules}
        self.unary: Unary = {rule.left: [] for rule in grammar.rules}
        self.halves: dict[str, tuple[str, str]] = {}
        # The ways to make a part from one part over the same words: (that part, weight, more
        # tails, label). Each part comes after those that it is made from.
        self.ways: dict[str, list[tuple[str, float, tuple[Any, ...], Any]]] = {}
        for rule in grammar.rules:
            if rule.probability and usable.issuperset(rule.right) and len(rule.right) <= len(words):
                self.add_rule(rule)
        check_limit(sum(map(bool, self.unary.values())), MAX_UNARY, "symbols with unary rules")
        self.chains = sum_chains(self.unary, lambda rule: 1)
        if any(row[top] == math.inf for top, row in self.chains.items()):
            check_limit(k, MAX_CYCLIC_ANSWERS, "answers to list with a cycle of unary rules")
        self.best_chains = cache(lambda top: best_chains(self.unary, top, min(k, MAX_ANSWERS)))
        for top, row in self.chains.items():
            self.ways[top] = [
                (f"[{z}]", 0, ((top, z),), None) for z in row if f"[{z}]" in self.ways
            ]
        self.recognise(words)

    def add_rule(self, rule: Rule) -> None:
        if len(rule.right) == 1 and rule.right[0] in self.unary:
            self.unary[rule.left].append(rule)
            return
        way = self.add_side(rule.right), math.log(rule.probability), (), (rule,)
        self.ways.setdefault(f"[{rule.left}]", []).append(way)

    def add_side(self, symbols: tuple[str, ...]) -> str:
        """Split a right side in halves, down to single symbols. Rules share the pieces."""
        side, half = " ".join(symbols), len(symbols) // 2
        if half and side not in self.halves:
            self.halves[side] = self.add_side(symbols[:half]), self.add_side(symbols[half:])
        return side

    def recognise(self, words: list[str]) -> None:
        """Find where each part can end, given its start, and where it can start, given its end.

        Each is a set of positions held as bits, so one AND gives all the splits of a span.
        """
        n = len(words)
        size = len(self.halves) + sum(map(len, self.ways.values()))
        check_limit(size * n * (n + 1) // 2, MAX_CELLS, "chart cells (spans × grammar size)")
        self.ends: list[dict[str, int]] = [defaultdict(int) for _ in range(n + 1)]
        self.starts: list[dict[str, int]] = [defaultdict(int) for _ in range(n + 1)]
        edges = 0
        for length in range(1, n + 1):
            for start in range(n - length + 1):
                end = start + length
                ends, starts = self.ends[start], self.starts[end]
                found = (
                    {WORD + words[start]: 1} if length == 1 else {}
                )  # each part's count of edges
                for part, (left, right) in self.halves.items():
                    if splits := ends.get(left, 0) & starts.get(right, 0):
                        found[part] = splits.bit_count()
                for part, ways in self.ways.items():
                    if count := sum([way[0] in found for way in ways]):
                        found[part] = count
                for part in found:
                    ends[part] |= 1 << end
                    starts[part] |= 1 << start
                edges += sum(found.values())
            check_limit(edges, MAX_EDGES, f"chart edges in spans of up to {length} words")

    def covers(self, part: str, start: int, end: int) -> bool:
        return bool(self.ends[start].get(part, 0) >> end & 1)

    def incoming(self, vertex: tuple[Any, ...]) -> Iterator[Edge]:
        if len(vertex) == 2:
            yield from self.best_chains(vertex[0])[vertex[1]]
            return
        part, start, end = vertex
        if part in self.halves:
            left, right = self.halves[part]
            splits = self.ends[start][left] & self.starts[end][right]
            for split in range(start + 1, end):
                if splits >> split & 1:
                    yield 0, ((left, start, split), (right, split, end)), None
        elif part in self.ways:
            for inner, weight, tails, label in self.ways[part]:
                if self.covers(inner, start, end):
                    yield weight, ((inner, start, end), *tails), label
        else:
            yield 0, (), None


def _brackets(labels: list[tuple[Rule, ...]]) -> str:
    """A tree from its rules, children before parents, as a shift-reduce parser applies them."""
    trees: list[str] = []
    for rules in labels:
        for left, right, _ in rules:
            children = [s[1:] if s.startswith(WORD) else trees.pop() for s in reversed(right)]
            trees.append(f"({left} {' '.join(reversed(children))})")
    return trees[0]
