"""Viterbi, forward and a Baum-Welch step against hmmlearn's, on the same tables.

hmmlearn gets its symbols already numbered, and the faster of its two implementations counts. hmmtag
gets strings, and one thread.
"""

import copy
import logging
import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import tagger
from scripts.bench.data import Data, first
from scripts.bench.peers import Hmmlearn, Sentences
from scripts.bench.timing import clock, race
from scripts.figures import TIMES, Figure
from scripts.gold import words_of

ALGORITHMS = ("Viterbi", "Forward", "A Baum-Welch step")
TRAINING_SHARE = 20  # one sentence in this many makes the tables, which pass through TOML
TOKENS = 90_000
SYMBOLS = 50  # of the random tables
# For one long sequence: the states, the sequence's length, and the ratio's floor and aim.
LONG = ((2, 200_000, None, None), (12, 100_000, 2, 4), (128, 10_000, 4, 10))


def against_hmmlearn(data: Data) -> Iterator[Figure]:
    logging.getLogger("hmmlearn").setLevel(logging.ERROR)  # it warns that the tables are large
    cases: list[tuple[str, Callable[[], tuple[Hmmlearn, Sentences]], int | None, int | None]]
    cases = [("Brown's sentences, 12 states", partial(brown, data), 1, 3)]
    for states, size, must, aim in LONG:
        label = f"one long sequence, {states} states"
        cases.append((label, partial(dense, states, size // data.shrink), must, aim))
    for label, make, must, aim in cases:
        ratios = compare(*make(), data) if Hmmlearn.installed() else {}
        for name in ALGORITHMS:
            title = f"{name} against hmmlearn, {label}, speed"
            yield Figure(title, ratios.get(name), "≥", must, aim, TIMES)


def brown(data: Data) -> tuple[Hmmlearn, Sentences]:
    """A bigram over the universal tags, and held-out sentences."""
    tagged, peer = data.train[::TRAINING_SHARE], Hmmlearn()
    peer.fit(words_of(tagged), [[tag for _, tag in one] for one in tagged], 0.1)
    return peer, first(data.held_out, TOKENS)


def dense(states: int, length: int) -> tuple[Hmmlearn, Sentences]:
    """Random tables with no zero in them, and one random sequence."""
    from hmmlearn.hmm import CategoricalHMM

    chance, peer = np.random.default_rng(0), Hmmlearn()
    hmm = CategoricalHMM(states, n_features=SYMBOLS, init_params="", n_iter=1)
    hmm.startprob_ = chance.dirichlet(np.ones(states))
    hmm.transmat_ = chance.dirichlet(np.ones(states), states)
    hmm.emissionprob_ = chance.dirichlet(np.ones(SYMBOLS), states)
    peer.model = hmm, {str(symbol): symbol for symbol in range(SYMBOLS)}, []
    return peer, [list(map(str, chance.integers(SYMBOLS, size=length)))]


def same_tables(peer: Hmmlearn, data: Data) -> tagger.Model:
    """hmmlearn's model as hmmtag's. Symbol i is spelt `wi`."""
    hmm = peer.model[0]

    def row(name: str, prefix: str, values: Any) -> str:
        cells = ", ".join(f"{prefix}{i} = {value!r}" for i, value in enumerate(values.tolist()))
        return f"{name} = {{ {cells} }}"

    lines = ['start = "start"', "[transitions]", row("start", "s", hmm.startprob_)]
    lines += [row(f"s{i}", "s", values) for i, values in enumerate(hmm.transmat_)]
    lines += ["[emissions]", *(row(f"s{i}", "w", one) for i, one in enumerate(hmm.emissionprob_))]
    (path := data.folder / "tables.toml").write_text("\n".join(lines))
    return tagger.load(path)


def compare(peer: Hmmlearn, text: Sentences, data: Data) -> dict[str, float]:
    model = same_tables(peer, data)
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
        costs = race({"hmmtag": partial(clock, call), **entrants}, data.rounds(7))
        ratios[name] = min(costs[kind].seconds for kind in entrants) / costs["hmmtag"].seconds
    return ratios
