"""`learn_segmenter`: the tokeniser's conventions, and what corrects its tokens."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from corpora import Corpus
from corpora.tokenizer import Conventions, tokenize
from tagger.base.arrays import Array, ranges
from tagger.base.hashing import intern
from tagger.models.segmenter.classifier import Classifier
from tagger.models.segmenter.model import Segmenter
from tagger.segmenting.gold import Gold, has_text
from tagger.segmenting.seams import NO_KIND, Seams
from tagger.training.segmenter.logistic import fit
from tagger.training.segmenter.multiwords import learn_multiwords

MOST_SENTENCES = 60_000  # to learn from; a larger corpus is sampled evenly
MOST_SEAMS = 20_000  # of one kind; more only slow training
LEAST_MISTAKES = 0.001  # a kind with a smaller share is left to the rules, which is faster
MOST_OPENERS = 200
OPENER_SHARE = 0.8  # of a capitalised word's uses, that must open a sentence
KIND_STRESS = 3  # a higher one spreads a few corrections further, to all seams of their kind
PENALTY = 0.25  # on large weights; a higher one forgets what the corpus shows only once


def learn_segmenter(corpus: Corpus) -> tuple[Conventions, Segmenter | None]:
    """A corpus needs a segmenter if it has its raw text, multiword tokens or words with spaces."""
    conventions = Conventions.learn(*_vocabulary(corpus), _openers(corpus))
    if corpus.written is None and not re.search(r"\S\s+\S", "\0".join(corpus.words)):
        return conventions, None
    if len(corpus) > MOST_SENTENCES:
        corpus = corpus.select(np.linspace(0, len(corpus) - 1, MOST_SENTENCES).astype(int))
    gold = Gold.of(corpus)
    if not gold.corpus:
        return conventions, None
    seams = Seams(replace(tokenize(gold.text, conventions, lines=True), format="lines"))
    gold = _within_reach(gold, seams)
    classifier, multiwords = _learn_seams(gold, seams), learn_multiwords(gold)
    return conventions, Segmenter(classifier, multiwords) if classifier or multiwords else None


def _vocabulary(corpus: Corpus) -> tuple[list[str], Array]:
    """The words and their counts, as evidence of which full stops end no sentence.

    Czech writes an abbreviation or an ordinal as two words, the second a stop. Such a pair counts
    as one here: the tokeniser then keeps the sentence whole, and a corrected seam parts the two.
    """
    ids = corpus.word_ids
    counts = Counter(dict(zip(corpus.words, np.bincount(ids).tolist(), strict=True)))
    for word in ids[corpus.bounds[:-1]].tolist():
        if corpus.words[word][0].isdigit():  # the number of an item is no ordinal
            counts[corpus.words[word]] -= 1
    if "." in counts and corpus.written is not None:
        lengths = np.maximum(np.diff(corpus.bounds) - 3, 0) * has_text(corpus)
        inner = ranges(corpus.bounds[:-1] + 1, lengths)
        inner = inner[ids[inner + 1] == corpus.words.index(".")]
        goes_on = [corpus.words[word][0].isalnum() for word in ids[inner + 2].tolist()]
        stopped = Counter(corpus.words[word] for word in ids[inner[goes_on]].tolist())
        for word, count in stopped.items():
            if count > 1 or word.isdigit():
                counts.update({word: -count, word + ".": count})
    counts = +counts
    return list(counts), np.array(list(counts.values()))


def _openers(corpus: Corpus) -> list[str]:
    """The commonest words whose capital nearly always means that a sentence starts."""
    counts = np.bincount(corpus.word_ids)
    initial = np.bincount(corpus.word_ids[corpus.bounds[:-1]], minlength=len(counts))
    chosen = np.flatnonzero((initial > 1) & (initial >= OPENER_SHARE * counts))
    words = [corpus.words[word] for word in chosen[np.argsort(-initial[chosen], kind="stable")]]
    vocabulary = set(corpus.words)
    return [
        word.lower()
        for word in words
        if word.isalpha() and word.istitle() and word.lower() in vocabulary
    ][:MOST_OPENERS]


def _within_reach(gold: Gold, seams: Seams) -> Gold:
    """The gold tokens, as cuts at seams can give them.

    Tokens that touch where there is no seam become one multiword token. A multiword token that the
    rules already cut into its words, as they do "don't", becomes those words.
    """
    places, atoms, corpus = gold.places(), seams.atoms, gold.corpus
    cuts = places[atoms.starts[seams.cut]]
    sizes = np.array([len(word.encode()) for word in corpus.words])[corpus.word_ids]
    tokens = dict(zip(gold.firsts.tolist(), gold.edges.tolist(), strict=True))
    mains = dict(zip(gold.firsts.tolist(), gold.mains.tolist(), strict=False))
    for token in np.flatnonzero(np.diff(gold.firsts) > 1).tolist():
        first, end = gold.firsts[token : token + 2].tolist()
        start, stop = gold.edges[token : token + 2]
        *inner, last = (start + sizes[first:end].cumsum()).tolist()
        found = cuts[cuts.searchsorted(start, "right") : cuts.searchsorted(stop)]
        if last == stop and found.tolist() == inner:
            tokens.update(zip(range(first + 1, end), inner, strict=True))
            mains[first] = 0
    firsts, edges = np.array(sorted(tokens.items()), np.int32).T
    kept = np.isin(edges, np.append(places[atoms.starts], places[-1]))
    firsts, edges = firsts[kept], edges[kept]
    main = np.array([mains.get(first, 0) for first in firsts[:-1].tolist()], np.int32)
    return gold._replace(edges=edges, firsts=firsts, mains=main)


def _learn_seams(gold: Gold, found: Seams) -> Classifier | None:
    atoms = found.atoms
    wrong = np.isin(gold.places()[atoms.starts], gold.edges) != found.cut
    # Text that was made up from the words shows only which spaces lie inside one.
    real = np.repeat(has_text(gold.corpus), np.diff(atoms.bounds)) | found.spaced
    seams = np.flatnonzero(real & (found.kinds != NO_KIND))
    kinds, _ = intern(found.kinds[seams])
    sizes, mistakes = np.bincount(kinds), np.bincount(kinds, wrong[seams])
    doubtful = (mistakes > LEAST_MISTAKES * sizes)[kinds]
    seams = seams[doubtful & (seams % (sizes // MOST_SEAMS + 1)[kinds] == 0)]
    return fit(found.features(seams), wrong[seams], PENALTY, KIND_STRESS) if len(seams) else None
