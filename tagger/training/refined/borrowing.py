"""Borrowed words: rows for tokens that a corpus never wrote, made from the rows of those it did.

A borrowed word may need to print another tag than its lender, as "n't" does. It then gets a *copied
state*, which has the transitions of the original and tags of its own. Neither changes any
probability. `borrowing_rules.py` says which tokens borrow from which.
"""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from corpora import tagsets
from tagger.base.arrays import Array, IntArray, offsets
from tagger.base.tokens import tidy
from tagger.models.metadata import About, Tagset
from tagger.models.refined.candidates import unusual
from tagger.models.refined.model import CAPITAL, SMALL
from tagger.models.refined.token_kinds import host_of, kind_of
from tagger.training.counts import Counts
from tagger.training.refined import borrowing_rules
from tagger.training.refined.borrowing_rules import Choices, Like
from tagger.training.refined.emissions import Rows

ENOUGH = 10  # tokens of a word, or words of a kind, above which the corpus needs no help
SHORT, SHORT_SHARE = 2, 0.2  # a word this short gets less weight: "ca" must not claim "CA"
COMMONEST = 50  # words that show a corpus's language

Row = dict[int, float]  # a word's states, and its emission from each


class _Entry(NamedTuple):
    word: str
    shortlist: Row
    rest: Row
    scored: bool


class Borrowed(NamedTuple):
    """The words and the states that come after the corpus's own."""

    words: list[str]
    rows: Rows
    scored: Array  # (words,) bool
    detours: IntArray  # as in `Lexicon`
    originals: IntArray  # (copied states,)
    owners: IntArray  # (copied states,) the word that each was first made for
    tagsets: dict[str, Tagset]  # of all the states


def respellings(words: Sequence[str]) -> dict[str, int]:
    """Other spellings of some of these words, such as “ for ``, each with its word's place."""
    places = {word: place for place, word in enumerate(words)}
    return {spelling: found[0] for spelling, found in _respellings(places).items()}


def borrow(lender: "Lender") -> Borrowed:
    places = lender.places
    respelt = _respellings(places)
    entries = [
        _Entry(spelling, *lender.rows(found), lender.is_scored(found))
        for spelling, found in respelt.items()
    ]
    firsts = {spelling: len(places) + i for i, spelling in enumerate(respelt)}

    # A token that has a row already keeps it for perplexity, and is tagged from its new one.
    detours = {}
    for token, choices in _wanted(lender.about, lender.counts).items():
        place = len(places) + len(entries)
        if row := lender.lend(token, choices, place):
            own = [places[token]] if token in places else respelt.get(token, [])
            mixed = [] if token in borrowing_rules.OPENING_QUOTES else own
            entries.append(_Entry(token, *lender.rows(mixed, row), False))
            if own:
                detours[places.get(token, firsts.get(token))] = place
    for spelling, found in respelt.items():
        if len(found) == 1 and found[0] in detours:
            detours.setdefault(firsts[spelling], detours[found[0]])

    return Borrowed(
        words=[entry.word for entry in entries],
        rows=_rows(entries),
        scored=np.array([entry.scored for entry in entries], bool),
        detours=np.array([*detours.items()], np.int32).ravel(),
        originals=np.array([state for state, _ in lender.copies], np.int32),
        owners=np.array(lender.owners, np.int32),
        tagsets={
            target: _with_tags(tagset, [tags[i] for _, tags in lender.copies])
            for i, (target, tagset) in enumerate(lender.tagsets.items())
        },
    )


def _respellings(places: dict[str, int]) -> dict[str, list[int]]:
    """Each missing spelling and the words that it may be: " is both `` and ''."""
    found: dict[str, list[int]] = {}
    for family in borrowing_rules.MARKS:
        for place in [places[mark] for mark in family if mark in places][:1]:
            for mark in family:
                found.setdefault(mark, []).append(place)
    for word in [word for word in places if "\\" in word or not word.isascii()]:
        typed = tidy(word)
        for escape, plain in borrowing_rules.ESCAPES.items():
            typed = typed.replace(escape, plain)
        found.setdefault(typed, [places[word]])
    return {spelling: some for spelling, some in found.items() if spelling not in places}


def _wanted(about: About, counts: Counts) -> dict[str, Choices]:
    """The tokens and kinds that this corpus needs help with."""
    vocabulary, clitics = counts.vocabulary, tuple(about.conventions["clitics"])
    seen = dict(zip(vocabulary.words, counts.word_counts.tolist(), strict=True))
    english = set(vocabulary.words[:COMMONEST]) >= borrowing_rules.ENGLISH_SIGNS
    rare = [word for _, word in unusual(vocabulary.joined, bool(clitics)) if seen[word] < ENOUGH]
    kinds = Counter(map(kind_of, rare))
    # In a corpus that splits clitics off, a rare whole "it's" is a slip for "its". Trust the host.
    slips = {word: [[Like(host)]] for word in rare if (host := host_of(word, clitics))}
    wanted = {
        token: choices
        for token, choices in (
            slips | borrowing_rules.NEUTRAL | (borrowing_rules.ENGLISH if english else {})
        ).items()
        if seen.get(token, kinds[token]) < ENOUGH
    }
    if english and about.scheme == "brown":
        wanted |= {token: [likes] for token, likes in borrowing_rules.BROWN.items()}
    return wanted


class Lender:
    """Makes rows out of those of the corpus's words, and notes the states that must be copied."""

    def __init__(
        self,
        about: About,
        counts: Counts,
        printed: dict[str, Tagset],
        words: Array,
        rows: Rows,
        open_states: IntArray,
        log_sizes: Array,
    ) -> None:
        """`words` are those that the model keeps. The open states are the guesser's."""
        self.about, self.counts, self.tagsets = about, counts, printed
        spelt = counts.vocabulary.words
        self.places = {spelt[word]: place for place, word in enumerate(words.tolist())}
        self.copies: dict[tuple[int, tuple[str, ...]], int] = {}  # by original and printed tags
        self.owners: list[int] = []
        self._seen = counts.word_counts[words]
        self._rows, self._starts = rows, offsets(rows.sizes)
        self._log_sizes = dict(zip(open_states.tolist(), log_sizes.tolist(), strict=True))
        self._borrowed = cache(self._borrow)

    def is_scored(self, places: list[int]) -> bool:
        return bool(self._seen[places].min() >= self.about.min_count)

    def rows(self, places: list[int], *more: Row) -> tuple[Row, Row]:
        """The shortlist of a token that is any one of these words or rows, and the rest."""
        whole = _sum(*more, *(self._row(place, self._rows.sizes) for place in places))
        short = _sum(*more, *(self._row(place, self._rows.short_sizes) for place in places))
        return {state: whole.pop(state) for state in short}, whole

    def _row(self, place: int, sizes: IntArray) -> Row:
        cells = slice(self._starts[place], self._starts[place] + sizes[place])
        states, emissions = self._rows.states[cells], self._rows.emissions[cells]
        return dict(zip(states.tolist(), emissions.tolist(), strict=True))

    def lend(self, token: str, choices: Choices, owner: int) -> Row:
        """The row of the first choice that the corpus can supply, which may be none."""
        likes = next((likes for likes in choices if self._supplies(likes)), [])
        share = SHORT_SHARE if len(token) <= SHORT and token.isalpha() else 1.0
        return _sum(
            *(
                {self._printing(state, like, token, owner): share * like.seen * emission}
                for like in likes
                for state, emission in self._borrowed(like.word, like.tag).items()
            )
        )

    def _supplies(self, likes: list[Like]) -> bool:
        scheme = self.about.scheme
        return any(self._borrowed(like.word, like.tag) for like in likes) and all(
            scheme != "other" and tagsets.convert(like.prints, None, scheme, target)
            for like in likes
            if like.prints
            for target in self.tagsets
        )

    def _borrow(self, word: str, tag: str) -> Row:
        """The states of a word that have the tag asked for, weighed as for one token of it."""
        if word in (borrowing_rules.RARE, borrowing_rules.RARE_CAPITAL):
            owner = SMALL if word == borrowing_rules.RARE else CAPITAL
            sizes, owners = self._log_sizes, self.counts.state_owners
            states = [one for one in sizes if owners[one] == owner and self._has_tag(one, tag)]
            largest = sorted(states, key=sizes.__getitem__)[-1:]
            return {state: float(np.exp(-sizes[state])) for state in largest}
        if (place := self.places.get(word)) is None:
            return {}
        shortlist = self.rows([place])[0].items()
        count = int(self._seen[place])
        return {state: p / count for state, p in shortlist if self._has_tag(state, tag)}

    def _has_tag(self, state: int, tag: str) -> bool:
        named = (self.tagsets.get(target) for target in ("native", "upos"))
        return not tag or any(one and one.names[one.tags[state]].upper() == tag for one in named)

    def _printing(self, state: int, like: Like, token: str, owner: int) -> int:
        """The state, or a copy of it that prints the tags asked for."""
        word, scheme = borrowing_rules.EXAMPLES.get(token, token), self.about.scheme
        usual, tags = [], []
        for target, tagset in self.tagsets.items():
            usual.append(tagset.names[tagset.tags[state]])
            converted = like.prints and tagsets.convert(like.prints, word, scheme, target)
            if target == "native" and scheme != "brown" and converted not in tagset.names:
                converted = None  # only Brown's tags are extended, as it splits off no clitic
            exception = {"upos": like.upos, "penn": like.penn}.get(target)
            tags.append(exception or converted or usual[-1])
        if tags == usual:
            return state
        if (key := (state, tuple(tags))) not in self.copies:
            self.copies[key] = len(self.counts.state_owners) + len(self.copies)
            self.owners.append(owner)
        return self.copies[key]


def _sum(*rows: Row) -> Row:
    total: Row = {}
    for row in rows:
        for state, emission in row.items():
            total[state] = total.get(state, 0.0) + emission
    return total


def _rows(entries: list[_Entry]) -> Rows:
    rows = [entry.shortlist | entry.rest for entry in entries]
    return Rows(
        np.array([len(row) for row in rows], np.int32),
        np.array([len(entry.shortlist) for entry in entries], np.int32),
        np.array([state for row in rows for state in row], np.int32),
        np.array([emission for row in rows for emission in row.values()], float),
    )


def _with_tags(tagset: Tagset, tags: list[str]) -> Tagset:
    names = list(dict.fromkeys([*tagset.names, *tags]))
    return Tagset(names, np.append(tagset.tags, np.array([*map(names.index, tags)], np.int32)))
