"""Measure accuracy, perplexity and calibration, and fail if a figure is past its floor.

Models learn from train splits and are measured on test splits, unless a row says otherwise. A row
whose corpus is missing is skipped, which fails in CI.
"""

import os
import sys
from collections import Counter

import click

from scripts import sections
from scripts.accuracy import (
    bundled,
    corrections,
    language,
    morphology,
    repeats,
    segmenting,
    tagging,
)

SECTIONS = {
    "english": bundled.english,
    "brown": bundled.brown,
    "refined": tagging.refined,
    "perceptron": tagging.perceptron,
    "lemmas": morphology.seven_treebanks,
    "textbook": tagging.textbook,
    "raw-text": tagging.from_raw_text,
    "sentences": segmenting.sentences,
    "characters": segmenting.characters,
    "corrections": corrections.corrections,
    "language": language.language_model,
    "repeats": repeats.repeats,
}


@click.command(help=__doc__)
@sections.options(SECTIONS)
def main(only: tuple[str, ...], publish: bool) -> None:
    figures = sections.measure("eval", SECTIONS, only, publish)
    verdicts = Counter(figure.verdict for figure in figures)
    failed, skipped = verdicts["SHORT"], verdicts["skipped"]
    print(f"{verdicts['ok'] + verdicts['aim met']} passed, {failed} failed, {skipped} skipped")
    if skipped:
        print("The skipped rows need corpora that are missing: see docs/benchmarks.md#corpora.")
    sys.exit(bool(failed or (skipped and os.environ.get("CI") == "true")))


if __name__ == "__main__":
    main()
