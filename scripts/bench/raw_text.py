"""Raw text to CoNLL-U, with tags, features and lemmas, against UDPipe 1 on the same treebank."""

import re
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

from corpora.io.atomic import atomic
from scripts import gold, raw_text
from scripts.bench.data import Data, respell
from scripts.bench.timing import HMMTAG, ROOT, clock, race, run
from scripts.bench.udpipe import udpipe_sentences
from scripts.figures import COUNT, Figure
from scripts.models import corpus, trained

TREEBANK = "treebanks/UD_Hungarian-Szeged"
UDPIPE = ROOT / "build" / "hungarian.udpipe"  # kept, since it takes minutes to train
REPEATS = 100  # of the test file, for hmmtag, so that its start-up is a small part
ROUNDS = 3


def against_udpipe(data: Data) -> Iterator[Figure]:
    train, test = (gold.treebank(TREEBANK, split) for split in ("train", "test"))
    ours = theirs = None
    if train and test and find_spec("ufal"):
        ours, theirs = _words_a_second(data, train, raw_text.paragraphs(test))
    yield Figure("hmmtag, words a second", ours, form=COUNT)
    yield Figure("UDPipe 1, words a second", theirs, form=COUNT)
    ratio = ours / theirs if ours and theirs else None
    yield Figure("Raw text to CoNLL-U, speed against UDPipe 1", ratio, "≥", 40, 150, "{:.0f}×")


def _words_a_second(data: Data, train: Path, text: str) -> tuple[float, float]:
    from ufal import udpipe

    peer = udpipe.Model.load(str(_udpipe_model(train)))
    default, none = udpipe.Pipeline.DEFAULT, udpipe.Pipeline.NONE
    pipeline = udpipe.Pipeline(peer, "tokenize", default, none, "conllu")

    model, source, target = (data.folder / f"hungarian.{end}" for end in ("hmm", "txt", "conllu"))
    trained(TREEBANK, estimator="perceptron", tagset="upos").save(model)
    repeats, pieces = REPEATS // data.shrink, re.split(r"(\w+)", text)
    unseen = set(pieces[1::2]) - set(corpus(TREEBANK, "train").words)
    with source.open("w", encoding="utf-8") as file:
        for repeat in range(repeats):
            spellings = respell(unseen, repeat)
            file.write("".join(spellings.get(piece, piece) for piece in pieces) + "\n\n")
    tag = [*HMMTAG, "tag", "-m", model, "-f", "text", "-t", "conllu", "--jobs", 1, source]
    costs = race(
        {"ours": lambda: run(tag, target=target), "theirs": lambda: clock(pipeline.process, text)},
        data.rounds(ROUNDS),
    )
    words = len(corpus(TREEBANK, "test").word_ids)
    return repeats * words / costs["ours"].seconds, words / costs["theirs"].seconds


def _udpipe_model(train: Path) -> Path:
    """Its tagger has the default options. Its tokeniser has few epochs, which changes no speed."""
    from ufal import udpipe

    if not UDPIPE.exists():
        print(f"Training UDPipe, once, into {UDPIPE}", file=sys.stderr)
        error, trainer = udpipe.ProcessingError(), udpipe.Trainer
        sentences = udpipe_sentences(train), udpipe.Sentences()
        parts = "epochs=4", trainer.DEFAULT, trainer.NONE
        content = trainer.train("morphodita_parsito", *sentences, *parts, error)
        if error.occurred():
            raise RuntimeError(f"UDPipe could not train: {error.message}")
        UDPIPE.parent.mkdir(exist_ok=True)
        with atomic(UDPIPE) as file:
            file.write(content)
    return UDPIPE
