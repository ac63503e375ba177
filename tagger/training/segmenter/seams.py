"""Learn where a corpus cuts its text otherwise than the tokeniser's rules do."""

import numpy as np

from tagger.base.hashing import intern
from tagger.models.segmenter.classifier import Classifier
from tagger.segmenting.gold import Gold, has_text
from tagger.segmenting.seams import NO_KIND, TEMPLATES, Seams
from tagger.training.segmenter.logistic import HIDDEN, fit

MOST_SEAMS = 20_000  # of one kind; more only slow training
LEAST_MISTAKES = 0.001  # a kind with a smaller share is left to the rules, which is faster
KIND_STRESS = 3  # a higher one spreads a few corrections further, to all seams of their kind
WORDLESS_EVERY = 2  # one case in so many is also learnt without its words
PENALTY = 0.25  # on large weights; a higher one forgets what the corpus shows only once


def within_reach(gold: Gold, seams: Seams) -> Gold:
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


def learn_seams(gold: Gold, found: Seams) -> Classifier | None:
    atoms = found.atoms
    wrong = np.isin(gold.places()[atoms.starts], gold.edges) != found.cut
    # Text that was made up from the words shows only which spaces lie inside one.
    real = np.repeat(has_text(gold.corpus), np.diff(atoms.bounds)) | found.spaced
    seams = np.flatnonzero(real & (found.kinds != NO_KIND))
    kinds, _ = intern(found.kinds[seams])
    sizes, mistakes = np.bincount(kinds), np.bincount(kinds, wrong[seams])
    doubtful = (mistakes > LEAST_MISTAKES * sizes)[kinds]
    seams = seams[doubtful & (seams % (sizes // MOST_SEAMS + 1)[kinds] == 0)]
    if not len(seams):
        return None
    # Some cases come again without their words, so that the shapes can decide for unseen ones.
    features, again = found.features(seams), slice(None, None, WORDLESS_EVERY)
    names_word = np.array([False, *("word" in one or "tail" in one for one in TEMPLATES.templates)])
    features = np.hstack([features, np.where(names_word[:, None], HIDDEN, features[:, again])])
    return fit(features, np.append(wrong[seams], wrong[seams][again]), PENALTY, KIND_STRESS)
