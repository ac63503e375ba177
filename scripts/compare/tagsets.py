"""What the rules that carry one corpus's model to another's tags and tokens are worth."""

from collections.abc import Iterator
from itertools import chain
from statistics import fmean
from unittest.mock import patch

import tagger
from corpora.tagsets import convert
from scripts import gold
from scripts.accuracy.bundled import accuracy
from scripts.figures import DECIMAL, Figure
from scripts.models import corpus, trained


def derived_tags() -> Iterator[Figure]:
    share = None
    if test := gold.treebank("ud-ewt", "test"):
        rows = chain(*gold.read_conllu(test))
        share = fmean(convert(row.xpos, row.word, "penn", "upos") == row.upos for row in rows)
    yield Figure("EWT test, UPOS derived from the gold Penn tags", share)

    with patch("tagger.training.refined.borrowing._wanted", return_value={}):  # no option does this
        plain = tagger.train(corpus("brown", "train"))
    without, full = (accuracy(one, "ud-ewt", "test", "upos") for one in (plain, trained("brown")))
    yield Figure("EWT test, UPOS of a Brown model with no borrowing rules", without)
    gain = 100 * (full - without) if full and without else None
    yield Figure("The points that the rules add", gain, form=DECIMAL)
