"""`evaluate`: every figure for a model on a corpus."""

import math
from collections.abc import Callable, Iterable
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from corpora import Corpus
from corpora.corpus import TRACE, without_traces
from tagger.base.arrays import Array
from tagger.base.threads import in_order
from tagger.base.tokens import keys_of
from tagger.evaluation.common_tagset import common_tagset, odd_tag_warnings
from tagger.evaluation.comparison import Comparison, blocks, compare, interval
from tagger.evaluation.perplexity import Totals
from tagger.models.inference import Options, score
from tagger.models.metadata import overlap
from tagger.models.model import Model
from tagger.version import VERSION

CONFUSIONS = 10
OVERLAP = 0.1  # short sentences recur by chance; more than this share of tokens is no chance


class Evaluation(dict[str, Any]):
    """The keys of `hmmtag eval --json`, which can also be read as attributes."""

    comparisons: list[Comparison]  # token by token: the model's, then the other model's

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]


def evaluate(
    model: Model,
    sentences: Iterable[Iterable[tuple[str, str]]],
    perplexity: bool = False,
    *,
    against: Model | None = None,
    jobs: int | None = None,
    progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> Evaluation:
    """Measure a model on a `Corpus`, or on any lists of (word, tag) pairs.

    `options` are those of `Model.predict`. `against` adds the difference from another model. A
    figure that is infinite or undefined is None, and `warnings` lists what a reader should know.
    """
    corpus = Corpus.of(sentences)
    models = [model, against] if against else [model]
    if not all(TRACE in one.tagset("native").names for one in models):
        corpus = without_traces(corpus)
    if perplexity:
        model.require_probabilities()
    asked = Options(**options)
    settings = replace(asked, tagset=common_tagset(models, corpus, asked.tagset))
    done = 0

    def advance(tokens: int) -> None:
        nonlocal done
        done += tokens
        if progress:
            progress(done, len(corpus.word_ids) * len(models) * (1 + perplexity))

    comparisons = [compare(one, corpus, settings, jobs, advance) for one in models]
    figures = [
        _accuracy(one) | {"signature": _signature(one.model, corpus, settings)}
        for one in comparisons
    ]
    for one, found in zip(models, figures, strict=True):
        if perplexity and one.has_probabilities:
            found |= _perplexity(one, corpus, settings, jobs, advance)

    result = Evaluation(figures[0], tagset=settings.tagset)
    result.comparisons = comparisons
    warnings = result["warnings"] = [
        note
        for one, article in zip(comparisons, ["the", "the other"], strict=False)
        for note in _warnings(one, article)
    ]
    odd = (note for one in models for note in odd_tag_warnings(one, corpus, str(settings.tagset)))
    warnings += dict.fromkeys(odd)
    if settings.tagset != (asked.tagset or model.about.tagset):
        warnings.append(f"the tagsets differ, so the tags are compared as {settings.tagset} tags.")
    if len({one["vocabulary"] for one in figures if "vocabulary" in one}) > 1:
        warnings.append("the vocabularies differ, so the perplexities do not compare.")
    if against:
        gains = comparisons[0].right_by_sentence - comparisons[1].right_by_sentence
        result["against"] = figures[1] | {
            "difference": float(gains.sum() / len(corpus.word_ids)),
            "interval": interval(gains, np.diff(corpus.bounds)),
        }
    return result


def _accuracy(comparison: Comparison) -> dict[str, Any]:
    right, lengths = comparison.right, np.diff(comparison.corpus.bounds)
    known = comparison.model.is_known(comparison.ids)
    bins = comparison.calibration()
    miscalibrated = sum(one["tokens"] * abs(one["confidence"] - one["accuracy"]) for one in bins)
    return {
        "sentences": len(lengths),
        "tokens": len(right),
        "correct": int(right.sum()),
        "accuracy": _mean(right),
        "accuracy_interval": interval(comparison.right_by_sentence, lengths),
        "known_accuracy": _mean(right[known]),
        "unknown_accuracy": _mean(right[~known]),
        "unknown_tokens": int((~known).sum()),
        "sentence_accuracy": _mean(comparison.right_by_sentence == lengths),
        "impossible_sentences": len(comparison.faults),
        "confusions": comparison.confusions(CONFUSIONS),
        "calibration": bins,
        "calibration_error": miscalibrated / sum(one["tokens"] for one in bins) if bins else None,
    }


def _perplexity(
    model: Model, corpus: Corpus, options: Options, jobs: int | None, advance: Callable[[int], None]
) -> dict[str, Any]:
    parts: list[Totals] = []

    def use(part: Totals) -> None:
        parts.append(part)
        advance(part.tokens)

    in_order(
        lambda batch: Totals.of(batch.bounds, score(model, batch, options.narrow)),
        use,
        blocks(corpus),
        jobs,
    )
    totals = sum(parts, Totals())
    return {
        "perplexity": _finite(totals.perplexity(model.has_end)),
        "perplexity_known": _finite(totals.perplexity(model.has_end, known_only=True)),
        "log_prob": _finite(totals.log_prob),
        "vocabulary": model.vocabulary_size,
        "unknown_rate": totals.unknown_tokens / totals.tokens,
        "pruned": options.narrow is not None,
    }


def _signature(model: Model, corpus: Corpus, options: Options) -> str:
    about = model.about
    fields = {
        "corpus": corpus.name or "unnamed",
        "split": corpus.split or "all",
        "tagset": options.tagset,
        "estimator": about.estimator,
        "order": about.order,
        "vocabulary": model.vocabulary_size,
        "min_count": about.min_count,
        **about.settings,
        **{key: value for key, value in asdict(options).items() if value != getattr(Options, key)},
        **({"pruned": "yes"} if options.narrow else {}),
        "version": VERSION,
    }
    return "|".join(f"{key}:{value}" for key, value in fields.items())


def _warnings(comparison: Comparison, article: str) -> list[str]:
    corpus, faults = comparison.corpus, comparison.faults
    notes = [
        f"sentence {s + 1} is impossible under {article} model: {why}."
        for s, why in list(faults.items())[:3]
    ]
    if len(faults) > 3:
        notes.append(f"{len(faults) - 3:,} more sentences are impossible under {article} model.")
    share = overlap(comparison.model.about.sketch, keys_of(corpus.batch()), corpus.bounds)
    if share > OVERLAP:
        notes.append(
            f"{article} model was trained on about {share:.0%} of this data, "
            "so its figures are too good. Evaluate on held-out data."
        )
    return notes


def _mean(flags: Array) -> float | None:
    return float(flags.mean()) if len(flags) else None


def _finite(figure: float) -> float | None:
    return figure if math.isfinite(figure) else None
