"""Learn multiword tokens: the readings of each form, the rules for endings, and when each holds."""

import unicodedata
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from corpora import Corpus
from corpora.batch import Batch
from tagger.base.arrays import Array
from tagger.base.tokens import join, join_words, keys_of_words, tidy
from tagger.models.segmenter.classifier import Classifier
from tagger.models.segmenter.multiwords import (
    NO_TAG,
    SHORTEST_HOST,
    Guess,
    Multiwords,
    Rule,
    Tokens,
)
from tagger.segmenting.gold import Gold
from tagger.training.segmenter.logistic import fit

# An ending is kept if, after some letter, this share of the forms that have it are split there.
LEAST_SHARE = 0.1
FORM_PENALTY, ENDING_PENALTY = 0.7, 0.5
UNTRAINED = Classifier(np.zeros(0, np.int64), np.zeros(0, np.float32))

Words = tuple[str, ...]


def learn_multiwords(gold: Gold) -> Multiwords | None:
    split_tokens = np.flatnonzero(np.diff(gold.firsts) > 1).tolist()
    if not split_tokens:
        return None
    corpus, tokens = gold.corpus, Tokens.of(_spans(gold))
    forms = join(tokens.forms, np.arange(len(tokens.keys))).split("\0")[:-1]
    words = tidy(join_words(corpus.words)).lower().replace("\t", " ").split("\0")[:-1]
    answers: dict[int, Words] = {}  # for each token that is split
    readings: dict[str, dict[Words, Counter[int]]] = defaultdict(lambda: defaultdict(Counter))
    for token in split_tokens:
        ids = corpus.word_ids[gold.firsts[token] : gold.firsts[token + 1]]
        answers[token] = tuple(words[word] for word in ids.tolist())
        readings[forms[tokens.types[token]]][answers[token]][int(gold.mains[token])] += 1
    counts: Counter[str] = Counter()
    for form, count in zip(forms, np.bincount(tokens.types).tolist(), strict=True):
        counts[form] += count
    rules = {
        Rule(form, reading, mains.most_common(1)[0][0]): mains.total()
        for form, seen in readings.items()
        for reading, mains in seen.items()
    }
    endings, accents, slips = _endings(rules, counts)
    rules = {rule: count for rule, count in rules.items() if rule not in slips}
    if not rules:
        return None

    tags, word_counts = _commonest_tags(corpus, words)
    for rule in rules:
        tags.setdefault(rule.written, tags[rule.words[0]])
    model = Multiwords(
        forms=[rule.line() for rule in rules],
        endings=[rule.line() for rule in endings],
        accents=accents,
        known=keys_of_words(list(tags)),
        tags=np.array(list(tags.values()), np.int32),
        certain=np.array([count == counts[rule.written] for rule, count in rules.items()]),
        for_forms=UNTRAINED,
        for_endings=UNTRAINED,
    )
    # New text has unknown words. So that training meets some, it forgets those that it saw once.
    once = [max(counts[word], word_counts[word]) == 1 for word in tags]
    forgetful = replace(model, tags=np.where(once, np.int32(NO_TAG), model.tags))
    guesses = list(model.guesses(forms))
    uses = {(rule.written, rule.words[0]): count for rule, count in rules.items()}
    only_here = [word_counts[one.host] == uses.get((forms[one.form], one.host)) for one in guesses]
    host_tags = np.where(only_here, NO_TAG, model.host_tags(guesses))
    return replace(
        model,
        for_forms=_for_forms(forgetful, tokens, answers),
        for_endings=_for_endings(forgetful, tokens, answers, guesses, host_tags),
    )


def _spans(gold: Gold) -> Batch:
    """The gold tokens as spans of the text."""
    places = gold.places()
    starts = places.searchsorted(gold.edges[:-1], "right") - 1
    ends = places.searchsorted(gold.edges[1:])
    bounds = gold.firsts.searchsorted(gold.corpus.bounds)
    return Batch(gold.text, starts.astype(np.int32), ends.astype(np.int32), bounds.astype(np.int32))


def _commonest_tags(corpus: Corpus, words: list[str]) -> tuple[dict[str, int], Counter[str]]:
    """For each word in lower case: a number for its commonest tag, and its count."""
    coarse = [tag.partition("\t")[0] for tag in corpus.fine_tags]
    numbers = np.unique(coarse, return_inverse=True)[1][corpus.tag_ids]
    pairs = Counter(zip(map(words.__getitem__, corpus.word_ids), numbers.tolist(), strict=True))
    tags: dict[str, int] = {}
    counts: Counter[str] = Counter()
    for (word, tag), count in pairs.most_common():
        tags.setdefault(word, tag)
        counts[word] += count
    return tags, counts


def _endings(rules: dict[Rule, int], counts: Counter[str]) -> tuple[list[Rule], str, set[Rule]]:
    """The rules for endings, the accents that hosts lose, and the readings that look like slips.

    A slip is a reading seen once, with an ending that is hardly ever split: English "cats" as
    "cat" "s", where an apostrophe was left out.
    """
    found = {rule: one for rule in rules if (one := _ending(rule))}
    contexts = {rule: rule.written[-len(found[rule][0].written) - 1 :] for rule in found}
    splits = Counter(contexts.values())
    sizes = set(map(len, splits))
    tails = (form[-size:] for size in sizes for form in counts if len(form) > size)
    having = Counter(tail for tail in tails if tail in splits)
    sound = [rule for rule, tail in contexts.items() if splits[tail] >= LEAST_SHARE * having[tail]]
    endings = {found[rule][0][:2]: found[rule][0] for rule in sound}
    accents = "".join(sorted({mark for rule in sound for mark in found[rule][1]}))
    slips = {rule for rule in found if rules[rule] == 1 and found[rule][0][:2] not in endings}
    return list(endings.values()), accents, slips


def _ending(rule: Rule) -> tuple[Rule, set[str]] | None:
    """What is left of a reading without its host, and the accents that the host loses."""
    form, host = rule.written, rule.words[0]
    alike = [_bare(one) == _bare(other) for one, other in zip(form, host, strict=False)]
    size = [*alike, False].index(False)
    if not SHORTEST_HOST <= size < len(form):
        return None
    lost = _accents(form[:size]) - _accents(host[:size])
    return Rule(form[size:], (host[size:], *rule.words[1:]), rule.main), set(lost)


def _bare(letter: str) -> str:
    return unicodedata.normalize("NFD", letter)[0]


def _accents(word: str) -> Counter[str]:
    return Counter(filter(unicodedata.combining, unicodedata.normalize("NFD", word)))


def _for_forms(model: Multiwords, tokens: Tokens, answers: dict[int, Words]) -> Classifier:
    places, rules = model.readings(tokens)
    places, rules = places[~model.certain[rules]], rules[~model.certain[rules]]
    pairs = zip(places.tolist(), rules.tolist(), strict=True)
    right = np.array([answers.get(place) == model.rules[rule].words for place, rule in pairs])
    return fit(model.form_features(tokens, places, rules), right, FORM_PENALTY)


def _for_endings(
    model: Multiwords,
    tokens: Tokens,
    answers: dict[int, Words],
    guesses: list[Guess],
    host_tags: Array,
) -> Classifier:
    """Each form is a case, where it first stands, as if the corpus had never had it."""
    if not guesses:
        return UNTRAINED
    places = tokens.firsts[[guess.form for guess in guesses]]
    right: Array = np.array(
        [answers.get(place) == one.words for place, one in zip(places, guesses, strict=True)]
    )
    keys = model.ending_features(tokens, places, guesses, np.arange(len(guesses)), host_tags)
    return fit(keys, right, ENDING_PENALTY)
