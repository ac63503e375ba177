"""Tags, features and lemmas against UDPipe 1, trained on the same treebank."""

import os
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import corpora
import tagger
from corpora.batch import Batch
from corpora.io.atomic import atomic
from scripts import gold, raw_text
from scripts.bench.data import Data, respell
from scripts.bench.timing import HMMTAG, ROOT, Command, Cost, clock, race, run
from scripts.figures import COUNT, MEGABYTES, TIMES, Figure
from scripts.first_use import write_treebank
from tagger.models.inference import Options, decode
from tagger.models.morphology import analyse

TREEBANK, LARGE = "treebanks/UD_Hungarian-Szeged", "treebanks/UD_Portuguese-Bosque"
# Its model and its training time are kept, since that is minutes. Delete them to measure it again.
KEPT_MODEL, KEPT_SECONDS = (ROOT / "build" / f"udpipe-tagger.{end}" for end in ("model", "seconds"))
COPIES, COPIES_PER_BATCH = 50, 5  # of the test file, for hmmtag
ROUNDS = 3
RATIO = "{:.0f}×"


def against_udpipe(data: Data) -> Iterator[Figure]:
    train, test = (gold.treebank(TREEBANK, split) for split in ("train", "test"))
    if not (train and test and find_spec("ufal")):
        yield Figure("Tags, features and lemmas against UDPipe 1", None)
        return
    from ufal import udpipe

    if not (KEPT_MODEL.exists() and KEPT_SECONDS.exists()):
        KEPT_SECONDS.write_text(str(train_udpipe(train, KEPT_MODEL)))
    path, peer = data.folder / "hungarian.hmm", udpipe.Model.load(str(KEPT_MODEL))
    command: Command = [*HMMTAG, "train", train, "--estimator", "perceptron", "-o", path]
    training = race({"ours": partial(run, command)}, data.rounds(ROUNDS))["ours"].seconds
    corpus, sentences = replace(corpora.load(test), written=None), list(udpipe_sentences(test))

    def tag_theirs() -> None:
        for sentence in sentences:
            peer.tag(sentence, peer.DEFAULT)

    copies = max(COPIES // data.shrink, COPIES_PER_BATCH)
    unseen = set(corpus.words) - set(corpora.load(train).words)
    texts = {"repeated": _copies(corpus, set(), copies), "respelt": _copies(corpus, unseen, copies)}
    entrants = {name: partial(_annotate, path, batches) for name, batches in texts.items()}
    costs = race({"theirs": partial(clock, tag_theirs), **entrants}, data.rounds(ROUNDS))

    ours = tagger.evaluate(tagger.load(path), corpus)
    theirs = raw_text.scores(test, _conllu(sentences)) if find_spec("udtools") else {}
    for label, key, name in (
        ("UPOS", "accuracy", "UPOS"),
        ("Features", "feats", "UFeats"),
        ("Lemmas", "lemmas", "Lemmas"),
    ):
        yield Figure(f"{label}, UDPipe 1", theirs.get(name))
        yield Figure(f"{label}, hmmtag", ours[key], "≥", theirs.get(name))
    seconds = float(KEPT_SECONDS.read_text())
    yield Figure("Training, UDPipe 1", seconds, form="{:.0f} s")
    yield Figure("Training, speed against UDPipe 1", seconds / training, "≥", 20, 60, RATIO)
    seconds = costs["theirs"].seconds
    yield Figure("UDPipe 1, words a second", len(corpus.word_ids) / seconds, form=COUNT)
    for name in texts:
        ratio = copies * seconds / costs[name].seconds
        yield Figure(f"Speed against UDPipe 1, {name} text", ratio, "≥", 50, 200, RATIO)


def _copies(corpus: corpora.Corpus, respelt: set[str], copies: int) -> list[Batch]:
    sentences, batches = gold.words_of(corpus), []
    for first in range(0, copies, COPIES_PER_BATCH):
        spellings = (respell(respelt, copy) for copy in range(first, first + COPIES_PER_BATCH))
        text = [[new.get(word, word) for word in one] for new in spellings for one in sentences]
        batches.append(Batch.of(text))
    return batches


def _annotate(path: Path, batches: list[Batch]) -> Cost:
    """With a model that has built its tables, and remembers no word of the text."""
    model = tagger.load(path)

    def work(batches: list[Batch]) -> None:
        for batch in batches:
            analyse(model, batch, decode(model, batch, Options()).states)

    work([Batch.of([["x"]])])
    return clock(work, batches)


def _conllu(sentences: list[Any]) -> str:
    from ufal import udpipe

    return "".join(map(udpipe.OutputFormat.newConlluOutputFormat().writeSentence, sentences))


def large_treebank(data: Data) -> Iterator[Figure]:
    """Train a perceptron on one copy of Bosque and on ten, in which rare words are respelt."""
    costs = []
    if source := gold.treebank(LARGE, "train"):
        words, path = len(corpora.load(source).word_ids), data.folder / "large.conllu"
        for copies in 1, max(10 // data.shrink, 1):
            write_treebank(source, path, copies * words)
            output, before = path.with_suffix(".hmm"), sum(os.times()[2:4])
            cost = run([*HMMTAG, "train", path, "--estimator", "perceptron", "-o", output])
            costs.append(cost._replace(seconds=sum(os.times()[2:4]) - before))
    seconds, megabytes = costs[-1] if costs else (None, None)
    ratio = seconds and seconds / costs[0].seconds
    yield Figure("Ten times Bosque, processor time", seconds, form="{:.0f} s")
    yield Figure("Ten times Bosque, time against one", ratio, "≤", 12, form=TIMES)
    yield Figure("Ten times Bosque, peak memory", megabytes, "≤", 4000, 2000, MEGABYTES)


def udpipe_sentences(path: Path) -> Any:
    from ufal import udpipe

    reader, sentences = udpipe.InputFormat.newConlluInputFormat(), udpipe.Sentences()
    reader.setText(gold.read_text(path))
    while reader.nextSentence(sentence := udpipe.Sentence()):
        sentences.append(sentence)
    return sentences


def train_udpipe(treebank: Path, model: Path, tokeniser: str = "none", options: str = "") -> float:
    """Train it with no parser, and return the CPU seconds that this took.

    `tokeniser` and `options` are UDPipe's options for its tokeniser and its tagger.
    """
    from ufal import udpipe

    print(f"Training UDPipe, once, into {model}", file=sys.stderr)
    start, error, trainer = time.process_time(), udpipe.ProcessingError(), udpipe.Trainer
    sentences = udpipe_sentences(treebank), udpipe.Sentences()
    parts = tokeniser, options, trainer.NONE
    content = trainer.train("morphodita_parsito", *sentences, *parts, error)
    if error.occurred():
        raise RuntimeError(f"UDPipe could not train: {error.message}")
    model.parent.mkdir(exist_ok=True)
    with atomic(model) as file:
        file.write(content)
    return time.process_time() - start
