"""The benchmark's texts, all but one made from Brown.

A long text repeats the dev and test splits. Each repeat respells the words that training did not
see, so that new words keep arriving at their real rate and no cache of guesses stays warm.
"""

import json
import random
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import count
from pathlib import Path
from xml.sax.saxutils import escape

import corpora
import tagger
from corpora.caching import cached_property
from scripts import gold
from scripts.gold import words_of
from scripts.models import Tagged, universal

KINDS = ("aeiou", "bcdfghjklmnpqrstvwxyz", "0123456789")
ENDING = 3  # letters that a respelt word keeps, with its shape, so that it is guessed as before
PARAGRAPH = 5  # sentences
DOCUMENT = 2000  # characters
TYPED = {"``": "“", "''": "”"}
OPENING, CLOSING = {"``", "(", "["}, {"''", ")", "]", ".", ",", ";", ":", "?", "!"}


def respell(words: Iterable[str], repeat: int) -> dict[str, str]:
    """Swap vowels for vowels, consonants for consonants and digits for digits, but for repeat 0."""
    shuffler = random.Random(repeat)
    old = "".join(KINDS)
    new = "".join("".join(shuffler.sample(kind, len(kind))) for kind in KINDS) if repeat else old
    table = str.maketrans(old + old.upper(), new + new.upper())
    cuts = {word: max(2, len(word) - ENDING) for word in words}
    return {word: word[:cut].translate(table) + word[cut:] for word, cut in cuts.items()}


def as_tokens(sentences: list[list[str]]) -> list[str]:
    """The words, and what comes between them, of a file with a sentence a line."""
    return [
        piece
        for words in sentences
        for i, word in enumerate(words, 1)
        for piece in (word, " " if i < len(words) else "\n")
    ]


def as_prose(sentences: list[list[str]]) -> list[str]:
    """The pieces of sentences as they are typed: in paragraphs, with punctuation set close."""
    pieces = []
    for number, words in enumerate(sentences, 1):
        for word, following in zip(words, [*words[1:], None], strict=True):
            close = following and (word in OPENING or following in CLOSING)
            pieces += [TYPED.get(word, word), "" if close else " "]
        if number % PARAGRAPH == 0 or number == len(sentences):
            pieces[-1] = "\n\n"
    return pieces


def documents(sentences: list[list[str]]) -> Iterator[list[str]]:
    """The pieces of `as_prose`, cut at the end of a sentence once they are long enough."""
    start = size = 0
    for end, words in enumerate(sentences, 1):
        size += len("".join(as_prose([words]))) - 1  # a space follows it, and not a blank line
        if size >= DOCUMENT or end == len(sentences):
            yield as_prose(sentences[start:end])
            start, size = end, 0


def as_plain_documents(sentences: list[list[str]]) -> list[str]:
    return [piece for pieces in documents(sentences) for piece in pieces]


def as_jsonl(sentences: list[list[str]]) -> list[str]:
    pieces = []
    for document in documents(sentences):
        escaped = (json.dumps(piece, ensure_ascii=False)[1:-1] for piece in document)
        pieces += ['{"text": "', *escaped, '"}\n']
    return pieces


def as_xml_paragraphs(sentences: list[list[str]]) -> list[str]:
    return [piece for one in documents(sentences) for piece in ("<p>", *map(escape, one), "</p>\n")]


def first(sentences: list[list[str]], tokens: int) -> list[list[str]]:
    """The fewest leading sentences that hold this many tokens, or all of them."""
    for number, words in enumerate(sentences, 1):
        if (tokens := tokens - len(words)) <= 0:
            return sentences[:number]
    return sentences


class Data:
    """Brown's splits, and files made from them on demand. A quick run has a twentieth of each."""

    def __init__(self, folder: Path, quick: bool) -> None:
        self.folder, self.quick = folder, quick
        self.shrink = 20 if quick else 1
        self.native = list(corpora.load("brown", "train")[:: self.shrink])
        self.train = universal(self.native)
        self.dev, self.test = (
            universal(corpora.load("brown", split)[:: self.shrink]) for split in ("dev", "test")
        )
        self.counts = Counter(word for sentence in self.train for word, _ in sentence)
        self.rare = {word for word, seen in self.counts.items() if seen == 1}
        self.held_out = words_of(self.dev + self.test)
        random.Random(0).shuffle(self.held_out)  # so that any part of it has every genre
        self.held_out_tokens = sum(map(len, self.held_out))
        self.unknown = {word for words in self.held_out for word in words} - set(self.counts)

    def rounds(self, full: int) -> int:
        return 1 if self.quick else full

    def model(self, order: int = 2) -> Path:
        """The file of a refined model."""
        if not (path := self.folder / f"order-{order}.hmm").exists():
            tagger.train(self.native, order=order, tagset="universal").save(path)
        return path

    @cached_property
    def sentence(self) -> Path:
        (path := self.folder / "sentence").write_text("Time flies like an arrow .\n")
        return path

    def samples(self, tokens: int) -> Iterator[list[list[str]]]:
        """Lists of sentences, each of about this many tokens, and with new words of its own."""
        tokens //= self.shrink
        repeats = self._repeats(as_tokens(first(self.held_out, tokens)), self.unknown)
        while True:
            text = "".join(next(repeats) for _ in range(self._times(tokens)))
            yield [line.split(" ") for line in text.splitlines()]

    def text(self, tokens: int, layout: Callable[[list[list[str]]], list[str]] = as_tokens) -> Path:
        """A file of about this many tokens."""
        name, times = f"{tokens}.{layout.__name__}", self._times(tokens // self.shrink)
        pieces = layout(first(self.held_out, tokens // self.shrink))
        return self._write(name, self._repeats(pieces, self.unknown), times)

    def modern(self) -> Path | None:
        """`english-text`, a sentence per line. Unlike the others, it does not repeat."""
        if not (folder := gold.data("english-text")):
            return None
        with (path := self.folder / "modern.tokens").open("w", encoding="utf-8") as file:
            for source in sorted(folder.glob("*.txt.gz")):
                paragraphs = gold.read_text(source).split("\n")[:: self.shrink]
                file.writelines(as_tokens(tagger.tokenize("\n\n".join(paragraphs))))
        return path

    def xml(self, tokens: int) -> Path:
        (path := self.folder / f"{tokens}.xml").write_bytes(
            b"<text>\n" + self.text(tokens, as_xml_paragraphs).read_bytes() + b"</text>\n"
        )
        return path

    def tsv(self, name: str, sentences: Tagged, times: int = 1) -> Path:
        """A training file. Each repeat respells the words seen once."""
        pieces = []
        for sentence in sentences:
            pieces += [piece for word, tag in sentence for piece in (word, f"\t{tag}\n")] + ["\n"]
        return self._write(f"{name}.tsv", self._repeats(pieces, self.rare), times)

    def untagged(self, times: int) -> Path:
        """A training file with no tags, a sentence per line."""
        pieces = as_tokens(words_of(self.train))
        return self._write(f"untagged-{times}.tokens", self._repeats(pieces, self.rare), times)

    def _times(self, tokens: int) -> int:
        return max(1, round(tokens / self.held_out_tokens))

    def _repeats(self, pieces: list[str], changing: set[str]) -> Iterator[str]:
        places = [(i, piece) for i, piece in enumerate(pieces) if piece in changing]
        for repeat in count():
            spellings = respell(changing, repeat)
            for i, word in places:
                pieces[i] = spellings[word]
            yield "".join(pieces)

    def _write(self, name: str, repeats: Iterator[str], times: int) -> Path:
        if not (path := self.folder / name).exists():
            with path.open("w", encoding="utf-8") as file:
                file.writelines(next(repeats) for _ in range(times))
        return path
