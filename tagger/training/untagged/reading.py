"""Untagged text as a series of parts of bounded size, each a `Corpus` whose tokens have one tag."""

import os
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

import corpora
from corpora import Corpus, DataError, named
from corpora.batch import Batch
from corpora.formats.boundaries import without_markers
from corpora.io.folders import input_files
from corpora.reading import TAGGED_FORMATS, Reading, open_input
from corpora.tokenizer import Conventions
from tagger.base.arrays import IntArray, offsets, ranges
from tagger.base.hashing import intern
from tagger.base.tokens import join, keys_of

NO_TAG = "_"
ALREADY_SPLIT = ("tokens", "chars", *TAGGED_FORMATS)
PIECE_SENTENCES = 5000  # of a corpus or of lists, that are numbered at a time


class Files:
    """Named corpora, folders and files of any format, to be read once, as `hmmtag score` would."""

    def __init__(
        self,
        sources: Sequence[str],
        split: str | None = None,
        format: str | None = None,
        encoding: str | None = None,
        notify: Callable[[str], None] = lambda note: None,
        reading: Reading | None = None,
        check: Callable[[bool], None] = lambda is_split: None,
    ) -> None:
        """`check` is told, when all has been read, whether all of it came as tokens."""
        self.name = ", ".join("standard input" if one == "-" else one for one in sources)
        self.conventions: Conventions | None = None  # once read: those that split it, if any did
        self._sources, self._split, self._notify, self._check = sources, split, notify, check
        self._format, self._encoding, self._reading = format, encoding, reading

    def pieces(self, report: Callable[[float], None]) -> Iterator[Corpus]:
        """`report` is told what share of the bytes has been read, where that is known."""
        conventions, formats, notify = Conventions(), set(), self._notify
        paths = [
            path
            for source in self._sources
            for path in ([source] if named.is_named(source) else input_files([source], [], notify))
        ]
        done, size = 0, sum(os.path.getsize(path) for path in paths if os.path.isfile(path))
        for path in paths:
            if path in self._sources and named.is_named(path):
                yield from pieces_of(corpora.load(path, self._split, notify=notify))
                continue
            settings = self._format, self._encoding, conventions, notify, self._reading
            with open_input(path, *settings) as file:
                formats.add(file.format)
                for piece in file.pieces():
                    yield _numbered(without_markers(piece.batch())[0])
                    done += piece.size
                    report(min(done / size, 1) if size else 0)
        self.conventions = None if formats <= set(ALREADY_SPLIT) else conventions
        self._check(self.conventions is None)


def _numbered(batch: Batch) -> Corpus:
    """A batch with its accents composed, as in any corpus. That may leave a word there twice."""
    ids, firsts = intern(keys_of(batch))
    words = unicodedata.normalize("NFC", join(batch, firsts)).split("\0")[:-1]
    return untagged(words, ids, np.diff(batch.filled_bounds()))


def pieces_of(sentences: Iterable[Iterable[str]] | Corpus) -> Iterator[Corpus]:
    """A few sentences at a time, from a corpus or from lists of words. Empty ones are dropped."""
    if isinstance(sentences, Corpus):
        for first in range(0, len(sentences), PIECE_SENTENCES):
            yield some_of(sentences, np.arange(first, min(first + PIECE_SENTENCES, len(sentences))))
        return
    if isinstance(sentences, str | bytes) or not isinstance(sentences, Iterable):
        raise DataError(
            f"expected sentences, each a list of words, but found {sentences!r:.60}. "
            "To split a text, use tagger.tokenize."
        )
    left = enumerate(sentences, 1)
    while some := [_pairs(*numbered) for numbered in islice(left, PIECE_SENTENCES)]:
        if any(some):
            yield Corpus.of(some)


def _pairs(number: int, words: Iterable[str]) -> list[tuple[str, str]]:
    if not isinstance(words, str | bytes) and isinstance(words, Iterable):
        words = list(words)
        if all(isinstance(word, str) and word for word in words):
            return [(word, NO_TAG) for word in words]
    raise DataError(
        f"sentence {number}: expected a list of non-empty strings but found {words!r:.60}."
    )


def some_of(corpus: Corpus, sentences: np.ndarray) -> Corpus:
    """Some sentences of a corpus, without their tags."""
    starts = corpus.bounds[sentences]
    lengths = corpus.bounds[sentences + 1] - starts
    old = corpus.word_ids[ranges(starts, lengths)]
    ids, firsts = intern(old.astype(np.int64))
    return untagged([corpus.words[word] for word in old[firsts].tolist()], ids, lengths)


def parts_of(pieces: Iterable[Corpus], most_tokens: int, most_words: int) -> Iterator[Corpus]:
    """Join pieces, each time until they have so many tokens or distinct words."""
    left = iter(pieces)
    while True:
        numbers: dict[str, int] = {}
        ids, lengths, tokens = [], [], 0
        for piece in left:
            found = [numbers.setdefault(word, len(numbers)) for word in piece.words]
            ids.append(np.array(found, np.int32)[piece.word_ids])
            lengths.append(np.diff(piece.bounds))
            tokens += len(piece.word_ids)
            if tokens >= most_tokens or len(numbers) >= most_words:
                break
        if not tokens:
            return
        part = untagged(list(numbers), np.concatenate(ids), np.concatenate(lengths))
        del numbers, ids  # so that the caller has their memory
        yield part


def untagged(words: list[str], ids: IntArray, lengths: np.ndarray) -> Corpus:
    return Corpus(words, [NO_TAG], ids, np.zeros(len(ids), np.int32), offsets(lengths))
