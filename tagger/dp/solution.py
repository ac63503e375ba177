"""What each of the four problems returns, and the step that they share."""

from collections.abc import Callable
from itertools import chain, islice
from typing import Any, NamedTuple

from tagger.dp.errors import check_limit
from tagger.dp.hypergraph import Hypergraph
from tagger.dp.kbest import derivations

MAX_ANSWERS = 10_000
MAX_STEPS = 1_000_000  # in all the answers listed; each step leaves back-pointers in memory


class Solution(NamedTuple):
    best: list[tuple[float, Any]]  # score and answer, best first
    size: int | None  # how many answers exist; None for infinitely many
    log_prob: float | None = None  # of all answers together, where scores are log probabilities


def solve(
    graph: Hypergraph,
    k: int,
    size: int | None,
    answer: Callable[[list[Any]], Any],
    shortest: bool = False,
) -> Solution:
    """The `k` best of the `size` derivations, each made into an answer from its labels."""
    k = k if size is None else min(k, size)
    check_limit(k, MAX_ANSWERS, "answers to list")
    if k == 0:
        return Solution([], size)
    found = derivations(graph, shortest)
    first = next(found)
    check_limit(k, max(1, MAX_STEPS // (len(first.labels) + 1)), "answers of this length to list")
    best = islice(chain([first], found), k)
    return Solution([(score, answer(labels)) for score, labels in best], size)
