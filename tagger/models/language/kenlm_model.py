"""An n-gram model in an ARPA file or in KenLM's binary format, run by the `kenlm` package."""

import math
import os
import re
import struct
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Any

import numpy as np

from corpora.batch import Batch
from corpora.errors import DataError
from corpora.extras import require
from corpora.io.streams import open_stream
from tagger.base.errors import ModelError
from tagger.models.decoder import Narrow
from tagger.models.language.interface import LanguageModel, Steps, end_steps
from tagger.models.metadata import About

_BINARY = b"mmap lm http://kheafield.com/code"
_BINARY_UNIGRAMS = struct.Struct("<108xQ")  # after the magic, some test values and the parameters
_ARPA = re.compile(rb"\\data\\\s+ngram\s+1\s*=\s*(\d+)")
_RESERVED = ("<s>", "</s>", "<unk>")
# KenLM would cut the first kind of token in two, and take the others for boundaries.
_UNSAYABLE = re.compile(rb"[\s\0]|\A</?s>\Z")


def count_unigrams(path: str) -> int | None:
    """How many unigrams a file declares; None if it is in neither format, or cannot be read."""
    try:
        with open_stream(path) as stream:  # an ARPA file may be compressed
            head = next(iter(stream.blocks()), b"")
    except DataError:
        return None
    if head.startswith(_BINARY):
        return _BINARY_UNIGRAMS.unpack_from(head.ljust(_BINARY_UNIGRAMS.size, b"\0"))[0]
    found = _ARPA.search(head)
    return int(found[1]) if found else None


@dataclass(frozen=True, eq=False, repr=False)
class KenLM(LanguageModel):
    """Every word that it does not know is `<unk>`, at one price however it is spelt."""

    path: str
    version: tuple[int, int]  # the file's size and time, so that a pickle changes when it does
    unigrams: int
    ngrams: Any  # a kenlm.Model

    @classmethod
    def open(cls, path: str, unigrams: int) -> "KenLM":
        kenlm = require("kenlm", "kenlm", f"{path}: an ARPA or KenLM model")
        config = kenlm.Config()
        config.show_progress, config.arpa_complain = False, kenlm.ARPALoadComplain.NONE
        try:
            ngrams = kenlm.Model(os.fsencode(path), config)
        except (OSError, UnicodeError) as error:
            # Its message opens with the C++ function that failed.
            message = str(error.__cause__ or error)
            reason = re.sub(r"^.* threw \w+( because `.*?')?\.\s*", "", message)
            raise ModelError(f"{path}: KenLM cannot read it: {' '.join(reason.split())}") from None
        about = About("kenlm", ngrams.order, tokenization="spaces")
        file = os.stat(path)
        return cls(about, os.path.abspath(path), (file.st_size, file.st_mtime_ns), unigrams, ngrams)

    def __reduce__(self) -> tuple[Any, ...]:
        return _reopened, (self.path, self.unigrams, self.about.tokenization, self.version)

    @property
    def vocabulary_size(self) -> int:
        return self.unigrams - len(_RESERVED)

    def steps(self, text: Batch, spelling: bool, start: bool, narrow: Narrow = None) -> Steps:
        spans = zip(text.starts.tolist(), text.ends.tolist(), strict=True)
        words = [text.text[start:end] for start, end in spans]
        words = [word if word and not _UNSAYABLE.search(word) else b"<unk>" for word in words]
        lines = (b" ".join(words[first:last]) for first, last in pairwise(text.bounds.tolist()))
        # For each token and end: its log₁₀ probability, an n-gram's length, and if it is <unk>.
        events = chain.from_iterable(self.ngrams.full_scores(line, start) for line in lines)
        log10s, _, is_unknown = np.fromiter(chain.from_iterable(events), float).reshape(-1, 3).T
        steps = log10s * math.log(10)
        return Steps(steps, steps, np.flatnonzero(np.delete(is_unknown, end_steps(text))))


def _reopened(path: str, unigrams: int, tokenization: str, version: tuple[int, int]) -> KenLM:
    model = KenLM.open(path, unigrams)
    if model.version[0] != version[0]:  # a copy on another machine may have another time
        raise ModelError(f"{path} has changed since it was opened.")
    return model.with_tokenization(tokenization)
