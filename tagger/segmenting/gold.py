"""A corpus's sentences as they were written, with its tokens placed in them.

A *place* here counts the bytes that are not white space, as the scorer of Universal Dependencies
does. So it does not matter whether a word holds a space, or which kind.
"""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from corpora.corpus import Corpus, Written
from tagger.base.arrays import Array, IntArray, offsets


class Gold(NamedTuple):
    corpus: Corpus  # less any text that its sentence's tokens do not spell
    text: bytes  # a line for each sentence
    edges: IntArray  # (tokens + 1,) the place at which each token starts
    firsts: IntArray  # (tokens + 1,) each token's first word
    mains: IntArray  # (tokens,) which of its words is the main one

    @classmethod
    def of(cls, corpus: Corpus) -> "Gold":
        """A sentence with no text of its own is written with a space between any two tokens."""
        written = list(corpus.written or [Written()] * len(corpus))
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
            solid = [form if form.isalnum() else spaced(form).replace(" ", "") for form in forms]
            line = spaced(written[number].text)
            if "".join(solid) != line.replace(" ", ""):
                line, written[number] = spaced(" ".join(forms)), written[number]._replace(text="")
            if all(solid):  # a token that is only white space has no place
                kept.append(number)
                lines.append(line + "\n")
                sizes += [len(form.encode()) for form in solid]
                lengths += counts
                mains += main
        corpus = replace(corpus, written=tuple(written))
        corpus = corpus if len(kept) == len(corpus) else corpus.select(np.array(kept, int))
        text = "".join(lines).encode()
        return cls(corpus, text, offsets(sizes), offsets(lengths), np.array(mains, np.int32))

    def places(self) -> Array:
        """The place of each byte of the text, and of its end."""
        codes = np.frombuffer(self.text, np.uint8)
        return offsets((codes != ord(" ")) & (codes != ord("\n")))


def has_text(corpus: Corpus) -> Array:
    """Whether each sentence has its raw text."""
    return np.array([bool(one.text) for one in corpus.written or [Written()] * len(corpus)], bool)


def spaced(text: str) -> str:
    """The text with one plain space for each stretch of white space."""
    return " ".join(text.replace("\N{ZERO WIDTH SPACE}", " ").split())
