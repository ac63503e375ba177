"""Transitions of order 3 or 4 in a file of format 2: n-grams, which are smoothed on first use."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from tagger.base.arrays import IntArray
from tagger.models.refined.higher.packing import pack
from tagger.models.refined.higher.trie import HigherOrder, TrieTransitions, check_backoff
from tagger.models.refined.smoothing import Level, NGrams, Recipe, Smoother, sharded
from tagger.models.refined.tables import Views
from tagger.models.validation import check, require


@dataclass(frozen=True, eq=False)
class NGramTransitions(HigherOrder):
    views: Views
    grams: list[IntArray]  # the distinct n-grams of states: a column for each position
    counts: IntArray  # (n-grams,)
    tag_recipes: dict[str, Recipe]  # by pattern, for P(t′ | history)
    state_recipes: dict[str, Recipe]  # for P(s′ | t′, history)

    def __post_init__(self) -> None:
        require(isinstance(self.views, Views) and len(self.grams) in (3, 4), "transitions")
        check("transitions", self.counts, np.int32, None, 1)
        for column in self.grams:
            check("transitions", column, np.int32, len(self.counts), 0, len(self))
        require(np.isin(self.views.states, self.grams[-1], kind="table").all(), "transitions")
        factors = self.tag_recipes, self.state_recipes
        require(all(isinstance(r, Recipe) for one in factors for r in one.values()), "levels")
        backoffs = ({pattern: r.backoff for pattern, r in one.items()} for one in factors)
        check_backoff(len(self.grams), *backoffs)

    def __len__(self) -> int:
        return len(self.views)

    def laid_out(self) -> TrieTransitions:
        recipes = {Level(False, pattern): one for pattern, one in self.tag_recipes.items()}
        recipes |= {Level(True, pattern): one for pattern, one in self.state_recipes.items()}
        sharder = partial(sharded, self.views, NGrams(self.grams, self.counts))
        return pack(self.views, len(self.grams), Smoother(self.views, recipes, sharder).tables())
