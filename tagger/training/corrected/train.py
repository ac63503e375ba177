"""Training a corrected model.

corrections → the base's reading of them → weights and their reach ─────────→ the model
                                         → the same without each fold → what to expect of it
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from corpora import Corpus
from corpora.batch import Batch
from tagger.base.arrays import Array, IntArray
from tagger.base.tokens import keys_of
from tagger.models.corrected.model import CorrectedModel, uncorrected
from tagger.models.metadata import SKETCH_SIZE, sketch
from tagger.models.model import Model
from tagger.training.corrected.examples import examples_of
from tagger.training.corrected.learner import learn
from tagger.training.corrected.lemmas import with_lemmas
from tagger.training.corrected.reach import base_frequencies, learn_reach
from tagger.training.corrected.reading import differs, is_checked, joined, read_corrections

FOLDS = 5
SCARCE = 1e-5  # the frequency in its corpus below which the base knows little about a word
FEWEST_CHECKED = 100  # tokens; on fewer, no gain is worth estimating
# What `About.settings` says of the latest corrections. The last two may be missing.
FIGURES = (
    *("corrections_tagsets", "corrections_checked", "corrections_changed"),
    *("corrections_lemmas", "corrections_wrong_held_out"),
)


def train_corrected(
    corpus: Corpus, base: Model, tagset: str | None, progress: Callable[[int, int], None] | None
) -> CorrectedModel:
    """A corrected base is trained again from its own base, on its corrections and these."""
    report = progress or (lambda done, total: None)
    base.tagset(tagset)
    text = corpus.batch()
    before = _states(base, text)
    corrections = latest = read_corrections(corpus, base, before, tagset)
    if isinstance(base, CorrectedModel):
        corrections = joined(base.corrections, latest)
    earlier = len(corrections.word_ids) - len(latest.word_ids)
    root = uncorrected(base)
    examples = examples_of(corrections, root)
    frequencies = base_frequencies(root, examples.words)
    scarce = ~examples.known if frequencies is None else ~examples.known | (frequencies < SCARCE)
    sentences = np.arange(len(corrections.bounds) - 1).repeat(np.diff(corrections.bounds))

    def trained(learnt: Array) -> CorrectedModel:
        weights, uses = learn(examples, learnt, scarce)
        words, known = examples.words[learnt], None if frequencies is None else frequencies[learnt]
        reach = learn_reach(words, uses[learnt], known, sentences[learnt])
        return CorrectedModel(base.about, base.tagsets, root, corrections, weights, reach)

    model = trained(np.ones(len(sentences), bool))
    settings = {key: value for key, value in base.about.settings.items() if key not in FIGURES}
    settings["corrections_tagsets"] = " and ".join(latest.tags)
    settings["corrections_checked"] = int(is_checked(latest).sum())
    settings["corrections_changed"] = int(differs(latest, base, before).sum())

    if len(folds := _folds(corpus.bounds, is_checked(latest))) > 2:
        held_out = np.zeros_like(before)
        for done, (first, last) in enumerate(pairwise(folds), 1):
            report(done, len(folds))
            tokens = slice(corpus.bounds[first], corpus.bounds[last])
            learnt = np.ones(len(sentences), bool)
            learnt[earlier:][tokens] = False
            held_out[tokens] = _states(trained(learnt), corpus[first:last].batch())
        settings["corrections_wrong_held_out"] = int(differs(latest, base, held_out).sum())

    after = np.where(is_checked(latest), examples.gold_states[earlier:], before)
    morphology, lemmas = with_lemmas(base, corpus, before, after)
    if "lemma" in corpus.columns:
        settings["corrections_lemmas"] = lemmas
    prints = np.union1d(base.about.sketch, sketch(keys_of(text), text.bounds))
    about = replace(
        base.about,
        tagset=tagset or base.about.tagset,
        settings=settings,
        sketch=prints[:SKETCH_SIZE],
        morphology=morphology,
    )
    # The outer model has these already, and they can be large.
    inner = replace(root.about, segmenter=None, morphology=None, sketch=prints[:0])
    return replace(model, about=about, base=replace(root, about=inner))


def _states(model: Model, text: Batch) -> IntArray:
    return model.prepare(text, "shortlist").best_states()


def _folds(bounds: IntArray, checked: Array) -> list[int]:
    """The bounds of some runs of sentences, each with about as many checked tokens."""
    totals = np.append(0, checked.cumsum())[bounds]
    if totals[-1] < FEWEST_CHECKED:
        return []
    cuts = totals.searchsorted(totals[-1] * np.arange(1, FOLDS) / FOLDS)
    return sorted({0, *cuts.tolist(), len(bounds) - 1})
