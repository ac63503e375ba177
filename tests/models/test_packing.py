import numpy as np
import pytest

from tagger import ModelError
from tagger.models.packing import Lane, pack, unpack

SIZE = 5001
random = np.random.default_rng(0)
places = np.arange(SIZE)
holes = random.random(SIZE) < 0.7
slots = random.integers(-(2**10), 2**10, SIZE) << 38 | places + 7 - random.integers(0, 8, SIZE)

# Each with the bits that an item needs, by arithmetic.
ARRAYS = {
    "small numbers": (np.int32(random.integers(-3, 5, SIZE)), 3),
    "multiples": (np.int32(random.integers(0, 32, SIZE) * 1024 + 9), 5),
    "offsets": (np.int32(random.integers(0, 16, SIZE).cumsum()), 4),
    "one value": (np.full(SIZE, -1, np.int32), 1),
    "extremes": (np.int32(np.where(holes, -1, random.integers(-(2**31), 2**31, SIZE))), 10.6),
    "sparse offsets": (np.int32(random.integers(1, 5, SIZE).cumsum() * ~holes), 1 + 0.3 * 7),
    "sparse bytes": (np.int8(random.integers(-128, 128, SIZE) * ~holes), 1 + 0.3 * 8),
    "slots": (slots, 11 + 3),
    "sparse slots": (np.where(holes, -1, slots), 1 + 0.3 * 14),
    "every other item": (np.int32(random.integers(0, 4, 2 * SIZE))[::2], 2),
}


@pytest.mark.parametrize(("array", "bits"), ARRAYS.values(), ids=ARRAYS)
def test_an_array_comes_back_from_the_bits_that_it_needs(array, bits):
    packing, words = pack(array)
    unpack(packing, words, again := np.empty(SIZE, array.dtype))
    assert again.tolist() == array.tolist()
    assert 64 * len(words) / SIZE < bits + 0.4


@pytest.mark.parametrize(
    "array", [random.integers(0, 2**63, SIZE), np.zeros(SIZE, np.float32), np.zeros(9, np.int32)]
)
def test_hashes_floats_and_small_arrays_are_left_alone(array):
    assert pack(array) is None


@pytest.mark.parametrize(
    "change",
    [
        {"blank": None},
        {"blank": 5},
        {"lanes": []},
        {"lanes": [Lane("none", 0, 0, 9)]},
        {"lanes": [Lane("none", 0, -1, 8)]},
        {"lanes": [Lane("none", 0, 60, 8)]},
        {"lanes": [Lane("none", 2**70, 0, 8)]},
        {"lanes": [Lane("other", 0, 0, 8)]},
    ],
)
def test_a_packing_that_does_not_fit_its_words_is_refused(change):
    packing, words = pack(ARRAYS["sparse bytes"][0])
    with pytest.raises(ModelError):
        unpack(packing._replace(**change), words, np.empty(SIZE, np.int8))


@pytest.mark.parametrize("name", ["small numbers", "sparse bytes"])
def test_an_array_longer_than_its_words_is_refused(name):
    array = ARRAYS[name][0]
    for size in 2 * SIZE, 1000 * SIZE:
        with pytest.raises(ModelError):
            unpack(*pack(array), np.empty(size, array.dtype))
