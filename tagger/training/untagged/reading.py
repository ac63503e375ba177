"""Untagged text as a `Corpus`, in which every token has the same tag."""

import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

import corpora
from corpora import Corpus, DataError, named
from corpora.batch import Batch
from corpora.corpus import checked
from corpora.io.folders import input_files
from corpora.reading import TAGGED_FORMATS, Reading, open_input
from corpora.tokenizer import Conventions
from tagger.base.arrays import offsets
from tagger.base.hashing import intern
from tagger.base.tokens import join, keys_of

NO_TAG = "_"
ALREADY_SPLIT = ("tokens", "chars", *TAGGED_FORMATS)


def untagged_corpus(sentences: Iterable[Iterable[str]] | Corpus) -> Corpus:
    """From lists of words. Empty sentences are dropped."""
    if isinstance(sentences, Corpus):
        return checked(sentences)
    if isinstance(sentences, str | bytes) or not isinstance(sentences, Iterable):
        raise DataError(
            f"expected sentences, each a list of words, but found {sentences!r:.60}. "
            "To split a text, use tagger.tokenize."
        )

    def pairs(number: int, words: Iterable[str]) -> list[tuple[str, str]]:
        if not isinstance(words, str | bytes) and isinstance(words, Iterable):
            words = list(words)
            if all(isinstance(word, str) and word for word in words):
                return [(word, NO_TAG) for word in words]
        raise DataError(
            f"sentence {number}: expected a list of non-empty strings but found {words!r:.60}."
        )

    return Corpus.of(pairs(number, words) for number, words in enumerate(sentences, 1))


def read_untagged(
    sources: Sequence[str],
    split: str | None = None,
    format: str | None = None,
    encoding: str | None = None,
    notify: Callable[[str], None] = lambda note: None,
    reading: Reading | None = None,
) -> tuple[Corpus, Conventions | None]:
    """Read named corpora, folders and files of any format, as `hmmtag score` would.

    The conventions are those that split the text, or None if all of it came as tokens.
    """
    if all(map(named.is_named, sources)):
        return corpora.load(sources, split, notify=notify), None
    conventions, formats = Conventions(), set()

    def batches() -> Iterator[Batch]:
        for source in sources:
            if named.is_named(source):
                yield corpora.load(source, split, notify=notify).batch()
                continue
            for path in input_files([source], [], notify):
                with open_input(path, format, encoding, conventions, notify, reading) as file:
                    formats.add(file.format)
                    yield from (piece.batch() for piece in file.pieces())

    name = ", ".join("standard input" if source == "-" else source for source in sources)
    corpus = checked(replace(_numbered(batches()), name=name))
    return corpus, None if formats <= set(ALREADY_SPLIT) else conventions


def _numbered(batches: Iterable[Batch]) -> Corpus:
    """Only a number is kept for each token. Accents are composed, as in any corpus."""
    numbers: dict[str, int] = {}
    ids, lengths = [np.zeros(0, np.int32)], [np.zeros(0, np.int32)]
    for batch in batches:
        types, firsts = intern(keys_of(batch))
        words = unicodedata.normalize("NFC", join(batch, firsts)).split("\0")[:-1]
        found = [numbers.setdefault(word, len(numbers)) for word in words]
        ids.append(np.array(found, np.int32)[types])
        lengths.append(np.diff(batch.filled_bounds()))
    word_ids, bounds = np.concatenate(ids), offsets(np.concatenate(lengths))
    return Corpus(list(numbers), [NO_TAG], word_ids, np.zeros_like(word_ids), bounds)
