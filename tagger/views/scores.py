"""The output of `hmmtag score`, built with no Python object a sentence."""

import math

import numpy as np

from corpora.batch import Batch
from corpora.formats.delimited import token_lines
from corpora.formats.jsonl import PLACES, token_arrays
from corpora.formats.kernels import columns
from tagger.base.arrays import offsets
from tagger.models.inference import Scored

TSV_PLACES = 6


def render(batch: Batch, scored: Scored, has_end: bool, format: str, per_token: bool) -> bytes:
    """A blank line is no sentence: its log probability is 0, and it has no perplexity."""
    lengths = np.diff(batch.bounds)
    log_probs = np.where(lengths > 0, scored.log_probs, 0.0)
    with np.errstate(over="ignore"):
        perplexities = np.exp(-log_probs / np.where(lengths > 0, lengths + has_end, np.nan))
    unknown = columns.numbers(
        np.diff(np.searchsorted(np.flatnonzero(scored.unknown), batch.bounds))
    )

    if per_token:
        bounds = offsets(lengths + has_end)
        ends = batch.bounds[1:] + np.arange(len(lengths))
        bits = 0.0 - scored.log_steps / math.log(2)
        bits[ends[lengths == 0]] = 0.0
        bits = bits if has_end else np.delete(bits, ends)

    if format == "jsonl":
        parts = [
            b'{"tokens": ',
            token_arrays(batch),
            b', "log_prob": ',
            columns.numbers(log_probs, PLACES),
        ]
        parts += [
            b', "perplexity": ',
            columns.numbers(perplexities, PLACES),
            b', "unknown_tokens": ',
            unknown,
        ]
        if per_token:
            parts += [
                b', "surprisal": [',
                columns.join(columns.numbers(bits, PLACES), bounds, b", "),
                b"]",
            ]
        return columns.concat(*parts, b"}\n").text  # type: ignore[arg-type]

    if per_token:
        words = columns.replace(columns.words(batch), {"\t": " "})
        if has_end:
            size, places = len(words.text), batch.bounds[1:]
            words = columns.Column(
                words.text + b"</s>",
                np.insert(words.starts, places, size),
                np.insert(words.ends, places, size + 4),
            )
        rows = columns.concat(words, b"\t", columns.numbers(bits, TSV_PLACES, b"inf"), b"\n")
        return columns.concat(columns.join(rows, bounds, b"", b"\n").where(lengths > 0)).text

    log_column = columns.numbers(log_probs, TSV_PLACES, b"-inf")
    perplexity_column = columns.numbers(perplexities, TSV_PLACES, b"inf").where(lengths > 0)
    return columns.concat(
        log_column, b"\t", perplexity_column, b"\t", unknown, b"\t", token_lines(batch), b"\n"
    ).text
