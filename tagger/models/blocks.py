"""A caller's sentences, cut into blocks for the threads."""

import math
from collections.abc import Iterable, Sequence
from itertools import islice

from tagger.base.threads import thread_count

Words = Sequence[str]
BLOCK_SENTENCES = 3000  # few enough that a block's lists are still in the cache when they are read
FEWEST_SENTENCES = 500  # that are worth a thread


def blocks(sentences: Iterable[Words], jobs: int | None) -> Iterable[list[Words]]:
    """A list is cut evenly among the threads; anything else, as it comes."""
    if not isinstance(sentences, list):
        remaining = iter(sentences)
        return iter(lambda: list(islice(remaining, BLOCK_SENTENCES)), [])
    threads = min(thread_count(jobs), len(sentences) // FEWEST_SENTENCES + 1)
    count = threads * math.ceil(len(sentences) / (threads * BLOCK_SENTENCES))
    size = math.ceil(len(sentences) / count) if count else 1
    return [sentences[first : first + size] for first in range(0, len(sentences), size)]


def listed(sentences: Iterable[Words]) -> list[Words]:
    """Sentences that can be read twice, even if they came as generators."""
    sentences = list(sentences)
    if all(issubclass(kind, Sequence) for kind in set(map(type, sentences))):
        return sentences
    return [list(words) for words in sentences]
