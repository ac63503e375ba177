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
    speeds = {}
    if train and test and find_spec("ufal"):
        speeds = _words_a_second(data, train, raw_text.paragraphs(test))
    yield Figure("UDPipe 1, words a second", speeds.get("udpipe"), form=COUNT)
    new, same = (speeds[one] / speeds["udpipe"] if speeds else None for one in ("new", "same"))
    yield Figure("hmmtag against it, new words in each copy", new, "≥", 40, 150, "{:.0f}×")
    yield Figure("hmmtag against it, the same words in each copy", same, form="{:.0f}×")


def _words_a_second(data: Data, train: Path, text: str) -> dict[str, float]:
    from ufal import udpipe

    peer = udpipe.Model.load(str(_udpipe_model(train)))
    default, none = udpipe.Pipeline.DEFAULT, udpipe.Pipeline.NONE
    pipeline = udpipe.Pipeline(peer, "tokenize", default, none, "conllu")

    model, new, same = (data.folder / f"hu.{end}" for end in ("hmm", "new", "same"))
    trained(TREEBANK, estimator="perceptron", tagset="upos").save(model)
    repeats, pieces = REPEATS // data.shrink, re.split(r"(\w+)", text + "\n\n")
    unseen = set(pieces[1::2]) - set(corpus(TREEBANK, "train").words)
    spellings = (respell(unseen, repeat) for repeat in range(repeats))
    new.write_bytes(
        "".join(one.get(piece, piece) for one in spellings for piece in pieces).encode()
    )
    same.write_bytes("".join(pieces).encode() * repeats)
    tag: list[str | Path] = [*HMMTAG, "tag", "-m", model, "-f", "text", "-t", "conllu", "-j", "1"]
    entrants = {  # UDPipe's output stays in memory, so ours goes to no disk either
        "new": lambda: run([*tag, new]),
        "udpipe": lambda: clock(pipeline.process, text),
        "same": lambda: run([*tag, same]),
    }
    words = len(corpus(TREEBANK, "test").word_ids)
    return {
        name: words * (1 if name == "udpipe" else repeats) / cost.seconds
        for name, cost in race(entrants, data.rounds(ROUNDS)).items()
    }


def _udpipe_model(train: Path) -> Path:
    """Train UDPipe with its defaults, but for a tokeniser of few epochs, which is as fast."""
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
