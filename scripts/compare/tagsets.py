"""What the rules between tagsets are worth."""

from collections.abc import Iterator
from itertools import chain
from statistics import fmean

from corpora.tagsets import convert
from scripts import gold
from scripts.figures import Figure


def derived_tags() -> Iterator[Figure]:
    share = None
    if test := gold.treebank("ud-ewt", "test"):
        rows = chain(*gold.read_conllu(test))
        share = fmean(convert(row.xpos, row.word, "penn", "upos") == row.upos for row in rows)
    yield Figure("EWT test, UPOS derived from the gold Penn tags", share)
