"""The work of `hmmtag mix --tune`: fit a mixture's weights to some files."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np

from corpora import DataError
from corpora.reading import Piece, Reading
from tagger.base.arrays import FloatArray
from tagger.base.threads import in_order
from tagger.models.language.interface import end_steps
from tagger.models.language.mixture import Mixture, fit_weights
from tagger.pipeline.job import open_text
from tagger.pipeline.scoring import words_to_score

MOST_EVENTS = 5_000_000  # that are kept in memory; a few weights need far fewer


class Tuned(NamedTuple):
    weights: Sequence[float]
    perplexity: float  # with those weights, and with spellings if the mixture charges for them
    events: int  # tokens and ends


def tune(
    mixture: Mixture,
    paths: Sequence[str],
    format: str | None,
    encoding: str | None,
    reading: Reading,
    notify: Callable[[str], None],
    jobs: int | None = None,
) -> Tuned:
    """Read files as `hmmtag score` would, and find the weights that make them likeliest."""
    found = [np.zeros((len(mixture.parts), 0))]

    def pieces() -> Generator[Piece, None, None]:
        for path in paths:
            with open_text(mixture, path, format, encoding, notify, reading) as file:
                for piece in file.pieces():
                    if sum(one.shape[1] for one in found) >= MOST_EVENTS:
                        notify(f"The weights are fitted to the first {MOST_EVENTS:,} tokens.")
                        return
                    yield piece

    def work(piece: Piece) -> FloatArray:
        text = words_to_score(mixture, piece.batch()).read
        steps = [part.steps(text, spelling=True, start=True) for part in mixture.parts]
        no_events = end_steps(text)[(np.diff(text.bounds) == 0) | (not mixture.has_end)]
        return np.delete(mixture.steps_of_parts(text, steps, spelling=True), no_events, axis=1)

    with closing(pieces()) as source:
        in_order(work, found.append, source, jobs)
    steps = np.concatenate(found, axis=1)[:, :MOST_EVENTS]
    if not steps.size:
        raise DataError(f"{', '.join(paths)}: there is no text to fit the weights to.")
    weights = fit_weights(steps)
    log_probs = np.logaddexp.reduce(steps + np.log(weights)[:, None])
    with np.errstate(over="ignore"):
        return Tuned(weights.tolist(), float(np.exp(-log_probs.mean())), len(log_probs))
