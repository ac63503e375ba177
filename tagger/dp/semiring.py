"""Semirings: one recurrence answers a different question under each."""

import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple


class Semiring(NamedTuple):
    lift: Callable[[float], Any]  # the value of an edge, from its weight
    times: Callable[[Any, Any], Any]  # joins the parts of one derivation
    plus: Callable[[list[Any]], Any]  # joins one or more alternatives
    zero: Any  # the value of no alternative at all


def log_sum(terms: list[float]) -> float:
    """log Σ exp(term), shifted by the largest term so that the sum cannot underflow."""
    top = max(terms)
    if math.isinf(top):
        return top
    return top + math.log(sum([math.exp(term - top) for term in terms]))


# A derivation's score is the sum of its edges' weights. An edge that weighs `zero` is absent.
BEST = Semiring(operator.pos, operator.add, max, -math.inf)
SHORTEST = Semiring(operator.pos, operator.add, min, math.inf)
LOG_SUM = Semiring(operator.pos, operator.add, log_sum, -math.inf)
COUNT = Semiring(math.isfinite, operator.mul, sum, 0)  # an edge that is present counts as 1
