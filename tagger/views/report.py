"""An evaluation as one page, for one model or for two side by side."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from corpora.wording import counted
from tagger.evaluation import breakdown
from tagger.evaluation.comparison import Comparison
from tagger.evaluation.evaluate import Evaluation
from tagger.views.pages import render
from tagger.views.summary import COLUMNS, percent
from tagger.views.terminal import clip

MAPPED_TAGS = 17  # in the heat map: all of the UPOS tags, and few enough to take in
LISTED_TAGS = 20  # the rest are folded away
ERRORS = 20
SHADES = 6  # as in page.css


def report_page(result: Evaluation, files: Sequence[str] = ()) -> str:
    """`files` names the models: the one evaluated, and then the one that it is set against."""
    comparisons = result.comparisons
    figures = [result, result["against"]] if len(comparisons) > 1 else [result]
    mapped = breakdown.confused_tags(comparisons, MAPPED_TAGS)
    models = [
        _model(name, comparison, found, mapped)
        for name, comparison, found in zip(_names(files), comparisons, figures, strict=False)
    ]
    counts = breakdown.gold_counts(comparisons[0])
    tags = list(dict.fromkeys([*counts, *(tag for model in models for tag in model["scores"])]))
    # One scale for both models, set by the worst confusion of one named tag with another.
    errors = [model["matrix"][:-1, :-1] * (1 - np.eye(len(mapped))) for model in models]
    most = np.max(errors, initial=1)
    source, bands = breakdown.frequency_bands(comparisons)
    return render(
        "report.html",
        result=result,
        corpus=comparisons[0].corpus,
        models=models,
        mapped=mapped,
        tags=tags,
        listed=LISTED_TAGS,
        counts=counts,
        source=source,
        bands=bands,
        columns=COLUMNS,
        percent=percent,
        counted=counted,
        clip=clip,
        shade=lambda count: math.ceil(SHADES * math.sqrt(min(count / most, 1))),
    )


def _names(files: Sequence[str]) -> Sequence[str]:
    if not files:
        return "the first model", "the second model"
    if len(set(files)) < len(files):
        return [f"{file} ({number})" for number, file in enumerate(files, 1)]
    return files


def _model(name: str, comparison: Comparison, figures: Any, mapped: list[str]) -> dict[str, Any]:
    names = [*comparison.names, "no tag"]
    return {
        "name": name,
        "figures": figures,
        "accuracies": breakdown.accuracies(comparison),
        "matrix": breakdown.confusion_matrix(comparison, mapped),
        "scores": breakdown.tag_scores(comparison),
        "errors": breakdown.worst_errors(comparison, ERRORS),
        "tag_at": lambda token: names[comparison.predicted[token]],
    }
