"""What a model of order 3 or 4 saves of its transitions: its n-grams, and how to smooth them."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from tagger.base.arrays import IntArray
from tagger.models.refined.higher.packing import Factors, HigherOrder, check_levels
from tagger.models.refined.smoothing import Estimate, Recipe, Views, estimate
from tagger.models.validation import check, require


@dataclass(frozen=True, eq=False)
class NGramTransitions(HigherOrder):
    views: Views
    grams: list[IntArray]  # the distinct n-grams of states: a column for each position
    counts: IntArray  # (n-grams,)
    tag_recipes: dict[str, Recipe]  # by pattern, for P(t′ | history)
    state_recipes: dict[str, Recipe]  # for P(s′ | t′, history)

    def __post_init__(self) -> None:
        require(isinstance(self.views, Views) and self.order in (3, 4), "transitions")
        check("transitions", self.counts, np.int32, None, 1)
        for column in self.grams:
            check("transitions", column, np.int32, len(self.counts), 0, len(self))
        require(np.isin(self.views.states, self.grams[-1], kind="table").all(), "transitions")
        factors = self.tag_recipes, self.state_recipes
        require(all(isinstance(r, Recipe) for one in factors for r in one.values()), "levels")
        check_levels(self.order, *({p: r.backoff for p, r in one.items()} for one in factors))

    @property
    def order(self) -> int:
        return len(self.grams)

    def factors(self) -> Factors:
        def levels(of_states: bool) -> dict[str, Estimate]:
            recipes = self.state_recipes if of_states else self.tag_recipes
            return estimate(self.views, self.grams, self.counts, recipes, of_states)

        with ThreadPoolExecutor(2) as threads:
            return Factors(self.grams, *threads.map(levels, (False, True)))
