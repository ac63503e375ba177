"""Tags, features and lemmas against UDPipe 1, trained on the same treebank."""

import time
from pathlib import Path
from typing import Any

from scripts import gold


def udpipe_sentences(path: Path) -> Any:
    from ufal import udpipe

    reader, sentences = udpipe.InputFormat.newConlluInputFormat(), udpipe.Sentences()
    reader.setText(gold.read_text(path))
    while reader.nextSentence(sentence := udpipe.Sentence()):
        sentences.append(sentence)
    return sentences


def train_udpipe(treebank: Path, model: Path) -> float:
    """Train its tagger with the default options, and return the CPU seconds that this took."""
    from ufal import udpipe

    start, error, trainer = time.process_time(), udpipe.ProcessingError(), udpipe.Trainer
    parts = trainer.NONE, trainer.DEFAULT, trainer.NONE  # the tokeniser, tagger and parser
    sentences = udpipe_sentences(treebank)
    content = trainer.train("morphodita_parsito", sentences, udpipe.Sentences(), *parts, error)
    if error.occurred():
        raise RuntimeError(f"UDPipe could not train: {error.message}")
    model.write_bytes(content)
    return time.process_time() - start
