import random
import sys

import numpy as np

from corpora.batch import Batch
from tagger.base.tokens import count_bytes


def test_every_byte_counts_but_those_of_white_space():
    spaces = [c for c in map(chr, range(sys.maxunicode + 1)) if c.isspace()]
    letters = [*spaces, *"a\0¡é\u200b—、漢😀", *["sevenby"] * 30]
    draw = random.Random(0)
    sentences = [
        ["".join(draw.choices(letters, k=draw.randrange(5))) for _ in range(draw.randrange(4))]
        for _ in range(300)
    ]
    expected = [len("".join("".join(words).split()).encode()) for words in sentences]
    assert count_bytes(Batch.of(sentences)).tolist() == expected


def test_the_words_of_a_multiword_token_count_as_it_was_written():
    starts, ends, written_starts, written_ends = np.int32(
        [[6, 8, 3], [8, 10, 6], [0, 0, 3], [2, 2, 6]]
    )
    batch = Batch(
        "au lacàle".encode(), starts, ends, np.int32([0, 3]), written=(written_starts, written_ends)
    )
    assert batch.sentences() == [["à", "le", "lac"]]
    assert count_bytes(batch).tolist() == [len("aulac")]
