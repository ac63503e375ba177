import random
import re

from corpora.io.chunking import count_lines


def test_lines_are_counted_whatever_ends_them():
    chance = random.Random(0)
    for size in [*range(5), 127, 128, 129, 1000] * 5:
        for alphabet in b"\n", b"a\n", b"a\r\n", b"\r":
            text = bytes(chance.choices(alphabet, k=size))
            assert count_lines(text) == len(re.findall(rb"\r\n|\r|\n", text))
