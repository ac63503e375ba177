"""A model's tags, each with its meaning and its commonest words."""

from typing import Any

import numpy as np

from corpora import tagsets
from corpora.tagsets.meanings import meaning
from tagger.base.arrays import Array
from tagger.evaluation.unknown_words import refined_part
from tagger.models.corrected.model import uncorrected
from tagger.models.model import Model
from tagger.models.refined.model import RefinedModel
from tagger.models.table.model import TableModel

WORDS = 5  # for each tag


def tag_glossary(model: Model, tagset: str | None = None) -> list[dict[str, Any]]:
    """For each tag, in alphabetical order: `tag`, `meaning` (None if unknown) and `words`."""
    printed = model.tagset(tagset)
    scheme = tagset or model.about.tagset
    if scheme == "native":
        scheme = model.about.scheme
    if scheme == "conllu":
        scheme = tagsets.detect(printed.names)

    if hmm := refined_part(model):
        vocabulary, (words, states) = hmm.lexicon.vocabulary, _refined_pairs(hmm)
    else:
        table = uncorrected(model)
        assert isinstance(table, TableModel)
        vocabulary, (words, states) = table.vocabulary, _table_pairs(table)
    tags = printed.tags[states]

    def entry(tag: int, name: str) -> dict[str, Any]:
        commonest = list(dict.fromkeys(words[tags == tag].tolist()))[:WORDS]
        examples = [vocabulary.words[word] for word in commonest]
        return {"tag": name, "meaning": meaning(name, scheme), "words": examples}

    return sorted((entry(*pair) for pair in enumerate(printed.names)), key=lambda one: one["tag"])


def _refined_pairs(model: RefinedModel) -> tuple[Array, Array]:
    """Words and their states, the best examples first.

    The model keeps no count of a word by tag. So the words come commonest first with their
    likeliest state, and only then with the rest of their shortlist.
    """
    lexicon = model.lexicon
    words = np.repeat(np.arange(len(lexicon.counts)), np.diff(lexicon.starts[:-1]))
    places = np.arange(len(words))
    kept = places[(places < lexicon.short_ends[words]) & (lexicon.counts[words] > 0)]
    words = words[kept]
    order = np.lexsort((-lexicon.counts[words], kept > lexicon.starts[words]))
    return words[order], lexicon.states[kept[order]]


def _table_pairs(model: TableModel) -> tuple[Array, Array]:
    """Symbols and the states that emit them, by falling probability of emission."""
    emissions, machine = model.emissions, model.machine
    emitter_states = np.zeros(len(emissions.defaults), int)
    emitter_states[machine.emitters[1:]] = machine.states[1:]
    order = np.argsort(-emissions.probabilities, kind="stable")
    known = emissions.symbols[order] < model.vocabulary_size
    order = order[known & (emissions.probabilities[order] > 0)]
    return emissions.symbols[order], emitter_states[emissions.emitters[order]]
