"""Tagged sentences, stored as arrays."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple, overload

import numpy as np

from corpora import tagsets
from corpora.batch import Batch
from corpora.caching import cached_property
from corpora.errors import DataError
from corpora.kernels.columns import Column, Ints, ints
from corpora.limits import MAX_SENTENCE_TOKENS, MAX_TAGS, MAX_TOKEN_BYTES
from corpora.tagging import Labels

Sentence = list[tuple[str, str]]
PLACE = "place"  # the column that has each token's file and line, where those are kept
TRACE = "-NONE-"  # the Penn Treebank's tag for a place in a tree that has no word


class Range(NamedTuple):
    """A multiword token, such as French "au" for "à le". Words count from 0 in their sentence."""

    form: str
    first: int
    end: int  # just after its last word
    main: int  # the word that the others depend on, or else the first


class Written(NamedTuple):
    """How a sentence was written, where its corpus says."""

    text: str = ""
    ranges: tuple[Range, ...] = ()

    @property
    def opens_paragraph(self) -> bool:
        return isinstance(self, Opening)


class Opening(Written):
    """The first sentence of a paragraph or a document. Programs may unpack it as a pair."""

    __slots__ = ()


@dataclass(frozen=True, eq=False, repr=False)
class Corpus(Sequence[Sentence]):
    """A sequence of sentences, each a list of (word, tag) pairs.

    A fine tag from CoNLL-U is "UPOS<TAB>XPOS", and its pairs show the UPOS. `columns` has what
    else is known of each token, by name, such as "lemma" and "feats".
    """

    words: list[str]  # the types, in order of first appearance
    fine_tags: list[str]  # likewise
    word_ids: Ints  # (tokens,)
    tag_ids: Ints  # (tokens,)
    bounds: Ints  # (sentences + 1,)
    name: str = ""
    split: str | None = None
    named: bool = False  # whether `name` is a corpus that `load` knows, as "brown" is
    written: tuple[Written, ...] | None = None  # (sentences,)
    columns: dict[str, Labels] = field(default_factory=dict)

    @classmethod
    def of(
        cls, sentences: Iterable[Iterable[tuple[str, str]]], unchecked: bool = False
    ) -> "Corpus":
        """A corpus from lists of (word, tag) pairs. Empty sentences are dropped.

        With `unchecked`, a tag may be None or "", and is then "".
        """
        if isinstance(sentences, Corpus):
            return checked(sentences)
        if isinstance(sentences, str | bytes) or not isinstance(sentences, Iterable):
            raise DataError(
                f"expected sentences of (word, tag) pairs but found {sentences!r:.60}. "
                "To read a file or a named corpus, use corpora.load."
            )
        pairs = _PairNumbers(unchecked)
        ids: list[int] = []
        bounds = [0]
        for number, sentence in enumerate(sentences, 1):
            try:
                ids += pairs.of(sentence)
            except DataError as error:
                raise DataError(f"sentence {number}: {error}") from None
            if len(ids) > bounds[-1]:
                bounds.append(len(ids))
        pair_ids = ints(ids)
        words, word_ids = merge_types([word for word, _ in pairs], pair_ids)
        tags, tag_ids = merge_types([tag for _, tag in pairs], pair_ids)
        return checked(cls(words, tags, word_ids, tag_ids, ints(bounds)))

    @cached_property
    def scheme(self) -> str:
        """What its tags are, as `tagsets.detect` names it."""
        return tagsets.detect(self.fine_tags, np.bincount(self.tag_ids).tolist())

    def batch(self) -> Batch:
        """The words, without their tags."""
        types = Column.of([word.encode() for word in self.words])
        return Batch(*types.take(self.word_ids), self.bounds)

    def __len__(self) -> int:
        return len(self.bounds) - 1

    @overload
    def __getitem__(self, index: int) -> Sentence: ...
    @overload
    def __getitem__(self, index: slice) -> "Corpus": ...
    def __getitem__(self, index: int | slice) -> "Sentence | Corpus":
        if isinstance(index, slice):
            return self.select(np.arange(len(self))[index])
        if not -len(self) <= index < len(self):
            raise IndexError(f"no sentence {index} in a corpus of {len(self)}")
        index %= len(self)
        return self._pairs(self.bounds[index], self.bounds[index + 1])

    def __iter__(self) -> Iterator[Sentence]:
        return (self._pairs(first, last) for first, last in pairwise(self.bounds.tolist()))

    def __repr__(self) -> str:
        name = " ".join(filter(None, ["Corpus", self.name, self.split]))
        return f"<{name}: {len(self):,} sentences, {len(self.word_ids):,} tokens>"

    @cached_property
    def _shown_tags(self) -> list[str]:
        return [tag.partition("\t")[0] for tag in self.fine_tags]

    def _pairs(self, first: int, last: int) -> Sentence:
        words = map(self.words.__getitem__, self.word_ids[first:last].tolist())
        tags = map(self._shown_tags.__getitem__, self.tag_ids[first:last].tolist())
        return list(zip(words, tags, strict=True))

    def select(self, sentences: np.ndarray) -> "Corpus":
        """Some sentences, with only the types that they use. They are no longer a named split."""
        lengths = np.diff(self.bounds)[sentences]
        bounds = ints(np.append(0, lengths.cumsum()))
        tokens = np.arange(bounds[-1]) + np.repeat(self.bounds[sentences] - bounds[:-1], lengths)
        written = self.written and tuple(self.written[i] for i in np.asarray(sentences).tolist())
        return self.of_tokens(tokens, bounds, written or None)

    def of_tokens(
        self, tokens: np.ndarray, bounds: Ints, written: tuple[Written, ...] | None = None
    ) -> "Corpus":
        """A corpus of some of the tokens, with their columns, in sentences of these bounds."""
        words, word_ids = _used_types(self.words, self.word_ids[tokens])
        tags, tag_ids = _used_types(self.fine_tags, self.tag_ids[tokens])
        taken = {
            name: used_labels(ids[tokens], names) for name, (ids, names) in self.columns.items()
        }
        columns = {name: labels for name, labels in taken.items() if labels.names}
        return Corpus(
            words, tags, word_ids, tag_ids, bounds, self.name, written=written, columns=columns
        )

    def where(self, token: int) -> str:
        """Where a token stands, for a message: its file and line, if `load` kept those."""
        if (places := self.columns.get(PLACE)) and places.ids[token] >= 0:
            return places.names[places.ids[token]]
        sentence = int(np.searchsorted(self.bounds, token, "right"))
        return ", ".join(filter(None, [self.name, f"sentence {sentence}"]))


def concatenated(parts: Sequence[Corpus]) -> Corpus:
    """Some corpora end to end. The tokens of one that lacks a column have no value in it."""
    if len(parts) == 1:
        return parts[0]
    word_ids, words = _pool([Labels(part.word_ids, part.words) for part in parts])
    tag_ids, tags = _pool([Labels(part.tag_ids, part.fine_tags) for part in parts])
    bounds = ints(np.concatenate([[0], *(np.diff(part.bounds) for part in parts)]).cumsum())
    columns = {
        name: Labels(*_pool([part.columns.get(name) or _no_labels(part) for part in parts]))
        for name in dict.fromkeys(name for part in parts for name in part.columns)
    }
    written = None
    if any(part.written for part in parts):
        written = tuple(one for part in parts for one in part.written or [Written()] * len(part))
    return Corpus(words, tags, word_ids, tag_ids, bounds, written=written, columns=columns)


def _no_labels(corpus: Corpus) -> Labels:
    return Labels(np.full_like(corpus.word_ids, -1), [])


def _pool(parts: list[Labels]) -> tuple[Ints, list[str]]:
    numbers: dict[str, int] = {}
    renumbered = [
        ints([*(numbers.setdefault(name, len(numbers)) for name in names), -1])[ids]
        for ids, names in parts
    ]
    return np.concatenate([ints([]), *renumbered]), list(numbers)


def checked(corpus: Corpus) -> Corpus:
    """The corpus, if it has sentences and not too many tags."""
    where = f"{corpus.name}: " if corpus.name else ""
    if not corpus:
        raise DataError(f"{where}there are no sentences.")
    if len(corpus.fine_tags) > MAX_TAGS:
        raise DataError(
            f"{where}there are {len(corpus.fine_tags):,} distinct tags, and the limit is "
            f"{MAX_TAGS:,}. Check that the words and the tags are not swapped."
        )
    return corpus


def without_traces(corpus: Corpus) -> Corpus:
    """The corpus less the traces that NLTK's `tagged_sents()` keeps."""
    if TRACE not in corpus.fine_tags:
        return corpus
    kept = corpus.tag_ids != corpus.fine_tags.index(TRACE)
    bounds = ints(np.unique(np.append(0, kept.cumsum())[corpus.bounds]))
    return checked(corpus.of_tokens(kept, bounds))


def merge_types(types: list[str], ids: Ints) -> tuple[list[str], Ints]:
    """Drop repeats from a list of types, and renumber the ids that index it."""
    if len(set(types)) == len(types):
        return types, ids
    numbers: dict[str, int] = {}
    renumbered = ints([numbers.setdefault(name, len(numbers)) for name in types])
    return list(numbers), renumbered[ids]


def used_labels(ids: np.ndarray, names: Sequence[str]) -> Labels:
    """Labels with only the names that some token has, in order of first appearance."""
    renumbered = np.full(len(ids), -1, np.int32)
    used, renumbered[ids >= 0] = _used_types(names, ids[ids >= 0])
    return Labels(renumbered, used)


def _used_types(types: Sequence[str], ids: Ints) -> tuple[list[str], Ints]:
    used, firsts, inverse = np.unique(ids, return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    return [types[i] for i in used[order].tolist()], ints(np.argsort(order)[inverse])


class _PairNumbers(dict[tuple[str, str], int]):
    """Numbers each distinct pair, checking it only the first time that it is seen."""

    def __init__(self, unchecked: bool) -> None:
        self._unchecked = unchecked

    def of(self, sentence: Iterable[tuple[str, str]]) -> list[int]:
        if isinstance(sentence, str) or not isinstance(sentence, Iterable):
            raise DataError(f"expected a list of (word, tag) pairs but found {sentence!r:.60}.")
        pairs = list(sentence)
        if len(pairs) > MAX_SENTENCE_TOKENS:
            raise DataError(f"it is longer than the limit of {MAX_SENTENCE_TOKENS:,} tokens.")
        try:
            return list(map(self.__getitem__, pairs))
        except TypeError:  # pairs that are lists, as from JSON, cannot be keys
            return [self[_checked_pair(pair, self._unchecked)] for pair in pairs]

    def __missing__(self, pair: tuple[str, str]) -> int:
        return self.setdefault(_checked_pair(pair, self._unchecked), len(self))


def _checked_pair(pair: object, unchecked: bool) -> tuple[str, str]:
    match pair:
        case [word, None] if unchecked:
            return _checked_pair((word, ""), unchecked)
        case [str(word), str(tag)] if word and (tag or unchecked):
            try:
                longest = max(len(word.encode()), len(tag.encode()))
            except UnicodeEncodeError:
                raise DataError(f"{pair!r:.60} is not valid Unicode.") from None
            if longest > MAX_TOKEN_BYTES:
                raise DataError(f"a token is longer than the limit of {MAX_TOKEN_BYTES:,} bytes.")
            return word, tag
    raise DataError(f"expected a (word, tag) pair of non-empty strings but found {pair!r:.60}.")
