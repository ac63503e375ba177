"""Training the refined model."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from corpora import Corpus
from tagger.base.hashing import combine, intern
from tagger.models.metadata import About
from tagger.models.refined.backoff import BackoffTransitions, Views
from tagger.models.refined.model import RefinedModel
from tagger.models.refined.packed_bigram import BigramTransitions
from tagger.training.counts import Counts, count, ngrams
from tagger.training.output_tags import printed
from tagger.training.refined.borrowing import with_stand_ins
from tagger.training.refined.emissions import train_lexicon
from tagger.training.refined.kneser_ney import smooth
from tagger.training.refined.pack_bigram import flatten

STEPS = 4  # the counts, the lexicon, the transitions and the stand-ins


def train_refined(
    corpus: Corpus, about: About, progress: Callable[[int, int], None] | None = None
) -> RefinedModel:
    report = progress or (lambda done, total: None)
    report(0, STEPS)
    counts = count(corpus, about.min_count)
    report(1, STEPS)
    with ThreadPoolExecutor(1) as helper:  # the two halves share nothing but the counts
        transitions = helper.submit(_transitions, counts, about.order)
        tags = [counts.tags[tag] for tag in counts.state_tags[1:].tolist()]
        words = counts.vocabulary.words
        owners = [
            words[owner] if owner >= 0 else None for owner in counts.state_owners[1:].tolist()
        ]
        tagsets = printed(about.scheme, tags, owners)
        clitics = list(about.conventions["clitics"])
        wanted = [
            one.tags for name, one in tagsets.items() if name != "native" or name == about.tagset
        ]
        lexicon = train_lexicon(counts, about.min_count, clitics, np.stack(wanted))
        report(2, STEPS)
    report(3, STEPS)
    model = RefinedModel(
        about, tagsets, lexicon, transitions.result(), counts.state_owners, len(tags) + 1
    )
    model = with_stand_ins(model)
    report(STEPS, STEPS)
    return model


def views_of(counts: Counts) -> Views:
    owners = counts.state_owners
    lower = np.where(owners >= 0, counts.lower_ids[np.maximum(owners, 0)], -1)
    forms, _ = intern(combine(counts.state_tags.astype(np.int64) << 32, lower))
    return Views(np.arange(len(owners), dtype=np.int32), forms, counts.state_tags)


def _transitions(counts: Counts, order: int) -> BigramTransitions | BackoffTransitions:
    grams, seen = ngrams(counts.token_states, counts.bounds, order)
    smoothed = smooth(views_of(counts), grams, seen)
    return flatten(smoothed, *grams) if order == 2 else smoothed
