"""A model's lemmas and features beside a corpus's, scored as Universal Dependencies scores them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from corpora import Corpus
from corpora.caching import cached_property
from corpora.tagging import Labels
from corpora.wording import counted
from tagger.base.arrays import Array

KEYS = {"lemma": "lemmas", "feats": "feats"}  # of each column's figures
BLANK = "_"
# The features that the official scorer compares. It ignores the rest, such as Typo or Number[psor].
UNIVERSAL_FEATURES = {
    *("Abbr", "Animacy", "Aspect", "Case", "Definite", "Degree", "Evident", "Foreign", "Gender"),
    *("Mood", "NumType", "Number", "Person", "Polarity", "Polite", "Poss", "PronType", "Reflex"),
    *("Tense", "VerbForm", "Voice"),
}


@dataclass(frozen=True, eq=False)
class Column:
    name: str  # "lemma" or "feats"
    corpus: Corpus
    gold: Array  # (tokens,) of strings
    predicted: Array

    @classmethod
    def of(cls, name: str, corpus: Corpus, found: Sequence[Labels]) -> "Column":
        """`found` is what the model gave, block by block."""
        scored = _universal if name == "feats" else str
        predicted = np.concatenate([_strings(labels, scored) for labels in found])
        return cls(name, corpus, _strings(corpus.columns[name], scored), predicted)

    @cached_property
    def right(self) -> Array:
        """Any lemma is right where the corpus gives none."""
        return (self.gold == self.predicted) | (self.name == "lemma") & (self.gold == BLANK)

    def mistakes(self, count: int) -> list[dict[str, Any]]:
        """The commonest, each with its commonest words. Of features, only those that differ."""
        words: dict[tuple[str, str], Counter[int]] = defaultdict(Counter)
        wrong = ~self.right
        rows = self.gold[wrong], self.predicted[wrong], self.corpus.word_ids[wrong].tolist()
        for gold, predicted, word in zip(*rows, strict=True):
            if self.name == "feats":
                gold, predicted = _without(gold, predicted), _without(predicted, gold)
            words[gold, predicted][word] += 1
        return [
            {
                "gold": gold,
                "predicted": predicted,
                "count": some.total(),
                "words": [self.corpus.words[word] for word, _ in some.most_common(3)],
            }
            for (gold, predicted), some in sorted(words.items(), key=lambda x: -x[1].total())[
                :count
            ]
        ]

    def warnings(self) -> Iterator[str]:
        """Say so if a figure is swayed by many tokens that the corpus leaves blank."""
        blank = int((self.corpus.columns[self.name].ids < 0).sum())
        if blank > 0.01 * len(self.gold):
            rule = "any lemma is" if self.name == "lemma" else "only a blank is"
            what = "lemma" if self.name == "lemma" else "annotation of features"
            tokens = counted(blank, "token")
            yield f"the corpus has no {what} on {tokens}, where {rule} counted right."


def _strings(labels: Labels, scored: Callable[[str], str]) -> Array:
    return np.array([*map(scored, labels.names), BLANK], object)[labels.ids]


def _universal(feats: str) -> str:
    kept = [one for one in feats.split("|") if one.partition("=")[0] in UNIVERSAL_FEATURES]
    return "|".join(sorted(kept)) or BLANK


def _without(feats: str, others: str) -> str:
    return "|".join(one for one in feats.split("|") if one not in others.split("|")) or BLANK
