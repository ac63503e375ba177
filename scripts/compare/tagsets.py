"""What the rules that carry one corpus's model to another's tags and tokens are worth."""

from collections.abc import Iterator
from itertools import chain
from statistics import fmean
from unittest.mock import patch

import tagger
from corpora.tagsets import convert
from scripts import gold
from scripts.accuracy.bundled import accuracy
from scripts.figures import Figure
from scripts.models import corpus, trained


def derived_tags() -> Iterator[Figure]:
    share = None
    if test := gold.treebank("ud-ewt", "test"):
        rows = chain(*gold.read_conllu(test))
        share = fmean(convert(row.xpos, row.word, "penn", "upos") == row.upos for row in rows)
    yield Figure("EWT test, UPOS derived from the gold Penn tags", share)

    def upos(model: tagger.Model) -> float | None:
        return accuracy(model, "ud-ewt", "test", "upos")

    name = "EWT test, UPOS of a Brown model"
    yield Figure(name, upos(trained("brown")))
    # No option turns the rules off.
    with patch.dict("tagger.training.refined.borrowing_rules.BROWN", clear=True):
        model = tagger.train(corpus("brown", "train"))
    yield Figure("That model without the borrowing rules for Brown's tags", upos(model))
    with patch("tagger.training.refined.borrowing._wanted", return_value={}):
        model = tagger.train(corpus("brown", "train"))
    yield Figure("That model with no borrowing rules and no kinds of token", upos(model))
