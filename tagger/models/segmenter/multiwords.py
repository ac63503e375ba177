"""Multiword tokens: one written token that stands for several words, as French au for à le.

A token that training saw split has the *readings* that it saw. A token that training never saw
may be read by its ending: Spanish dárselo is a *host*, dar, and the ending's words, se lo. A
classifier takes the best reading, or none. Model files depend on the features here.
"""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from corpora.batch import Batch
from corpora.caching import cached_property
from tagger.base.arrays import Array, IntArray, offsets, ranges
from tagger.base.hashing import KeyIndex, Keys, combine, fingerprints, intern
from tagger.base.tokens import join, join_words, keys_of, keys_of_words, split, tidy, word_at
from tagger.models.segmenter.classifier import Classifier
from tagger.models.segmenter.features import Templates
from tagger.models.validation import check, check_names, require

SHORTEST_HOST, LONGEST_ENDING = 2, 16  # letters
NO_TAG, EDGE = -1, -2  # in place of the tag of an unknown word, and of one outside the sentence
FEW_TOKENS = 100  # so few are checked as strings first, which has less fixed cost

# A number is a distance from the token, and tailN is the last N bytes. The templates without
# "rule" are shared by all rules, so that a rare one learns from the common ones.
FORM_TEMPLATES = Templates(
    *["rule", "rule capital0", "rule tag-1 capital-1", "rule word-2", "rule word-1", "rule word1"],
    *["rule tag-2", "rule tag-1", "rule tag1", "rule tag2", "rule tag-1 tag1", "rule tag-2 tag-1"],
    *["rule tag-3 tag-2 tag-1", "rule word-2 tag-1", "rule tag-2 word-1", "rule tail2+1"],
    *["rule tail1-1", "rule tail2-1", "rule tail3-1", "rule tail4-1", "tag-1", "tag1", "word-1"],
)
# The tails are the host's. "inner" and "outer" are the ending's first and last words.
ENDING_TEMPLATES = Templates(
    *["rule", "rule host_tag", "rule accent", "rule tag-1", "rule tag1"],
    *["rule tail1", "rule tail2", "rule tail3", "rule tail4", "tail1", "tail2", "tail3", "tail4"],
    *["inner host_tag", "inner tail2", "outer parts", "parts accent", "accent tail2", "host"],
    *["host_tag", "host_tag accent", "host_tag tail1", "host_tag tail2", "host_tag length"],
    *["capital0 opens", "tag-1", "tag1", "word-1"],
)
STEPS = np.arange(-3, 3)  # the distances at which the features look


class Rule(NamedTuple):
    """A form, or an ending, and its words. An ending's first word is added to the host."""

    written: str
    words: tuple[str, ...]
    main: int  # the word whose tag stands for the whole token

    @classmethod
    def parse(cls, line: str) -> "Rule":
        written, main, *words = line.split("\t")
        return cls(written, tuple(words), int(main))

    def line(self) -> str:
        return "\t".join([self.written, str(self.main), *self.words])


class Guess(NamedTuple):
    """A reading of an unseen form by its ending."""

    form: int  # its place among the forms asked about
    rule: Rule
    host: str
    accent: int  # 0 if the host has no accent that could be dropped, 1 if kept, 2 if dropped

    @property
    def words(self) -> tuple[str, ...]:
        return (self.host, *self.rule.words[1:])


class Expansion(NamedTuple):
    words: Batch  # the text has the new words after the old
    tokens: IntArray  # (words,) the token that each comes from
    mains: IntArray  # (tokens,) each token's main word


class Tokens(NamedTuple):
    """A text's tokens, as the features see them."""

    bounds: IntArray
    types: IntArray  # (tokens,) which of the distinct tokens each is
    firsts: IntArray  # (types,) where each first stands
    forms: Batch  # (types,) tidy and in lower case
    keys: Keys  # (types,) of those forms
    capitals: Array  # (types,) bool: whether lower case changed the token

    @classmethod
    def of(cls, text: Batch) -> "Tokens":
        types, firsts = intern(keys_of(text))
        written = tidy(join(text, firsts))
        forms = split(written.lower())
        keys = keys_of(forms)
        return cls(text.bounds, types, firsts, forms, keys, keys != keys_of(split(written)))

    def near(self, tokens: Array) -> dict[int, Array]:
        """For each step, the type of the token so far from each of these; -1 past the sentence."""
        sentences = self.bounds.searchsorted(tokens, "right")
        places = tokens + STEPS[:, None]
        inside = (self.bounds[sentences - 1] <= places) & (places < self.bounds[sentences])
        types = np.where(inside, self.types[places * inside], -1)
        return dict(zip(STEPS.tolist(), types, strict=True))


@dataclass(frozen=True, eq=False)
class Multiwords:
    forms: list[str]  # a `Rule` for each reading of a whole token, with those of a form together
    endings: list[str]  # a `Rule` for each reading of an ending
    accents: str  # the combining marks that a host may lose, as dár does
    known: Keys  # (known,) every word and token of the corpus, in lower case
    tags: IntArray  # (known,) a number for each one's commonest tag
    certain: Array  # (len(forms),) bool: whether the form was never read otherwise
    for_forms: Classifier
    for_endings: Classifier

    def __post_init__(self) -> None:
        what = "multiword tokens"
        check_names(what, self.forms)
        check_names(what, self.endings)
        require(isinstance(self.accents, str), what)
        check(what, self.known, np.int64, None, 0)
        require(len(self.known), what)
        check(what, self.tags, np.int32, len(self.known), NO_TAG)
        check(what, self.certain, np.bool_, len(self.forms))
        require(all(isinstance(c, Classifier) for c in (self.for_forms, self.for_endings)), what)
        endings = [rule for rules in self._endings.values() for rule in rules]
        require(all(rule.words[0] for rule in self.rules), what)
        for rule in [*self.rules, *endings]:
            require(
                rule.written and 0 <= rule.main < len(rule.words) > 1 and all(rule.words[1:]), what
            )

    @cached_property
    def rules(self) -> list[Rule]:
        return [Rule.parse(line) for line in self.forms]

    @cached_property
    def _endings(self) -> dict[str, list[Rule]]:
        rules: dict[str, list[Rule]] = {}
        for rule in map(Rule.parse, self.endings):
            rules.setdefault(rule.written, []).append(rule)
        return rules

    @cached_property
    def _written(self) -> set[str]:
        return {rule.written for rule in self.rules}

    @cached_property
    def _last_letters(self) -> tuple[str, ...]:
        """The last two of each ending, which rule out most forms at little cost."""
        return tuple({ending[-2:] for ending in self._endings})

    @cached_property
    def _forms(self) -> tuple[KeyIndex, IntArray]:
        """What finds a form's first rule, and how many rules it has from there; 0 at -1."""
        keys = keys_of_words([rule.written for rule in self.rules])
        index = KeyIndex(keys)
        return index, np.bincount(index.find(keys), minlength=len(keys) + 1).astype(np.int32)

    @cached_property
    def _rule_keys(self) -> Keys:
        return keys_of_words(self.forms)

    @cached_property
    def index(self) -> KeyIndex:
        return KeyIndex(self.known)

    def expand(self, text: Batch, whole: Array | None = None) -> Expansion | None:
        """The words of a text, or None if no token is split. Those marked in `whole` never are."""
        if len(text.starts) <= FEW_TOKENS and not self._may_split(text):
            return None
        tokens = Tokens.of(text)
        seen, rules = self._read_seen(tokens)
        unseen, guesses, chosen = self._read_unseen(tokens)
        places, numbers = np.append(seen, unseen), np.append(rules, len(self.rules) + chosen)
        if whole is not None:
            places, numbers = places[~whole[places]], numbers[~whole[places]]
        if not len(places):
            return None

        # A token is spelt out once for each of its casings and readings.
        cases, firsts = intern(combine(tokens.types[places].astype(np.int64) << 32, numbers))
        spelt, mains = [], []
        for token, number in zip(places[firsts].tolist(), numbers[firsts].tolist(), strict=True):
            if number < len(self.rules):
                words, main = self.rules[number].words, self.rules[number].main
            else:
                guess = guesses[number - len(self.rules)]
                words, main = guess.words, guess.rule.main
            spelt.append(in_case_of(word_at(text, token), words))
            mains.append(main)
        return _expanded(text, places, cases, spelt, np.array(mains)[cases])

    def _may_split(self, text: Batch) -> bool:
        forms = tidy(join(text, np.arange(len(text.starts)))).lower().split("\0")
        if not self._written.isdisjoint(forms):
            return True
        forms = [form for form in forms if form.endswith(self._last_letters)]
        return bool(forms) and bool((self.index.find(keys_of_words(forms)) < 0).any())

    def _read_seen(self, tokens: Tokens) -> tuple[Array, Array]:
        """The tokens that are split by a rule for their form, and those rules."""
        places, rules = self.readings(tokens)
        odds = np.ones(len(places))
        if len(open_ := np.flatnonzero(~self.certain[rules])):
            keys = self.form_features(tokens, places[open_], rules[open_])
            odds[open_] = self.for_forms.log_odds(keys)
        best = _best(places, odds)
        return places[best], rules[best]

    def _read_unseen(self, tokens: Tokens) -> tuple[Array, list[Guess], Array]:
        """The tokens that are split by their endings, some guesses, and which each one takes."""
        new = np.flatnonzero(self.index.find(tokens.keys) < 0)
        guesses = list(self.guesses(join(tokens.forms, new).split("\0"))) if self.endings else []
        if not guesses:
            return np.zeros(0, int), [], np.zeros(0, int)
        counts = np.bincount(new[[guess.form for guess in guesses]], minlength=len(tokens.keys))
        places, numbers = _each_choice(offsets(counts)[:-1], counts, tokens.types)
        keys = self.ending_features(tokens, places, guesses, numbers, self.host_tags(guesses))
        best = _best(places, self.for_endings.log_odds(keys))
        return places[best], guesses, numbers[best]

    def readings(self, tokens: Tokens) -> tuple[Array, Array]:
        """Each pair of a token and a rule for its form."""
        index, counts = self._forms
        firsts = index.find(tokens.keys)
        return _each_choice(firsts, counts[firsts], tokens.types)

    def guesses(self, forms: Sequence[str]) -> Iterator[Guess]:
        """Every way to read some lower-case forms by their endings."""
        for number, form in enumerate(forms):
            if not form.endswith(self._last_letters):
                continue
            for rule in self._chained_endings(form):
                stem = form[: -len(rule.written)]
                bare = without_last_accent(stem, self.accents)
                yield Guess(number, rule, stem + rule.words[0], int(bare != stem))
                if bare != stem:
                    yield Guess(number, rule, bare + rule.words[0], 2)

    def _chained_endings(self, form: str) -> list[Rule]:
        """The rules that fit a form, and each pair that fits in a row: -se and -lo give -selo."""
        rules = {rule[:2]: rule for rule in self._fitting(form)}
        for outer in [rule for rule in rules.values() if not rule.words[0]]:
            for inner in self._fitting(form[: -len(outer.written)]):
                pair = inner.written + outer.written, inner.words + outer.words[1:]
                rules.setdefault(pair, Rule(*pair, inner.main))
        return list(rules.values())

    def _fitting(self, form: str) -> list[Rule]:
        sizes = range(1, min(len(form) - SHORTEST_HOST, LONGEST_ENDING) + 1)
        return [rule for size in sizes for rule in self._endings.get(form[-size:], ())]

    def host_tags(self, guesses: list[Guess]) -> Array:
        return self._tags_of(keys_of_words([guess.host for guess in guesses]))

    def _tags_of(self, keys: Keys) -> Array:
        found = self.index.find(keys)
        return np.where(found >= 0, self.tags[found], NO_TAG)

    def _context(self, tokens: Tokens, near: dict[int, Array]) -> dict[str, Array]:
        """The columns that describe the tokens near some places."""
        tags = self._tags_of(tokens.keys)
        by_type = {"word": tokens.keys, "tag": tags, "capital": tokens.capitals}
        types = np.array(list(near.values()))
        return {
            f"{name}{step}": column
            for name, values in by_type.items()
            for step, column in zip(near, np.where(types < 0, EDGE, values[types]), strict=True)
        }

    def form_features(self, tokens: Tokens, places: Array, rules: Array) -> Keys:
        """What decides whether the token at each place is split by the rule beside it."""
        near = tokens.near(places)
        columns = self._context(tokens, near) | {"rule": self._rule_keys[rules]}
        for size, step in (1, -1), (2, -1), (3, -1), (4, -1), (2, 1):
            tails = _tail_keys(tokens.forms, near[step], size)
            columns[f"tail{size}{step:+}"] = np.where(near[step] < 0, EDGE, tails)
        return FORM_TEMPLATES.features(columns)

    def ending_features(
        self, tokens: Tokens, places: Array, guesses: list[Guess], numbers: Array, host_tags: Array
    ) -> Keys:
        """The features of guess `numbers[i]` at `places[i]`."""
        hosts, rules = split(join_words([one.host for one in guesses])), [g.rule for g in guesses]
        by_guess = {
            "rule": keys_of_words([rule.line() for rule in rules]),
            "inner": keys_of_words([rule.words[1] for rule in rules]),
            "outer": keys_of_words([rule.words[-1] for rule in rules]),
            "parts": np.array([len(rule.words) for rule in rules]),
            "accent": np.array([guess.accent for guess in guesses]),
            "length": np.array([min(len(guess.host), 7) for guess in guesses]),
            "host": keys_of(hosts),
            "host_tag": host_tags,
        }
        columns = self._context(tokens, tokens.near(places))
        columns |= {name: values[numbers] for name, values in by_guess.items()}
        columns |= {f"tail{size}": _tail_keys(hosts, numbers, size) for size in (1, 2, 3, 4)}
        return ENDING_TEMPLATES.features(columns | {"opens": columns["tag-1"] == EDGE})


def without_last_accent(word: str, accents: str) -> str:
    """The word less the last of these combining marks that it has."""
    if word.isascii() or not accents:
        return word
    letters = unicodedata.normalize("NFD", word)
    place = max(map(letters.rfind, accents))
    if place < 1:
        return word
    return unicodedata.normalize("NFC", letters[:place] + letters[place + 1 :])


def in_case_of(token: str, words: Sequence[str]) -> list[str]:
    """Lower-case words with the capitals and apostrophes of the token that they come from."""
    token = unicodedata.normalize("NFC", token)
    if token.isupper() and len(token) > 1:
        words = [word.upper() for word in words]
    elif token[:1].isupper():
        words = [words[0][:1].upper() + words[0][1:], *words[1:]]
    spelt, place = [], 0
    for word in words:
        written = token[place : place + len(word)]
        spelt.append(written if tidy(written).lower() == word.lower() else word)
        place += len(word)
    return spelt


def _tail_keys(words: Batch, chosen: Array, size: int) -> Keys:
    """The key of the last bytes of each of some words."""
    ends = words.ends[chosen]
    return fingerprints(words.text, np.maximum(words.starts[chosen], ends - size), ends)


def _each_choice(firsts: Array, counts: Array, types: IntArray) -> tuple[Array, Array]:
    """Each pair of a token and a choice, where type t has `counts[t]` choices from `firsts[t]`."""
    places = np.flatnonzero((counts > 0)[types])
    chosen = types[places]
    return np.repeat(places, counts[chosen]), ranges(firsts[chosen], counts[chosen])


def _best(places: Array, log_odds: Array) -> Array:
    """Which of the choices is the likeliest at each place, where that is likelier than not."""
    order = np.lexsort((-log_odds, places))
    leaders = order[np.diff(places[order], prepend=-1) > 0]
    return leaders[log_odds[leaders] > 0]


def _expanded(
    text: Batch, places: Array, cases: IntArray, spelt: list[list[str]], mains: Array
) -> Expansion:
    """The text with the words `spelt[cases[i]]` for the token at `places[i]`."""
    new = split(join_words([word for words in spelt for word in words]))
    lengths = np.array(list(map(len, spelt)))
    sizes = np.ones(len(text.starts), np.int32)
    sizes[places] = lengths[cases]
    firsts = offsets(sizes)
    tokens = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    starts, ends = text.starts[tokens], text.ends[tokens]
    targets = ranges(firsts[places], sizes[places])
    sources = ranges(offsets(lengths)[cases], sizes[places])
    starts[targets] = new.starts[sources] + len(text.text)
    ends[targets] = new.ends[sources] + len(text.text)
    words = Batch(text.text + new.text, starts, ends, firsts[text.bounds])
    main_words = firsts[:-1].copy()
    main_words[places] += mains
    return Expansion(words, tokens, main_words)
