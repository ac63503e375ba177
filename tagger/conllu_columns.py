"""Which of a model's tags go in the UPOS and XPOS columns of CoNLL-U."""

from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from tagger.models.metadata import Tagset
from tagger.models.model import Model

if TYPE_CHECKING:
    from corpora import Corpus


def conllu_tagsets(model: Model, asked: str | None) -> tuple[Tagset | None, Tagset | None]:
    """The tagsets for UPOS and XPOS; None for a column that the model cannot fill."""
    upos, native = model.tagsets.get("upos"), model.tagset("native")
    name = "native" if asked in (None, "upos") else asked
    if name != "native" or not upos:
        return upos, model.tagset(name)
    if set(native.names) == set(upos.names) and asked != "native":
        return upos, None
    gaps = model.about.xpos_gaps
    if gaps is None:  # an older file does not say, but a sparse column shows most of UPOS
        shown = set(native.names) & set(upos.names)
        sparse = model.about.scheme == "conllu" and 2 * len(shown) > len(upos.names)
        gaps = list(shown) if sparse else []
    return upos, Tagset(["_" if tag in gaps else tag for tag in native.names], native.tags)


def xpos_gaps(corpus: "Corpus") -> list[str]:
    """The native tags that are UPOS names, because most of their words had no XPOS."""
    votes: Counter[str] = Counter()
    for tag, count in zip(corpus.fine_tags, np.bincount(corpus.tag_ids).tolist(), strict=True):
        upos, tab, xpos = tag.partition("\t")
        if tab and xpos in ("", "_"):
            votes[upos] += count
        elif tab:
            votes[xpos] -= count
    return sorted(+votes)
