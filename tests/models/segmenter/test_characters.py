from itertools import pairwise, product

import numpy as np
import pytest

from tagger.models.segmenter import characters
from tagger.models.segmenter.characters import OPEN, ROW, TOKEN, best_labels, label_scores


def test_a_score_is_the_sum_of_its_labels_and_its_shapes_weights():
    rng = np.random.default_rng(0)
    table, shapes = rng.integers(-127, 128, 64 + ROW, np.int8), np.array([0, 2, 6, 8, 8], np.int32)
    slots, fixed = (
        rng.integers(0, 64, (3, 7), np.int32),
        np.array([TOKEN, OPEN, OPEN, TOKEN], np.int32),
    )
    scores = label_scores(table, shapes, slots, fixed)
    for i, (label, shape) in product(range(3), enumerate(shapes)):
        total = sum(int(table[slot + label]) + int(table[slot + 5 + shape]) for slot in slots[i])
        allowed = fixed[i] in (OPEN, shape // 3) and fixed[i + 1] in (OPEN, shape % 3)
        assert scores[i, label] == total if allowed else scores[i, label] < -500_000


@pytest.mark.parametrize(("most", "beam"), [(8, 1000), (2, 1000), (8, 30)])
@pytest.mark.parametrize("seed", range(5))
def test_the_path_is_the_best_through_each_characters_best_labels(seed, most, beam, monkeypatch):
    monkeypatch.setattr(characters, "MOST_NODES", most)
    monkeypatch.setattr(characters, "BEAM", beam)
    rng, bounds = np.random.default_rng(seed), np.array([0, 4, 5, 8], np.int32)
    scores, transitions = rng.integers(-50, 50, (8, 4), np.int32), 60 * rng.normal(size=(5, 5))
    expected = []
    for first, end in pairwise(bounds):
        rows = scores[first:end]
        ranked = np.argsort(-rows, kind="stable")[:, :most]
        kept = [best[row[best] >= row.max() - beam] for row, best in zip(rows, ranked, strict=True)]
        weights = {
            path: rows[range(len(path)), path].sum() + transitions[(4, *path), (*path, 4)].sum()
            for path in product(*kept)
        }
        expected += max(weights, key=weights.get)
    assert best_labels(scores, transitions.ravel(), bounds).tolist() == expected
