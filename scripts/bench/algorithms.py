"""Viterbi, forward and a Baum-Welch step against hmmlearn's, on the same tables.

hmmlearn gets its symbols already numbered, and the faster of its two implementations counts. hmmtag
gets strings, and one thread.
"""

import copy
import logging
import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from typing import Any

import tagger
from scripts.bench.data import Data, first, words_of
from scripts.bench.peers import Hmmlearn, Sentences
from scripts.bench.standings import TIMES
from scripts.bench.timing import clock, race
from scripts.figures import Figure

ALGORITHMS = ("Viterbi", "Forward", "A Baum-Welch step")
TRAINING_SHARE = 20  # one sentence in this many makes the tables, which pass through TOML
TOKENS = 90_000


def against_hmmlearn(data: Data) -> Iterator[Figure]:
    logging.getLogger("hmmlearn").setLevel(logging.ERROR)  # it warns that the tables are large
    sentences = first(data.held_out, TOKENS)
    inputs = {"sentences": sentences, "one long sequence": [list(chain(*sentences))]}
    pair = same_tables(data) if Hmmlearn.installed() else None
    for label, text in inputs.items():
        ratios = compare(*pair, text, data.rounds(9)) if pair else {}
        for name in ALGORITHMS:
            title = f"{name} against hmmlearn, {label}, speed"
            yield Figure(title, ratios.get(name), "≥", 1, 3, TIMES)


def same_tables(data: Data) -> tuple[tagger.Model, Hmmlearn]:
    """A bigram over the universal tags. Symbol i is spelt `wi`."""
    tagged, peer = data.train[::TRAINING_SHARE], Hmmlearn()
    peer.fit(words_of(tagged), [[tag for _, tag in one] for one in tagged], 0.1)
    hmm = peer.model[0]

    def row(name: str, prefix: str, values: Any) -> str:
        cells = ", ".join(f"{prefix}{i} = {value!r}" for i, value in enumerate(values.tolist()))
        return f"{name} = {{ {cells} }}"

    lines = ['start = "start"', "[transitions]", row("start", "s", hmm.startprob_)]
    lines += [row(f"s{i}", "s", values) for i, values in enumerate(hmm.transmat_)]
    lines += ["[emissions]", *(row(f"s{i}", "w", one) for i, one in enumerate(hmm.emissionprob_))]
    (path := data.folder / "tables.toml").write_text("\n".join(lines))
    return tagger.load(path), peer


def compare(model: tagger.Model, peer: Hmmlearn, text: Sentences, rounds: int) -> dict[str, float]:
    symbols, lengths = peer.encode(text)
    spelt = iter([f"w{symbol}" for symbol in symbols.ravel().tolist()])
    sentences = [[next(spelt) for _ in range(length)] for length in lengths]

    def forward() -> float:
        return sum(model.log_probs(sentences, jobs=1))

    def theirs(method: str, implementation: str) -> Any:
        hmm = copy.copy(peer.model[0])  # `fit` replaces its tables
        hmm.implementation = implementation
        return getattr(hmm, method)(symbols, lengths)

    if not math.isclose(forward(), theirs("score", "scaling"), rel_tol=1e-6):
        raise RuntimeError("hmmtag and hmmlearn disagree on the likelihood of the same text")
    ours: list[Callable[[], Any]] = [
        partial(model.predict, sentences, jobs=1),
        forward,
        partial(tagger.reestimate, model, sentences, 1, jobs=1),
    ]
    ratios = {}
    for name, call, method in zip(ALGORITHMS, ours, ("decode", "score", "fit"), strict=True):
        entrants = {kind: partial(clock, theirs, method, kind) for kind in ("log", "scaling")}
        costs = race({"hmmtag": partial(clock, call), **entrants}, rounds)
        ratios[name] = min(costs[kind].seconds for kind in entrants) / costs["hmmtag"].seconds
    return ratios
