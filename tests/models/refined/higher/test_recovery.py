import pytest

from tagger.models.refined.higher.recovery import recover_grams
from tagger.training.refined.kneser_ney import smooth
from tests.training.refined.test_kneser_ney import counted, plain_grams, random_states


@pytest.mark.parametrize("order", [3, 4])
@pytest.mark.parametrize("states", [2, 14, 300])
def test_the_ngrams_come_back_from_their_hashes(order, states):
    views, corpus = random_states(states, states, 200)
    levels = smooth(views, *counted(corpus, order)).state_levels
    keys = [(one.contexts, one.events) for one in levels if one.pattern in ("s", "ss", "sss")]
    columns = [column.tolist() for column in recover_grams(views, keys)]
    assert sorted(zip(*columns, strict=True)) == sorted(plain_grams(corpus, order))
