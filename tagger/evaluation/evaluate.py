"""`evaluate`: every figure for a model on a corpus."""

import json
import math
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from corpora import Corpus, DataError
from corpora.corpus import TRACE, without_traces
from corpora.wording import counted
from tagger.base.arrays import Array
from tagger.base.threads import in_order
from tagger.base.tokens import keys_of
from tagger.evaluation.columns import KEYS, Column
from tagger.evaluation.common_tagset import common_tagset, mapped_alike, odd_tag_warnings
from tagger.evaluation.comparison import Comparison, blocks, compare, interval
from tagger.evaluation.perplexity import Totals
from tagger.evaluation.raw_text import raw_text_figures
from tagger.models.inference import THINNED_NOTE, Options
from tagger.models.language.interface import approximation_note
from tagger.models.language.scoring import score
from tagger.models.metadata import overlap
from tagger.models.model import Model
from tagger.version import VERSION

CONFUSIONS = 10
SHOWN_FAULTS = 3  # impossible sentences that a warning names
WHICH = ("the model", "the other model")
# Short sentences recur by chance. Above this share of tokens, the model was trained on the data.
OVERLAP = 0.1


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
    tagging = _can_tag(models, perplexity)
    tagset = common_tagset(models, corpus, asked.tagset) if tagging else "native"
    if tagset == "universal":
        models, corpus = mapped_alike(models, corpus)
    settings = replace(asked, tagset=tagset)
    done = 0

    def advance(tokens: int) -> None:
        nonlocal done
        done += tokens
        if progress:
            progress(done, len(corpus.word_ids) * len(models) * (tagging + perplexity))

    comparisons = [compare(one, corpus, settings, jobs, advance) for one in models if tagging]
    figures = [_accuracy(one) for one in comparisons] or [_sizes(corpus) for _ in models]
    approximated = 0
    for one, found in zip(models, figures, strict=True):
        found["signature"] = _signature(one, corpus, settings)
        if tagging and corpus.written and (raw := raw_text_figures(one, corpus, settings, jobs)):
            found["raw_text"] = raw
        if perplexity and one.has_probabilities:
            totals = _totals(one, corpus, settings, jobs, advance)
            found |= _perplexity(one, totals, settings)
            approximated = max(approximated, totals.approximated)

    warnings = [
        *_fault_warnings(comparisons),
        *_overlap_warnings(models, corpus),
        *_tagset_warnings(comparisons, tagset, asked.tagset or model.about.tagset),
        *(
            note
            for one in comparisons[:1]
            for column in one.columns.values()
            for note in column.warnings()
        ),
        *_perplexity_warnings(models, figures),
    ]
    if any(one.thinned for one in comparisons):
        warnings.append(THINNED_NOTE)
    if approximated:
        warnings.append(approximation_note(approximated))
    result = Evaluation(figures[0], tagset=tagset, warnings=warnings)
    result.comparisons = comparisons
    if against:
        result["against"] = figures[1] | _difference(comparisons)
    return result


def _can_tag(models: list[Model], perplexity: bool) -> bool:
    """A model trained on untagged text has word classes, which no corpus's tags can judge."""
    if not any("classes" in one.about.settings for one in models):
        return True
    if not perplexity:
        raise DataError(
            "a model trained with --untagged has no accuracy. "
            "Add --perplexity, or use `hmmtag score`."
        )
    return False


def _sizes(corpus: Corpus) -> dict[str, Any]:
    return {"sentences": len(corpus), "tokens": len(corpus.word_ids), "accuracy": None}


def _difference(comparisons: list[Comparison]) -> dict[str, Any]:
    if not comparisons:
        return {"difference": None, "interval": None}
    ours, theirs = comparisons
    gains = ours.right_by_sentence - theirs.right_by_sentence
    return {
        "difference": float(gains.sum() / len(ours.right)),
        "interval": interval(gains, np.diff(ours.corpus.bounds)),
    }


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
        **{
            key: figure
            for name, column in comparison.columns.items()
            for key, figure in _column_figures(KEYS[name], column, known).items()
        },
    }


def _column_figures(key: str, column: Column, known: Array) -> dict[str, Any]:
    return {
        key: _mean(column.right),
        f"known_{key}": _mean(column.right[known]),
        f"unknown_{key}": _mean(column.right[~known]),
        f"{key}_mistakes": column.mistakes(CONFUSIONS),
    }


def _totals(
    model: Model, corpus: Corpus, options: Options, jobs: int | None, advance: Callable[[int], None]
) -> Totals:
    parts: list[Totals] = []

    def use(part: Totals) -> None:
        parts.append(part)
        advance(part.tokens)

    in_order(
        lambda batch: Totals.of(batch, score(model, batch, options.narrow)),
        use,
        blocks(corpus),
        jobs,
    )
    return sum(parts, Totals())


def _perplexity(model: Model, totals: Totals, options: Options) -> dict[str, Any]:
    return {
        "perplexity": _finite(totals.perplexity()),
        "perplexity_known": _finite(totals.perplexity(known_only=True)),
        "log_prob": _finite(totals.unspelt_log_prob),
        "bits_per_byte": _finite(totals.bits_per_byte),
        "vocabulary": model.vocabulary_size,
        "unknown_rate": totals.unknown_tokens / totals.tokens,
        "pruned": options.narrow is not None or totals.approximated > 0,
    }


def _signature(model: Model, corpus: Corpus, options: Options) -> str:
    about, usual = model.about, asdict(Options())
    fields = {
        "corpus": corpus.name or "unnamed",
        "split": corpus.split or "all",
        "tagset": options.tagset,
        "estimator": about.estimator,
        "order": about.order,
        "vocabulary": model.vocabulary_size,
        "min_count": about.min_count,
        **about.settings,
        **{key: _brief(value) for key, value in asdict(options).items() if value != usual[key]},
        **({"pruned": "yes"} if options.narrow else {}),
        "version": VERSION,
    }
    return "|".join(f"{key}:{value}" for key, value in fields.items())


def _brief(value: object) -> object:
    """A lexicon stands in a signature as its checksum."""
    if not isinstance(value, Mapping):
        return value
    entries = sorted((word, sorted(tags)) for word, tags in value.items())
    return f"{zlib.crc32(json.dumps(entries).encode()):08x}"


def _fault_warnings(comparisons: list[Comparison]) -> Iterator[str]:
    for one, which in zip(comparisons, WHICH, strict=False):
        for sentence, why in list(one.faults.items())[:SHOWN_FAULTS]:
            yield f"sentence {sentence + 1} is impossible under {which}: {why}."
        if (more := len(one.faults) - SHOWN_FAULTS) > 0:
            verb = "is" if more == 1 else "are"
            yield f"{counted(more, 'more sentence')} {verb} impossible under {which}."


def _tagset_warnings(comparisons: list[Comparison], tagset: str, wanted: str) -> Iterator[str]:
    yield from dict.fromkeys(
        note for one in comparisons for note in odd_tag_warnings(one.model, one.corpus, tagset)
    )
    if comparisons and tagset != wanted:
        yield f"the tagsets differ, so the tags are compared as {tagset} tags."


def _overlap_warnings(models: list[Model], corpus: Corpus) -> Iterator[str]:
    keys = keys_of(corpus.batch())
    for model, which in zip(models, WHICH, strict=False):
        if (share := overlap(model.about.sketch, keys, corpus.bounds)) > OVERLAP:
            yield (
                f"{which} was trained on about {share:.0%} of this data, "
                "so its figures are too good. Evaluate on held-out data."
            )


def _perplexity_warnings(models: list[Model], figures: list[dict[str, Any]]) -> Iterator[str]:
    scored = [one for one in figures if "perplexity" in one]
    if len(scored) < 2:
        return
    if scored[0]["vocabulary"] != scored[1]["vocabulary"]:
        yield "the vocabularies differ, so the perplexities do not compare."
    for model, found, which in zip(models, scored, WHICH, strict=True):
        if found["unknown_rate"] and not model.spells:
            yield f"{which} does not charge for spelling, so its bits per byte are too low."


def _mean(flags: Array) -> float | None:
    return float(flags.mean()) if len(flags) else None


def _finite(figure: float | None) -> float | None:
    return figure if figure is not None and math.isfinite(figure) else None
