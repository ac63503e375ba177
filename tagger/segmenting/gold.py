"""A corpus's sentences as they were written, with its tokens placed in them.

A *place* here counts the bytes that are not white space, as the scorer of Universal Dependencies
does. So it does not matter whether a word holds a space, or which kind.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from corpora.corpus import Corpus, Written
from tagger.base.arrays import Array, IntArray, offsets


class Gold(NamedTuple):
    corpus: Corpus  # the sentences whose tokens spell their text
    text: bytes  # a line for each
    edges: IntArray  # (tokens + 1,) the place at which each token starts
    firsts: IntArray  # (tokens + 1,) each token's first word
    mains: IntArray  # (tokens,) which of its words is the main one

    @classmethod
    def of(cls, corpus: Corpus) -> "Gold":
        """A sentence that came with no text is written with a space between any two tokens."""
        written = corpus.written or [Written()] * len(corpus)
        kept, lines, sizes = [], [], []
        lengths: list[int] = []
        mains: list[int] = []
        for number, (start, end) in enumerate(pairwise(corpus.bounds.tolist())):
            forms = [corpus.words[word] for word in corpus.word_ids[start:end].tolist()]
            counts, main = [1] * len(forms), [0] * len(forms)
            for one in reversed(written[number].ranges):
                words = slice(one.first, one.end)
                forms[words], main[words] = [one.form], [one.main - one.first]
                counts[words] = [one.end - one.first]
            line = spaced(written[number].text or " ".join(forms))
            solid = [form if form.isalnum() else spaced(form).replace(" ", "") for form in forms]
            if all(solid) and "".join(solid) == line.replace(" ", ""):
                kept.append(number)
                lines.append(line + "\n")
                sizes += [len(form.encode()) for form in solid]
                lengths += counts
                mains += main
        corpus = corpus if len(kept) == len(corpus) else corpus.select(np.array(kept, int))
        text = "".join(lines).encode()
        return cls(corpus, text, offsets(sizes), offsets(lengths), np.array(mains, np.int32))

    def places(self) -> Array:
        """The place of each byte of the text, and of its end."""
        codes = np.frombuffer(self.text, np.uint8)
        return offsets((codes != ord(" ")) & (codes != ord("\n")))


def spaced(text: str) -> str:
    """The text with one plain space for each stretch of white space."""
    return " ".join(text.replace("\N{ZERO WIDTH SPACE}", " ").split())
