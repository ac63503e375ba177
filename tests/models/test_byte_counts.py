import random
import sys

from corpora.batch import Batch
from tagger.models.byte_counts import count_bytes


def test_every_byte_counts_but_those_of_white_space():
    spaces = [c for c in map(chr, range(sys.maxunicode + 1)) if c.isspace()]
    letters = [*spaces, *"a\0¡é\u200b—、漢😀"]
    draw = random.Random(0)
    sentences = [
        ["".join(draw.choices(letters, k=draw.randrange(5))) for _ in range(draw.randrange(4))]
        for _ in range(300)
    ]
    expected = [len("".join("".join(words).split()).encode()) for words in sentences]
    assert count_bytes(Batch.of(sentences)).tolist() == expected
