"""From the tokeniser's tokens to a model's words, by what the model knows.

    tokens → broken words mended → seams corrected, or characters tagged
           → the lexicon's words rejoined → odd spellings replaced → multiword tokens split → words

Each step looks at one sentence at a time, so it does not matter how a text is cut into blocks.
A step is imported when it is first needed, since the bundled models mostly need none.
"""

from collections.abc import Collection
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from corpora.batch import RUNNING_TEXT, Batch
from corpora.tokenizer import Conventions
from tagger.base.arrays import Array, IntArray
from tagger.models.columns import decode_columns
from tagger.models.inference import Decoded, Options
from tagger.models.language.interface import LanguageModel
from tagger.models.metadata import About
from tagger.models.model import Model
from tagger.models.user_lexicon import UserLexicon

if TYPE_CHECKING:
    from tagger.models.segmenter.multiwords import Expansion


class Segmented(NamedTuple):
    shown: Batch  # the words as they are printed
    read: Batch  # as the model should read them, which differs for recom-mend or goin'
    main: Array | None = None  # (words,) whether each is its token's main word, if any are split


class AsWritten(NamedTuple):
    tokens: Batch  # to be printed
    read: Batch  # their words, to be tagged
    mains: IntArray  # (tokens,) each token's main word


def conventions_of(model: LanguageModel, options: Options | None = None) -> Conventions:
    """How to tokenise for a model, with any abbreviations in the lexicon of `options`."""
    return _conventions(model.about, options and options.user_lexicon)


@lru_cache(maxsize=8)
def _conventions(about: About, lexicon: UserLexicon | None) -> Conventions:
    if lexicon:
        return _conventions(about, None).listing(lexicon.tags)
    ends = about.segmenter.ends if about.segmenter else None
    return replace(
        Conventions.from_json(about.conventions), ends=ends.for_tokenizer() if ends else None
    )


def tag_words(
    model: Model, batch: Batch, options: Options, columns: Collection[str] = ()
) -> Decoded:
    """Decode a batch from `segment`. A multiword token left whole takes its main word's tag."""
    segmenter = model.about.segmenter
    multiwords = segmenter and segmenter.multiwords
    if not multiwords or batch.format in (*RUNNING_TEXT, "conllu", "chars"):
        return decode_columns(model, batch, options, columns)
    from tagger.models.segmenter.whole_tokens import decode_tokens

    return decode_tokens(model, multiwords, batch, options, columns)


def segment(model: Model, batch: Batch, options: Options | None = None) -> tuple[Batch, Batch]:
    """The words of running text as they are printed, and as the model should read them.

    Other formats are left as they are. `options` are given in tagging. A word in their lexicon is
    one token, however the model's corpus would cut it.
    """
    return _segmented(model, batch, options)[:2]


def as_written(model: Model, batch: Batch, options: Options | None = None) -> AsWritten:
    """The tokens to print, with each multiword token, contraction and compound kept whole."""
    if batch.format not in RUNNING_TEXT or not len(batch.starts):
        return AsWritten(batch, batch, np.arange(len(batch.starts), dtype=np.int32))
    from tagger.segmenting.written import written_tokens

    shown, read, main = _segmented(model, batch, options)
    tokens, mains = written_tokens(shown, main)
    return AsWritten(tokens, read, mains)


def _segmented(model: Model, batch: Batch, options: Options | None) -> Segmented:
    segmenter, lexicon = model.about.segmenter, options and options.user_lexicon
    plain = not (segmenter or lexicon or batch.written or batch.odd_apostrophes)
    if batch.format not in RUNNING_TEXT or plain:
        return Segmented(batch, batch)
    from tagger.segmenting.hyphens import mended
    from tagger.segmenting.spellings import respelt, usual_spellings

    conventions = conventions_of(model)
    batch, spellings = mended(model, conventions, batch)
    multiwords, pieces = segmenter and segmenter.multiwords, None
    if segmenter and segmenter.characters:
        from tagger.segmenting.characters import cut_into_pieces

        pieces = cut_into_pieces(segmenter.characters, batch)
        batch, multiwords = pieces.batch, segmenter.characters.multiwords
    elif segmenter and segmenter.seams:
        from tagger.segmenting.seams import corrected

        batch = corrected(segmenter.seams, batch)
    if lexicon:
        from tagger.segmenting.listed_words import rejoined

        batch, spellings = rejoined(lexicon, batch, spellings)
    read = respelt(batch, usual_spellings(model, conventions, batch, options) | spellings)
    words = Segmented(batch, read)
    if multiwords:
        from tagger.models.segmenter.whole_tokens import listed_tokens

        if found := multiwords.expand(read, listed_tokens(model, read, options)):
            words = _expanded(batch, read, found)
    return Segmented(*pieces.in_tokens(*words)) if pieces and len(pieces.inner) else words


def _expanded(batch: Batch, read: Batch, found: "Expansion") -> Segmented:
    """The words of some tokens, given what was found of them as the model reads them."""
    text, starts, ends = found.words.text, found.words.starts, found.words.ends
    tokens, bounds = found.tokens, found.words.bounds
    written = batch.spans()[0][tokens], batch.spans()[1][tokens]
    words = replace(batch, text=text, starts=starts, ends=ends, bounds=bounds, written=written)
    main = np.zeros(len(tokens), bool)
    main[found.mains] = True
    if read is batch:
        return Segmented(words, words, main)
    whole = starts == read.starts[tokens]
    starts, ends = starts.copy(), ends.copy()
    starts[whole], ends[whole] = batch.starts[tokens[whole]], batch.ends[tokens[whole]]
    return Segmented(replace(words, starts=starts, ends=ends), words, main)
