"""Entries for tokens that a corpus never wrote, borrowed from those that it did."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from corpora import tagsets
from tagger.base.arrays import Array, offsets
from tagger.base.tokens import tidy
from tagger.models.metadata import Tagset
from tagger.models.refined.backoff import BackoffTransitions, Views
from tagger.models.refined.lexicon import Lexicon
from tagger.models.refined.model import CAPITAL, SMALL, RefinedModel
from tagger.models.refined.packed_bigram import BigramTransitions
from tagger.models.refined.token_kinds import host_of, kind_of, unusual
from tagger.models.vocabulary import Vocabulary
from tagger.training.refined import borrowing_rules
from tagger.training.refined.borrowing_rules import Choices, Like

ENOUGH = 10  # tokens of a word, or words of a kind, for the corpus to speak for itself
SHORT, SHORT_SHARE = 2, 0.2  # a word this short is often an abbreviation in another case: CA
COMMONEST = 50  # words that show a corpus's language

Row = dict[int, float]  # a word's states, and its emission from each


class _Entry(NamedTuple):
    word: str
    shortlist: Row
    rest: Row
    scored: bool


def respellings(words: Sequence[str]) -> dict[str, int]:
    """Other spellings of some of these words, such as “ for ``, each with its word's place."""
    places = {word: place for place, word in enumerate(words)}
    return {spelling: found[0] for spelling, found in _respellings(places).items()}


def with_stand_ins(model: RefinedModel) -> RefinedModel:
    """The model, with more words and states after those of its corpus."""
    lender = _Lender(model)
    places = lender.places
    respelt = _respellings(places)
    entries = [
        _Entry(spelling, *lender.rows(found), bool(model.lexicon.scored[found].all()))
        for spelling, found in respelt.items()
    ]
    firsts = {spelling: len(places) + i for i, spelling in enumerate(respelt)}

    # A token that has a row already keeps it for perplexity, and is tagged from its new one.
    detours = {}
    for token, choices in _wanted(model, places).items():
        place = len(places) + len(entries)
        if row := lender.lend(token, choices, place):
            own = [places[token]] if token in places else respelt.get(token, [])
            entries.append(_Entry(token, *lender.rows(own, row), False))
            if own:
                detours[places.get(token, firsts.get(token))] = place
    for spelling, found in respelt.items():
        if len(found) == 1 and found[0] in detours:
            detours.setdefault(firsts[spelling], detours[found[0]])
    if not entries:
        return model

    lexicon = _extended(model.lexicon, entries, np.array([*detours.items()], np.int32).ravel())
    copied = np.array([state for state, _ in lender.copies], int)
    return replace(
        model,
        lexicon=lexicon,
        transitions=_with_copies(model.transitions, copied),
        owners=np.append(model.owners, np.array(lender.owners, np.int32)),
        tagsets={
            target: _with_tags(tagset, [tags[i] for _, tags in lender.copies])
            for i, (target, tagset) in enumerate(model.tagsets.items())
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


def _wanted(model: RefinedModel, places: dict[str, int]) -> dict[str, Choices]:
    """The tokens and kinds that this corpus needs help with."""
    vocabulary, counts = model.lexicon.vocabulary, model.lexicon.counts
    clitics = tuple(model.lexicon.clitics)
    english = set(vocabulary.words[:COMMONEST]) >= borrowing_rules.ENGLISH_SIGNS
    rare = [word for at, word in unusual(vocabulary.joined, bool(clitics)) if counts[at] < ENOUGH]
    kinds = Counter(map(kind_of, rare))
    # Where the corpus splits clitics off, one left on its host is a slip: "it's" for "its".
    slips = {word: [[Like(host)]] for word in rare if (host := host_of(word, clitics))}
    wanted = {
        token: choices
        for token, choices in (
            slips | borrowing_rules.NEUTRAL | (borrowing_rules.ENGLISH if english else {})
        ).items()
        if (counts[places[token]] if token in places else kinds[token]) < ENOUGH
    }
    if english and model.about.scheme == "brown":
        wanted |= {token: [likes] for token, likes in borrowing_rules.BROWN.items()}
    return wanted


class _Lender:
    """Makes rows out of a model's own, and notes the states that must be copied for them."""

    def __init__(self, model: RefinedModel) -> None:
        self.model = model
        words = model.lexicon.vocabulary.words
        self.places = dict(zip(words, range(len(words)), strict=True))
        self.copies: dict[tuple[int, tuple[str, ...]], int] = {}  # by original and printed tags
        self.owners: list[int] = []
        self._borrowed = cache(self._borrow)

    def rows(self, places: list[int], *more: Row) -> tuple[Row, Row]:
        """The shortlist of a token that is any one of these words or rows, and the rest."""
        starts, short_ends = self.model.lexicon.starts, self.model.lexicon.short_ends
        whole = _sum(*more, *(self._cells(starts[place], starts[place + 1]) for place in places))
        short = _sum(*more, *(self._cells(starts[place], short_ends[place]) for place in places))
        return {state: whole.pop(state) for state in short}, whole

    def _cells(self, first: int, last: int) -> Row:
        lexicon = self.model.lexicon
        emissions = np.exp(lexicon.log_emissions[first:last])
        return dict(zip(lexicon.states[first:last].tolist(), emissions.tolist(), strict=True))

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
        scheme = self.model.about.scheme
        return any(self._borrowed(like.word, like.tag) for like in likes) and all(
            scheme != "other" and tagsets.convert(like.prints, None, scheme, target)
            for like in likes
            if like.prints
            for target in self.model.tagsets
        )

    def _borrow(self, word: str, tag: str) -> Row:
        """The states of a word that have the tag asked for, weighed as for one token of it."""
        lexicon, owners = self.model.lexicon, self.model.owners
        if word in (borrowing_rules.RARE, borrowing_rules.RARE_CAPITAL):
            guesser = lexicon.guesser
            owner = SMALL if word == borrowing_rules.RARE else CAPITAL
            mine = owners[guesser.states] == owner
            sizes = dict(zip(guesser.states[mine].tolist(), guesser.log_sizes[mine], strict=True))
            states = [state for state in sizes if self._has_tag(state, tag)]
            largest = sorted(states, key=sizes.__getitem__)[-1:]
            return {state: float(np.exp(-sizes[state])) for state in largest}
        if (place := self.places.get(word)) is None:
            return {}
        shortlist = self.rows([place])[0].items()
        count = int(lexicon.counts[place])
        return {state: p / count for state, p in shortlist if self._has_tag(state, tag)}

    def _has_tag(self, state: int, tag: str) -> bool:
        named = (self.model.tagsets.get(target) for target in ("native", "upos"))
        return not tag or any(one and one.names[one.tags[state]].upper() == tag for one in named)

    def _printing(self, state: int, like: Like, token: str, owner: int) -> int:
        """The state, or a copy of it that prints the tags asked for."""
        word, scheme = borrowing_rules.EXAMPLES.get(token, token), self.model.about.scheme
        usual, tags = [], []
        for target, tagset in self.model.tagsets.items():
            usual.append(tagset.names[tagset.tags[state]])
            converted = like.prints and tagsets.convert(like.prints, word, scheme, target)
            if target == "native" and scheme != "brown" and converted not in tagset.names:
                converted = None  # only Brown's tags are extended, as it splits off no clitic
            exception = {"upos": like.upos, "penn": like.penn}.get(target)
            tags.append(exception or converted or usual[-1])
        if tags == usual:
            return state
        if (key := (state, tuple(tags))) not in self.copies:
            self.copies[key] = self.model.state_count + len(self.copies)
            self.owners.append(owner)
        return self.copies[key]


def _sum(*rows: Row) -> Row:
    total: Row = {}
    for row in rows:
        for state, emission in row.items():
            total[state] = total.get(state, 0.0) + emission
    return total


def _extended(lexicon: Lexicon, entries: list[_Entry], detours: Array) -> Lexicon:
    """The lexicon with more words. The row of the unknown-word event stays last."""
    words, shortlists, rests, scored = zip(*entries, strict=True)
    rows = [shortlist | rest for shortlist, rest in zip(shortlists, rests, strict=True)]
    relatives, none = lexicon.guesser.relatives, np.full(len(rows), -1, np.int32)
    relatives = replace(
        relatives,
        vocabulary=Vocabulary(np.append(lexicon.vocabulary.letters, Vocabulary.of(words).letters)),
        first_tags=np.append(relatives.first_tags, none),
        second_tags=np.append(relatives.second_tags, none),
        next_casings=np.append(relatives.next_casings, none),
    )
    at = lexicon.starts[-2]
    starts = at + offsets([len(row) for row in rows])
    short_ends = np.add(starts[:-1], [*map(len, shortlists)], dtype=np.int32)
    added = starts[-1] - at
    emissions = [emission for row in rows for emission in row.values()]
    return replace(
        lexicon,
        guesser=replace(lexicon.guesser, relatives=relatives),
        counts=np.append(lexicon.counts, none + 1),
        scored=np.append(lexicon.scored, scored),
        starts=np.concatenate([lexicon.starts[:-2], starts, lexicon.starts[-1:] + added]),
        short_ends=np.concatenate(
            [lexicon.short_ends[:-1], short_ends, lexicon.short_ends[-1:] + added]
        ),
        states=np.insert(lexicon.states, at, [state for row in rows for state in row]),
        log_emissions=np.insert(lexicon.log_emissions, at, np.log(emissions)),
        detours=detours,
    )


def _with_copies(
    transitions: BigramTransitions | BackoffTransitions, states: Array
) -> BigramTransitions | BackoffTransitions:
    """The transitions with a further state that behaves as each of these."""
    order = np.append(np.arange(len(transitions)), states)
    if isinstance(transitions, BigramTransitions):
        records = transitions.records.reshape(len(transitions), -1)
        return replace(transitions, records=records[order].ravel())
    views = transitions.views
    return replace(
        transitions, views=Views(views.states[order], views.forms[order], views.tags[order])
    )


def _with_tags(tagset: Tagset, tags: list[str]) -> Tagset:
    names = list(dict.fromkeys([*tagset.names, *tags]))
    return Tagset(names, np.append(tagset.tags, np.array([*map(names.index, tags)], np.int32)))
