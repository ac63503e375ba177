import itertools
import random

import pytest

from tagger.dp.errors import ProblemError
from tagger.dp.grid import Weights, label, read_pixels


@pytest.fixture
def face(data):
    return read_pixels((data / "examples" / "face.txt").read_text())


def score(pixels, labels, weights):
    total = 0
    for r, row in enumerate(labels):
        for c, own in enumerate(row):
            likeness = min(1, max(0, 4 * pixels[r][c] - 1.5))
            total += weights.cell * (likeness if own else 1 - likeness)
            total += weights.above * (r > 0 and labels[r - 1][c] == own)
            total += weights.left * (c > 0 and row[c - 1] == own)
    return total


@pytest.mark.parametrize(("height", "width"), [(1, 1), (1, 5), (5, 1), (2, 4), (4, 2), (3, 3)])
def test_every_labelling_is_listed_once_in_order_of_its_score(height, width):
    rng = random.Random(10 * height + width)
    pixels = [[rng.uniform(0.3, 0.7) for _ in range(width)] for _ in range(height)]
    weights = Weights(*(rng.uniform(-1, 2) for _ in range(3)))
    every = itertools.product(itertools.product((0, 1), repeat=width), repeat=height)
    expected = sorted((score(pixels, labels, weights) for labels in every), reverse=True)
    best, size, _ = label(pixels, weights, 1000)
    assert size == len(expected) == len({str(labels) for _, labels in best})
    assert [found for found, _ in best] == pytest.approx(expected)
    assert [score(pixels, labels, weights) for _, labels in best] == pytest.approx(expected)


@pytest.mark.parametrize(("low", "high"), [(0, 1), (0, 255), (40, 210), (-1, 1)])
def test_the_face_is_recovered_from_flipped_pixels_on_any_usual_scale(face, low, high):
    flipped = {(0, 0), (2, 3), (5, 0)}
    noisy = [
        [high if (own == 1) != ((r, c) in flipped) else low for c, own in enumerate(row)]
        for r, row in enumerate(face)
    ]
    assert label(noisy, Weights()).best[0][1] == face


def test_the_face_is_recovered_from_itself_and_from_grey_noise(face, data):
    noisy = read_pixels((data / "dp" / "noisy-face.txt").read_text())
    assert [[round(pixel) for pixel in row] for row in noisy] != face
    assert label(noisy, Weights()).best[0][1] == label(face, Weights()).best[0][1] == face


@pytest.mark.parametrize("text", ["0 1\n1 1", "x,y\r\n0,1\r\n1,1\r\n", "01\n11", "0\t1,0\n1\t1"])
def test_pixels_are_read_however_they_were_saved(text):
    assert read_pixels(text) == [[0, 1], [1, 1]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# nothing", "no pixels"),
        ("0 1\n1 0 1", "line 2: expected 2 pixels"),
        ("0,,1", "line 1: expected a number"),
        ("#DIV/0!,1\n0,1", "line 1: expected a number"),
        ("0 inf", "finite"),
        (("0 " * 13 + "\n") * 13, "shorter side: 13, and the limit is 12"),
        (("0 " * 108 + "\n") * 10, "too many cells for a shorter side of 10"),
    ],
    ids=range(7),
)
def test_bad_input_is_refused(text, message):
    with pytest.raises(ProblemError, match=message):
        label(read_pixels(text), Weights())
