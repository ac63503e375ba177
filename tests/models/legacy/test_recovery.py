import numpy as np
import pytest

from tagger.base.hashing import combine
from tagger.models.legacy.recovery import context_keys, recover_grams
from tests.training.refined.test_kneser_ney import counted, plain_grams, random_states


@pytest.mark.parametrize("order", [3, 4])
@pytest.mark.parametrize("states", [2, 14, 300])
def test_the_ngrams_come_back_from_their_hashes(order, states):
    views, corpus = random_states(states, states, 200)
    *history, last = counted(corpus, order).columns
    contexts = [context_keys(views, "s" * size, history) for size in range(1, order)]
    contexts = [combine(one, views.tags[last]) for one in contexts]
    keys = [(np.unique(one), np.unique(combine(one, last))) for one in contexts]
    columns = [column.tolist() for column in recover_grams(views, keys)]
    assert sorted(zip(*columns, strict=True)) == sorted(plain_grams(corpus, order))
