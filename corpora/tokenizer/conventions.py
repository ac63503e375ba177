"""How a corpus splits its text into tokens, as its vocabulary shows."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from itertools import filterfalse
from typing import Any

import numpy as np

from corpora.errors import DataError
from corpora.tokenizer import english
from corpora.tokenizer.learnt import LearntEnds

LONGEST_ENTRY = 12  # characters in a learnt clitic, elision, prefix or abbreviation
NEGATION_SHARE = 1e-4  # of tokens; with fewer "n't", German "im" must not be taken for "I'm"
LISTED = re.compile(r"\w\W*[.!?]$")
UNSTORED = ("listed", "ends")  # the fields that are no part of the JSON
ORDINAL_SHARE = 0.1  # above what the numbered lists of an English corpus give


@dataclass(frozen=True)
class Conventions:
    """The tokeniser's choices.

    Words match in any case, except that an abbreviation with a capital needs one, as "Ill." does.
    """

    clitics: tuple[str, ...] = ()  # endings that are tokens: "n't", "'s"
    elisions: tuple[str, ...] = ()  # beginnings that are tokens: "l'", "qu'"
    fused: tuple[str, ...] = ()  # words that are two tokens, with a space between: "can not"
    abbreviations: tuple[str, ...] = ()  # words that keep their full stop: "bzw."
    prefixes: tuple[str, ...] = ()  # what keeps its hyphen where others are split: "anti"
    split_hyphens: bool = False  # well - known
    split_slashes: bool = False  # and / or
    split_currency: bool = True  # $ 12.50
    split_percent: bool = True  # 50 %
    split_units: bool = False  # 10 km
    final_apostrophes: bool = False  # parents' and goin' are one token each
    ordinals: bool = False  # a number's full stop can make it an ordinal: 3. Oktober
    openers: tuple[str, ...] = ()  # words whose capital shows that a sentence starts: "die"
    listed: tuple[str, ...] = ()  # abbreviations from a user's lexicon, which no model stores
    ends: LearntEnds | None = None  # where sentences end, if the corpus showed that

    def __hash__(self) -> int:
        """Leaves out the long lists, as each call of the tokeniser takes this hash."""
        return len(self.abbreviations) + len(self.listed)

    @property
    def clips(self) -> bool:
        """Whether goin' and walk'd are words, as they are in English."""
        return bool(self.fused) or self.final_apostrophes

    def listing(self, entries: Iterable[str]) -> "Conventions":
        """With a lexicon's abbreviations: its words that end in a stop, as both of "p. ej." do."""
        words = (word for entry in entries for word in entry.replace("\u200b", " ").split())
        return replace(self, listed=tuple(word for word in words if LISTED.search(word)))

    def splits_after(self, word: str) -> bool:
        """Whether a hyphen after this word is a token."""
        return self.split_hyphens and word.lower() not in self.prefixes

    def to_json(self) -> dict[str, Any]:
        items = [item for item in vars(self).items() if item[0] not in UNSTORED]
        return {name: list(value) if isinstance(value, tuple) else value for name, value in items}

    @classmethod
    def from_json(cls, data: object) -> "Conventions":
        """The inverse of `to_json`. A field that is left out takes its default."""
        if not isinstance(data, dict):
            raise DataError("the tokeniser's conventions must be a JSON object")
        defaults = {field.name: field.default for field in fields(cls)}
        values: dict[str, Any] = {}
        for name, value in data.items():
            if name not in defaults or name in UNSTORED:
                raise DataError(f"the tokeniser has no convention called {name!r}")
            if isinstance(defaults[name], bool):
                if not isinstance(value, bool):
                    raise DataError(f"the tokeniser's convention {name!r} must be true or false")
                values[name] = value
            elif isinstance(value, list | tuple) and all(_fits(name, word) for word in value):
                values[name] = tuple(value)
            else:
                what = "pairs of words" if name == "fused" else "words"
                raise DataError(
                    f"the tokeniser's convention {name!r} must be a list of short {what}"
                )
        return cls(**values)

    @classmethod
    def learn(
        cls, words: Sequence[str], counts: np.ndarray, openers: Sequence[str] = ()
    ) -> "Conventions":
        """Infer the conventions of a corpus in which `words[i]` occurs `counts[i]` times."""
        seen = dict(zip(words, counts.tolist(), strict=True))
        marked = list(filterfalse(str.isalnum, seen))  # the few words with a mark in them

        def having(mark: str) -> dict[str, int]:
            return {word: seen[word] for word in marked if mark in word}

        def splits(marks: str, whole: str) -> int:
            """How much more often these marks stand alone than in words of this pattern."""
            match = re.compile(whole).match
            inside = [n for m in marks for word, n in having(m).items() if match(word)]
            return sum(seen.get(mark, 0) for mark in marks) - sum(inside)

        apostrophes: Counter[str] = Counter()
        for word, count in (having("'") | having("’")).items():
            apostrophes[word.lower().replace("’", "'")] += count
        clitics, elisions = _apostrophes(apostrophes)
        plurals = sum(count for word, count in apostrophes.items() if word.endswith("s'"))
        hyphenated = {word: count for word, count in having("-").items() if word[-1].isalpha()}
        split_hyphens = seen.get("-", 0) > sum(hyphenated.values())
        times = sum(seen.get(f"{hour}pm", 0) for hour in range(1, 13))
        is_english = "n't" in clitics and apostrophes["n't"] > NEGATION_SHARE * counts.sum()
        return cls(
            clitics=clitics,
            elisions=elisions,
            fused=_fused(seen) if is_english else (),
            abbreviations=_abbreviations(having("."), seen),
            prefixes=_prefixes(hyphenated) if split_hyphens else (),
            split_hyphens=split_hyphens,
            split_slashes=splits("/", r"[^\W\d]+\\?/[^\W\d]+$") > 0,
            split_currency=splits("$£€", r".\d") >= 0,
            split_percent=splits("%", r"[\d.,]+%$") >= 0,
            split_units=split_hyphens and _count(seen, "pm") > times,
            final_apostrophes=plurals > apostrophes["'"] / 2
            and "'s" not in clitics
            and not elisions,
            ordinals=_has_ordinals(having("."), seen),
            openers=_listed([word for word in openers if len(word) > 1]),
        )


def _fits(convention: str, entry: object) -> bool:
    if not (isinstance(entry, str) and entry.isprintable() and len(entry) <= LONGEST_ENTRY):
        return False
    parts = entry.split(" ")
    return all(parts) and len(parts) == (2 if convention == "fused" else 1)


def _listed(words: list[str]) -> tuple[str, ...]:
    return tuple(sorted({word for word in words if _fits("", word)}))


def _count(seen: Mapping[str, int], word: str) -> int:
    return sum(seen.get(form, 0) for form in {word, word.title(), word.upper()})


def _apostrophes(marked: Counter[str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The endings and the beginnings that stand alone more often than inside a word."""
    inside: Counter[str] = Counter()
    for word, count in marked.items():
        if "'" in word[1:-1] and word != "n't":
            inside[word[: word.index("'") + 1]] += count
            inside["n't" if word.endswith("n't") else word[word.rindex("'") :]] += count
    # A dropped letter ('em, goin') also stands alone, but is rare beside a true clitic.
    floor = marked.total() / 300
    alone = [word for word, count in marked.items() if count > inside[word]]
    common = [word for word in alone if marked[word] > floor and marked[word] > 1]
    clitics = [word for word in common if word[0] == "'" and word[1:].isalpha()]
    clitics = [word for word in clitics if word not in english.WHOLE]
    if "n't" in alone or "'s" in alone:
        clitics += [word for word in english.CLITICS if marked[word] >= inside[word]]
    elisions = [word for word in common if word[-1] == "'" and word[:-1].isalpha()]
    if sum(marked[word] for word in elisions) < 100 * floor:
        elisions = []
    return _listed(clitics), _listed(elisions)


def _fused(seen: Mapping[str, int]) -> tuple[str, ...]:
    """The pairs whose second half is seen alone, and more often than the two as one."""
    return tuple(
        pair
        for pair in english.FUSED
        if _count(seen, pair.split()[1]) > 5 * _count(seen, pair.replace(" ", ""))
    )


def _abbreviations(dotted: Mapping[str, int], seen: Mapping[str, int]) -> tuple[str, ...]:
    """The words seen more often with a full stop than without. Initials need no list."""
    words = [word for word in dotted if word[-1] == "." and word[:-1].isalpha() and len(word) > 2]
    return _listed([word for word in words if dotted[word] > seen.get(word[:-1], 0)])


def _has_ordinals(dotted: Mapping[str, int], seen: Mapping[str, int]) -> bool:
    """Whether a fair share of the numbers up to 31, as in dates, are written with a full stop."""
    ordinals = sum(dotted.get(f"{day}.", 0) for day in range(1, 32))
    return ordinals > ORDINAL_SHARE * sum(seen.get(str(day), 0) for day in range(1, 32))


def _prefixes(hyphenated: Mapping[str, int]) -> tuple[str, ...]:
    """What begins at least two different hyphenated words."""
    heads = Counter(word.partition("-")[0].lower() for word in hyphenated)
    return _listed([head for head, types in heads.items() if types > 1 and head.isalpha()])
