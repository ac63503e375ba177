"""Ratios between calls from Python, each on one thread."""

import os
import random
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import chain, islice
from multiprocessing import get_context
from string import ascii_lowercase
from typing import Any
from unittest.mock import patch

import tagger
from scripts import gold
from scripts.bench.commands import RUSTLING
from scripts.bench.data import Data
from scripts.bench.peers import NltkPerceptron, Rustling
from scripts.bench.standings import trained
from scripts.bench.timing import HMMTAG, Cost, clock, race, run, seconds
from scripts.figures import MEGABYTES, TIMES, Figure
from scripts.gold import Sentences
from scripts.models import corpus

LONG_SENTENCE = 10_000  # words


def one_thread(data: Data) -> Iterator[Figure]:
    ratios = {}
    if Rustling.installed():
        # rustling reads its number of threads once, so it needs a new process.
        folder = str(trained(RUSTLING, data)[0])
        with (
            patch.dict(os.environ, RAYON_NUM_THREADS="1"),
            ProcessPoolExecutor(1, get_context("spawn")) as pool,
        ):
            ratios = pool.submit(against_rustling, data, folder).result()
    name = "`model.tag`, one sentence per call, against rustling, speed"
    yield Figure(name, ratios.get("each"), "≥", 0.7, 1.5, TIMES)
    name = "`model.predict`, a million tokens per call, against rustling, speed"
    yield Figure(name, ratios.get("bulk"), "≥", 1.5, 3, TIMES)
    name = "`pos_tag`, one sentence per call, against NLTK's perceptron, speed"
    yield Figure(name, against_nltk(data), "≥", 10, 30, TIMES)
    for again, label in (False, "read once"), (True, "again, with its new words remembered"):
        name = f"`english` against `brown`, `predict` on GUM's dev file {label}, speed"
        yield Figure(name, english_against_brown(data, again), form=TIMES)


def race_on_samples(
    calls: dict[str, Callable[[Sentences], Any]], data: Data, tokens: int
) -> dict[str, Cost]:
    """Each call gets the same texts, as new strings, and each round has new unknown words."""

    def entrant(call: Callable[[Sentences], Any]) -> Callable[[], Cost]:
        samples = data.samples(tokens)
        call(next(samples))  # to warm up
        return lambda: clock(call, next(samples))

    return race({name: entrant(call) for name, call in calls.items()}, data.rounds(15))


def each(tag: Callable[[list[str]], Any], sentences: Sentences) -> None:
    for words in sentences:
        tag(words)


def against_rustling(data: Data, folder: str) -> dict[str, float | None]:
    model, peer = tagger.load(data.model()), Rustling()
    peer.load(folder)
    predict = peer.model.predict

    def theirs_each(sentences: Sentences) -> None:
        for words in sentences:
            predict([words])

    ratios = {}
    for name, ours, theirs, tokens in (
        ("each", partial(each, model.tag), theirs_each, 200_000),
        ("bulk", partial(model.predict, jobs=1), predict, 1_000_000),
    ):
        costs = race_on_samples({"hmmtag": ours, "rustling": theirs}, data, tokens)
        ratios[name] = seconds(costs, "rustling", "hmmtag")
    return ratios


def against_nltk(data: Data) -> float | None:
    """NLTK's own model is a download, so this one learns Penn tags from the Treebank sample."""
    tagged, peer = list(corpus("treebank", "train")[:: data.shrink]), NltkPerceptron()
    peer.fit(gold.words_of(tagged), [[tag for _, tag in one] for one in tagged], None)
    calls = {"hmmtag": partial(each, tagger.pos_tag), "nltk": partial(each, peer.model.tag)}
    return seconds(race_on_samples({**calls}, data, 20_000), "nltk", "hmmtag")


def english_against_brown(data: Data, again: bool) -> float | None:
    if not (path := gold.treebank("ud-gum", "dev")):
        return None
    sentences = gold.words_of(gold.read_conllu(path))

    def timed(name: str) -> Cost:
        model = tagger.load(name)
        model.predict(sentences if again else data.held_out[:1000], jobs=1)  # to warm up
        return clock(partial(model.predict, jobs=1), sentences)

    entrants = {name: partial(timed, name) for name in ("english", "brown")}
    return seconds(race(entrants, data.rounds(21)), "brown", "english")


def orders(data: Data) -> Iterator[Figure]:
    models = {order: tagger.load(data.model(order)) for order in (2, 3, 4)}
    calls = {str(order): partial(model.predict, jobs=1) for order, model in models.items()}
    costs = race_on_samples({**calls}, data, 200_000)
    yield Figure("Order 3 against order 2, time", seconds(costs, "3", "2"), "≤", 4.6, 2.5, TIMES)
    yield Figure("Order 4 against order 2, time", seconds(costs, "4", "2"), form=TIMES)
    sizes = {order: data.model(order).stat().st_size / 1e6 for order in models}
    yield Figure("Order 3, file size", sizes[3], "≤", 25, 15, MEGABYTES)
    yield Figure("Order 4, file size", sizes[4], form=MEGABYTES)
    for order, model in models.items():
        yield from unknown_words(data, order, model)


def unknown_words(data: Data, order: int, model: tagger.Model) -> Iterator[Figure]:
    """One long sentence of random words. The worse of tagging and scoring counts."""
    chance, length = random.Random(0), LONG_SENTENCE // data.shrink
    ordinary = list(islice(chain(*data.held_out), length))

    def junk() -> list[str]:
        return ["".join(chance.choices(ascii_lowercase, k=8)) for _ in range(length)]

    def slowdown(call: Callable[[list[str]], Any]) -> float:
        entrants = {"junk": lambda: clock(call, junk()), "ordinary": lambda: clock(call, ordinary)}
        costs = race(entrants, data.rounds(3))
        return costs["junk"].seconds / costs["ordinary"].seconds

    name = f"10,000 unknown words in one sentence, order {order}"
    worst = max(slowdown(model.tag), slowdown(model.log_prob))
    yield Figure(f"{name}, time against ordinary words", worst, "≤", 100, 10, TIMES)
    (source := data.folder / "junk").write_text(" ".join(junk()) + "\n")
    peak = max(
        run([*HMMTAG, command, "-m", data.model(order), "--from", "tokens"], source).megabytes
        for command in ("tag", "score")
    )
    yield Figure(f"{name}, peak memory", peak, "≤", 1000, None, MEGABYTES)
