"""The refined estimator as a language model."""

import math
import random
from collections import Counter
from collections.abc import Callable, Iterator
from statistics import fmean
from string import ascii_lowercase
from typing import Any

import tagger
from scripts.figures import DECIMAL, SMALL, Figure
from scripts.gold import words_of
from scripts.models import corpus, trained

UNSEEN = "zqxjkv"  # a word of no corpus, to stand for the unknown-word event

Spoil = Callable[[list[str], random.Random], list[str]]


def language_model() -> Iterator[Figure]:
    for order, must, aim in (2, 210, 195), (3, 190, 170):
        name = f"Brown perplexity, `--min-count 2`, order {order}"
        yield Figure(name, perplexity("test", order), "≤", must, aim, DECIMAL)
    name = "Brown dev perplexity, `--min-count 2`, order 4"
    yield Figure(name, perplexity("dev", 4), "≤", perplexity("dev", 3), form=DECIMAL)
    untagged = tagger.train_untagged(words_of(corpus("brown", "train")), order=3, min_count=2)
    found = untagged_perplexity(untagged, words_of(corpus("brown", "test")))
    name = "Brown perplexity, `--min-count 2`, order 3, trained with no tags"
    yield Figure(name, found, "≤", 200, 180, DECIMAL)

    bigram, trigram = trained("brown"), trained("brown", order=3)
    found = measured(bigram, "test", "perplexity")
    yield Figure("Brown perplexity, every word in the vocabulary, order 2", found, form=DECIMAL)
    for model, order, floor, goal in (bigram, 2, 2.19, 2.12), (trigram, 3, 2.15, 2.07):
        found = measured(model, "test", "bits_per_byte")
        yield Figure(f"Brown, bits per byte, order {order}", found, "≤", floor, goal, "{:.3f}")
    name = "A sentence beats itself with"
    yield Figure(f"{name} two letters swapped", wins(bigram, swap_letters), "≥", 0.99, 0.998)
    yield Figure(f"{name} random letters", wins(bigram, random_letters), "≥", 0.999, 1)

    # Each history costs a call for every word, so the other models use the smaller vocabulary.
    gaps = [
        mass_gap(bigram, "brown", ["It", "was", "the"]),
        *(
            mass_gap(trained("treebank", min_count=2, **settings), "treebank", history, 2)
            for settings in ({}, {"order": 3}, {"order": 4}, {"estimator": "textbook"})
            for history in ([], ["Mr.", UNSEEN, "said"], ["of", "of", "."])
        ),
    ]
    name = f"Next-word probabilities, `--no-spelling`: furthest sum from 1, of {len(gaps)}"
    yield Figure(name, max(gaps), "≤", 1e-5, form=SMALL)


def measured(model: tagger.Model, split: str, key: str) -> Any:
    return tagger.evaluate(model, corpus("brown", split), perplexity=True)[key] or math.inf


def perplexity(split: str, order: int) -> float:
    return measured(trained("brown", order=order, min_count=2), split, "perplexity")


def untagged_perplexity(model: tagger.LanguageModel, sentences: list[list[str]]) -> float:
    """As `eval --perplexity` defines it: per token or end, with one event for all unknown words."""
    events = sum(map(len, sentences)) + len(sentences)
    return math.exp(-math.fsum(model.log_probs(sentences, spelling=False)) / events)


def wins(model: tagger.Model, spoil: Spoil) -> float:
    """How often a test sentence is likelier than its spoilt copy, where the two differ."""
    chance = random.Random(0)
    pairs = [(words, spoil(words, chance)) for words in words_of(corpus("brown", "test"))]
    originals, copies = zip(*((words, copy) for words, copy in pairs if copy != words), strict=True)
    both = zip(model.log_probs(list(originals)), model.log_probs(list(copies)), strict=True)
    return fmean(original > copy for original, copy in both)


def swap_letters(words: list[str], chance: random.Random) -> list[str]:
    """Swap two neighbouring letters that differ, in one word of four letters or more."""
    places = [
        (i, j)
        for i, word in enumerate(words)
        if word.isalpha() and len(word) >= 4
        for j in range(len(word) - 1)
        if word[j] != word[j + 1]
    ]
    if not places:
        return words
    i, j = chance.choice(places)
    word = words[i]
    return [*words[:i], word[:j] + word[j + 1] + word[j] + word[j + 2 :], *words[i + 1 :]]


def random_letters(words: list[str], chance: random.Random) -> list[str]:
    """Replace every letter, and keep digits and punctuation."""
    return [
        "".join(chance.choice(ascii_lowercase) if one.isalpha() else one for one in word)
        for word in words
    ]


def mass_gap(model: tagger.Model, name: str, history: list[str], min_count: int = 1) -> float:
    """How far from 1 the vocabulary, the unknown word and the end sum to, after a history."""
    counts = Counter(word for sentence in corpus(name, "train") for word, _ in sentence)
    words = [word for word, count in counts.items() if count >= min_count]
    bits = [model.surprisal([*history, word], spelling=False)[-2] for word in (*words, UNSEEN)]
    end = model.surprisal(history, spelling=False)[-1]
    return abs(math.fsum(2**-one for one in (*bits, end)) - 1)
