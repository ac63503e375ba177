"""Cut running text into words by tagging its characters. Model files depend on the features here.

A *character* is a letter or a sign with its combining marks. The model cuts the text into *pieces*.
A piece is a word, or else a few words that are not spelt as they are written.
"""

import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from corpora.batch import Batch
from corpora.tokenizer import with_forms
from corpora.tokenizer.scanner import outline, restore
from corpora.tokenizer.tokenizer import to_outline
from tagger.base.arrays import Array, IntArray, offsets
from tagger.base.hashing import Keys, combine, fingerprints, intern
from tagger.base.tokens import keys_of, pack
from tagger.models.segmenter.characters import (
    INSIDE,
    OPEN,
    TOKEN,
    WORD,
    Characters,
    WordList,
    best_labels,
    label_scores,
    slots_of,
)
from tagger.models.segmenter.features import Templates

SLICE = 4_000  # characters that are tagged together, so that their arrays stay in the cache
LONGEST_STRETCH = 20_000  # characters; a longer sentence is cut at the rules' next token
LONGEST_WORD = 12  # characters in a word that is looked up
ACCENT = 200  # from this combining class up, a mark that does not compose is no part of a spelling
NO_KIND = -1  # of a gap that is always left to the rules
FACTOR = 0x9E3779B97F4A7C15  # of the polynomial hash of a run of characters

# Character 0 is the one to be labelled. "starts" and "ends" describe the longest known word that
# starts or ends with a character, and "covers" the longest that has it inside. "head" and "tail"
# are the parts of the rules' token before a character, and from it on.
NEAR = [
    *["char-2", "char-1", "char0", "char1", "char2", "char-2 char-1", "char-1 char0"],
    *["char0 char1", "char1 char2", "char-1 char1", "char-1 char0 char1"],
    *["char-2 char-1 char0", "char0 char1 char2"],
    *["starts0", "ends0", "covers0", "starts1", "ends-1", "starts0 ends-1", "starts1 ends0"],
    *["char0 starts1", "char0 ends-1", "char0 reach0", "reach0 reach1", "reach-1 reach0"],
    *["head0 char0", "tail0", "tail1 gap1"],
]
GENERAL = [
    *["class-1 class0 class1", "class-2 class-1 class0 class1 class2", "gap0 gap1 gap2 class0"],
    *["char0 gap0 gap1", "char0 class-1 class1", "same-1 same0 same1 twin0 twin1"],
    *[
        "usual-1 usual0",
        "usual0 usual1",
        "usual-1 usual0 usual1",
        "usual-2 usual-1",
        "usual1 usual2",
    ],
    *["char0 usual1", "char0 usual-1", "char1 usual0", "char-1 usual0"],
]
# The second spelling's columns end in '.
BARE = [" ".join(name + "'" for name in template.split()) for template in NEAR]
TEMPLATES = Templates(*GENERAL, *NEAR), Templates(*GENERAL, *NEAR, *BARE)


class Pieces(NamedTuple):
    batch: Batch
    inner: IntArray  # where those start in the text that go on with the token before
    minor: IntArray  # and those that are seldom a token's main word

    def in_tokens(
        self, shown: Batch, read: Batch, main: Array | None
    ) -> tuple[Batch, Batch, Array]:
        """The words of these pieces, each with its whole token's span, and which are main words."""
        starts, ends = shown.spans()
        begins = (np.diff(starts, prepend=-1) > 0) & ~np.isin(starts, self.inner)
        firsts, tokens = np.flatnonzero(begins), begins.cumsum() - 1
        written = starts[firsts][tokens], ends[np.append(firsts[1:], len(starts)) - 1][tokens]
        major = ~np.isin(starts, self.minor)
        shown, read = replace(shown, written=written), replace(read, written=written)
        return shown, read, major if main is None else major & main


@lru_cache(maxsize=1 << 15)
def _views(character: bytes) -> tuple[str, str, str, str]:
    """A character as it is spelt, its bare letter, its class, and its kind beside a gap."""
    typed = unicodedata.normalize("NFKC", character.decode(errors="replace")).lower()
    first, category = typed[0], unicodedata.category(character.decode(errors="replace")[0])
    spelt = "".join(
        one
        for one in typed
        if unicodedata.combining(one) < ACCENT and unicodedata.category(one) != "Cf"
    )
    script = unicodedata.name(first, "").partition(" ")[0] if category[0] == "L" else ""
    kind = script or (category if category[0] == "N" else first)
    traits = f"{category[0] in 'LN' and category}{script}{first.isnumeric()}{spelt != typed}"
    return spelt, first, traits, kind


class Text:
    """The characters of a batch that came from `tokenize`, and has at least one token."""

    def __init__(self, batch: Batch) -> None:
        line, shifts, _ = outline(batch.text[: batch.spans()[1][-1]])
        codes = np.frombuffer(line, np.uint8)
        places = np.flatnonzero((codes != ord(" ")) & (codes != ord("\n"))).astype(np.int32)
        firsts = np.append(places.searchsorted(to_outline(batch.spans()[0], shifts)), len(places))
        self.firsts = firsts.astype(np.int32)  # (tokens + 1,) each token's first character
        self.bounds = self.firsts[batch.bounds]
        self.starts, self.ends = places.copy(), places + 1
        restore(self.starts.data, shifts.data)
        restore(self.ends.data, shifts.data)

        types, examples = intern(fingerprints(batch.text, self.starts, self.ends))
        spans = zip(self.starts[examples].tolist(), self.ends[examples].tolist(), strict=True)
        views = zip(*(_views(batch.text[start:end]) for start, end in spans), strict=True)
        self.spelt, self.bare, self.classes, kinds = (
            keys_of(pack([*views])).reshape(4, -1).take(types, 1)
        )

        # These are of the gap before each character.
        spaces = np.diff(places, prepend=places[0] - 1) - 1
        self.spaced = spaces > 0
        self.ruled = np.full(len(places), INSIDE, np.int32)
        self.ruled[firsts[:-1]] = TOKEN
        self.kinds = combine(combine(np.roll(kinds, 1), self.ruled + self.spaced << 32), kinds)
        settled = np.append(spaces > 1, True) | self._in_address(codes, places)
        self.stretches = self._stretches()
        settled[self.stretches] = True
        self.kinds[settled[:-1]] = NO_KIND

    def _stretches(self) -> IntArray:
        """The bounds of what is tagged as a sentence. A huge one is cut up, to bound memory."""
        bounds = np.unique(self.bounds)
        huge = np.flatnonzero(np.diff(bounds) > LONGEST_STRETCH)
        cuts = (np.arange(bounds[one], bounds[one + 1], LONGEST_STRETCH) for one in huge)
        at_tokens = [self.firsts[self.firsts.searchsorted(some)] for some in cuts]
        return np.unique(np.concatenate([bounds, *at_tokens])) if at_tokens else bounds

    def _in_address(self, codes: Array, places: IntArray) -> Array:
        """Whether each gap is in or beside a link, an e-mail address or a broken word."""
        slashes = (codes[places] == ord("/")) & (codes[places + 1] == ord("/"))
        signs = (self.spaced | (codes[places] == ord("@")) | slashes) & (self.ruled == INSIDE)
        whole = np.logical_or.reduceat(signs, self.firsts[:-1]).repeat(np.diff(self.firsts))
        return np.append(whole, False) | np.append(False, whole)

    def fixed(self, model: Characters) -> IntArray:
        """Each gap as the rules have it, or OPEN if the model decides: (characters + 1,)."""
        is_open = (model.open_index.find(self.kinds) >= 0) & (self.kinds != NO_KIND)
        return np.append(np.where(is_open, OPEN, self.ruled), TOKEN).astype(np.int32)

    def slices(self, start: int, end: int) -> Iterator[tuple[slice, IntArray]]:
        """The sentences between two characters, a few at a time: their span, and bounds in it."""
        bounds = self.stretches[(start <= self.stretches) & (self.stretches <= end)]
        first = 0
        while first < len(bounds) - 1:
            last = max(first + 1, int(bounds.searchsorted(bounds[first] + SLICE)) - 1)
            yield slice(bounds[first], bounds[last]), bounds[first : last + 1] - bounds[first]
            first = last


class Runs:
    """The key of any run of some characters, from two of their running sums."""

    def __init__(self, keys: Keys) -> None:
        factors = np.full(len(keys) + 1, FACTOR, np.uint64)
        self._sums = np.append(
            np.uint64(0), (keys.view(np.uint64) * factors.cumprod()[:-1]).cumsum()
        )
        self._inverses = np.full_like(factors, pow(FACTOR, -1, 2**64)).cumprod()

    def keys(self, starts: Array, ends: Array) -> Keys:
        sums = (self._sums[ends] - self._sums[starts]) * self._inverses[starts]
        return (sums >> np.uint64(1)).view(np.int64)


def features(model: Characters, text: Text, part: slice, bounds: IntArray, fixed: IntArray) -> Keys:
    """(templates, characters), for some whole sentences. `fixed` is that of the whole text."""
    places = np.arange(bounds[-1])
    cut = np.append(text.ruled[part] == TOKEN, True)
    edges, tokens = np.flatnonzero(cut), cut[:-1].cumsum()
    settled = np.flatnonzero(fixed[part.start : part.stop + 1] == TOKEN)
    limits = settled[settled.searchsorted(places, "right")]  # no word goes past such a gap
    # The sentences are laid out with room between them, so that no feature sees into the next.
    spread = places + 2 * np.arange(1, len(bounds)).repeat(np.diff(bounds))
    columns: dict[str, Array] = {}

    def add(name: str, values: Array, steps: range, mark: str = "") -> None:
        padded = np.full(spread[-1] + 3, -1, np.int64)
        padded[spread] = values
        for step in steps:
            columns[f"{name}{step}{mark}"] = padded[spread + step] if step else values

    add("class", text.classes[part], range(-2, 3))
    gaps = text.ruled[part] + text.spaced[part]
    gaps[bounds[:-1]] = TOKEN + 1  # whatever came before the sentence
    add("gap", gaps, range(3))
    columns["gap1'"] = columns["gap1"]
    for words, keys, mark in zip(
        model.word_lists, (text.spelt, text.bare), ("", "'"), strict=False
    ):
        runs = Runs(keys[part])
        add("char", keys[part], range(-2, 3), mark)
        add("head", runs.keys(edges[tokens - 1], places), range(1), mark)
        add("tail", runs.keys(places, edges[tokens]), range(2), mark)
        starts, ends, covers = _known_words(words, runs, cut, limits)
        add("starts", starts, range(2), mark)
        add("ends", ends, range(-1, 1), mark)
        add("covers", covers, range(1), mark)
        add("reach", starts >> 8 << 16 | ends >> 8 << 8 | covers >> 8, range(-1, 2), mark)
    found = model.usual.index.find(text.spelt[part])
    add("usual", np.append(model.usual.tags, -2)[found], range(-2, 3))
    add("same", columns["char0"] == columns["char-1"], range(-1, 2))
    add("twin", columns["char0"] == columns["char-2"], range(2))
    return TEMPLATES[len(model.word_lists) - 1].features(columns)


def _known_words(words: WordList, runs: Runs, cut: Array, limits: Array) -> Array:
    """The longest listed word that starts with, ends with and covers each character: (3, those).

    Each is a number for its length, its tag, and whether its far end is a `cut` of the rules; or 0.
    """
    starts, ends, covers = found = np.zeros((3, len(limits)), np.int64)
    firsts = np.arange(len(limits))
    for length in range(1, LONGEST_WORD + 1):
        if not len(firsts := firsts[firsts + length <= limits[firsts]]):
            break
        places = words.index.find(runs.keys(firsts, firsts + length))
        at, size = firsts[places >= 0], 2 * min(length, 6)
        tags = words.tags[places[places >= 0]]
        starts[at] = 256 * (size + cut[at + length]) + tags
        ends[at + length - 1] = 256 * (size + cut[at]) + tags
        for step in range(1, length - 1 if len(at) else 0):
            covers[at + step] = 256 * size + tags
    return found


def cut_into_pieces(model: Characters, batch: Batch) -> Pieces:
    """The pieces of a batch of running text, in place of its tokens."""
    if not len(batch.starts):
        return Pieces(batch, batch.starts, batch.starts)
    text = Text(batch)
    fixed, labels = text.fixed(model), np.empty(len(text.starts), np.int32)
    for part, bounds in text.slices(0, len(labels)):
        slots = slots_of(features(model, text, part, bounds, fixed), model.table)
        scores = label_scores(model.table, model.shapes, slots, fixed[part.start : part.stop + 1])
        labels[part] = best_labels(scores, model.transitions, bounds)
    gaps = np.where(fixed[:-1] == OPEN, model.shapes[labels] // 3, fixed[:-1])
    firsts = np.flatnonzero(gaps != INSIDE)
    lasts = np.append(firsts[1:], len(gaps)) - 1
    spaces = offsets(text.spaced)
    spaced = np.flatnonzero(spaces[lasts + 1] > spaces[firsts + 1])
    starts, bounds = text.starts[firsts], firsts.searchsorted(text.bounds).astype(np.int32)
    inner = (gaps[firsts] == WORD) & ~text.spaced[firsts]
    pieces = with_forms(batch, starts, text.ends[lasts], bounds, spaced)
    return Pieces(pieces, starts[inner], starts[model.minor[labels[lasts]]])
