from itertools import product

import numpy as np
import pytest

from tagger.base.hashing import KeyIndex, combine, intern
from tagger.base.tokens import keys_of, pack


@pytest.mark.parametrize(("size", "distinct"), [(0, 1), (1, 1), (500, 20), (150_000, 100_000)])
def test_interning_and_finding_agree_with_a_dictionary(size, distinct):
    rng = np.random.default_rng(size)
    keys = rng.choice(rng.integers(0, 2**63, distinct), size)
    places = {}
    for place, key in enumerate(keys.tolist()):
        places.setdefault(key, place)
    ids, firsts = intern(keys)
    assert firsts.tolist() == list(places.values())
    assert np.array_equal(keys[firsts][ids], keys)
    wanted = np.concatenate([keys[:500], rng.integers(0, 2**63, 50), [-1, 0]])
    assert KeyIndex(keys).find(wanted).tolist() == [places.get(key, -1) for key in wanted.tolist()]


def test_keys_that_want_one_slot_are_all_found():
    keys = np.arange(100, dtype=np.int64) << 40 | 0xFFFF
    assert KeyIndex(keys).find(keys).tolist() == list(range(100))


def test_a_word_has_one_key_wherever_it_stands_and_shares_it_with_no_other():
    words = ["a" * n + end + "a" * m for n, m, end in product(range(20), range(20), "bcé")]
    words += ["a" * n for n in range(40)]
    keys = keys_of(pack([words])).tolist()
    assert min(keys) >= 0
    assert len(set(keys)) == len(words)
    assert keys_of(pack([words[::-1]])).tolist() == keys[::-1]
    assert [keys_of(pack([[word]]))[0] for word in words[-40:]] == keys[-40:]


def test_sequences_of_small_numbers_have_distinct_keys():
    keys = np.zeros(30**3, np.int64)
    for column in np.indices((30, 30, 30)).reshape(3, -1) - 1:
        keys = combine(keys, column)
    assert keys.min() >= 0
    assert len(np.unique(keys)) == len(keys)
