"""`--against`: a second model's scores of the same text, and whether the two can be compared."""

import numpy as np

from corpora.batch import Batch
from corpora.errors import SetupError
from corpora.formats.plain import Splitter
from corpora.reading import TAGGED_FORMATS
from tagger.base.arrays import FloatArray
from tagger.models.language.interface import LanguageModel
from tagger.models.language.scoring import Scored
from tagger.pipeline.job import Job, Source
from tagger.segmenting import conventions_of

UNFAIR = "--against would be unfair, as the model that knows fewer words would seem the better"
FAIR = "Compare two models that both charge for spelling, or that have the same vocabulary."


def require_fair(model: LanguageModel, job: Job) -> None:
    """Refuse two models that do not pay for the same things."""
    if not (other := job.against):
        return
    other.require_probabilities()
    if job.spelling and model.spells != other.spells:
        free = "-m" if other.spells else "--against"
        raise SetupError(
            f"the model of {free} does not charge unknown words for their spelling, and the other "
            f"does, so the comparison would be unfair. {FAIR}"
        )
    sizes = {model.vocabulary_size, other.vocabulary_size} - {None}
    if not (job.spelling and model.spells) and len(sizes) > 1:
        raise SetupError(f"spelling is not charged for, so {UNFAIR}. {FAIR}")


def require_same_unknown_words(
    model: LanguageModel, job: Job, ours: Scored, theirs: Scored, source: Source
) -> None:
    """Vocabularies of one size may still differ, which shows only in a text."""
    if not (job.spelling and model.spells) and not np.array_equal(ours.unknown, theirs.unknown):
        raise SetupError(
            f"{source.shown} has a word that only one model knows, and spelling is not charged "
            f"for, so {UNFAIR}. {FAIR}"
        )


def split_again(batch: Batch, source: Source, model: LanguageModel, other: LanguageModel) -> Batch:
    """A batch that was split for one model, as the other would have it."""
    format = "lines" if source.format == "lines" else "text"
    ours, theirs = (
        Splitter(conventions_of(one), format, tokenization=one.about.tokenization)
        for one in (model, other)
    )
    if ours == theirs or source.format in ("tokens", "chars", *TAGGED_FORMATS):
        return batch
    return theirs.split_text(batch.text[: batch.spans()[1].max(initial=0)])


def aligned_steps(theirs: Batch, log_steps: FloatArray, ours: Batch) -> FloatArray:
    """The steps of one splitting of a text, summed onto the tokens and ends of another.

    A token's step goes to our token in which it starts. An end's goes to our end that it shares, or
    else to the token before it.
    """
    count = len(ours.starts) + len(ours.bounds) - 1
    if not len(ours.starts) or not len(theirs.starts):
        return np.zeros(count)
    tokens = np.maximum(ours.spans()[0].searchsorted(theirs.spans()[0], "right") - 1, 0)
    our_sentences = np.repeat(np.arange(len(ours.bounds) - 1), np.diff(ours.bounds))[tokens]
    places = tokens + our_sentences

    lengths = np.diff(theirs.bounds)
    own_places = np.arange(len(tokens)) + np.repeat(np.arange(len(lengths)), lengths)
    filled = np.flatnonzero(lengths)
    lasts = theirs.bounds[filled + 1] - 1
    is_shared = tokens[lasts] + 1 == ours.bounds[our_sentences[lasts] + 1]
    steps = np.append(log_steps[own_places], log_steps[lasts + 1 + filled])
    return np.bincount(np.append(places, places[lasts] + is_shared), steps, count).astype(float)
