"""From the tokeniser's tokens to a model's words, by what the model knows.

    tokens → broken words mended → seams corrected → the lexicon's words rejoined
           → multiword tokens split → words

Each step looks at one sentence at a time, so it does not matter how a text is cut into blocks.
"""

from dataclasses import replace
from functools import lru_cache

from corpora.batch import Batch
from corpora.tokenizer import Conventions
from tagger.models.inference import Decoded, Options, decode
from tagger.models.language.interface import LanguageModel
from tagger.models.metadata import About
from tagger.models.model import Model

RUNNING_TEXT = ("text", "lines")


def conventions_of(model: LanguageModel) -> Conventions:
    return _conventions(model.about)


@lru_cache(maxsize=8)
def _conventions(about: About) -> Conventions:
    return Conventions.from_json(about.conventions)


def tag_words(model: Model, batch: Batch, options: Options) -> Decoded:
    """Decode a batch from `segment`. A multiword token left whole takes its main word's tag."""
    segmenter = model.about.segmenter
    multiwords = segmenter and segmenter.multiwords
    if not multiwords or batch.format in (*RUNNING_TEXT, "conllu", "chars"):
        return decode(model, batch, options)
    from tagger.models.segmenter.whole_tokens import decode_tokens

    return decode_tokens(model, multiwords, batch, options)


def segment(model: Model, batch: Batch, options: Options | None = None) -> tuple[Batch, Batch]:
    """The words of running text as they are printed, and as the model should read them.

    The two differ only in the hyphen of a broken word. Other formats are left as they are. A word
    in the lexicon of `options` is one token, however the model's corpus would cut it.
    """
    segmenter, lexicon = model.about.segmenter, options and options.user_lexicon
    if batch.format not in RUNNING_TEXT or not (segmenter or lexicon or batch.written):
        return batch, batch
    from tagger.segmenting.hyphens import mended, without_hyphens

    batch, unbroken = mended(model, conventions_of(model), batch)
    if segmenter and segmenter.seams:
        from tagger.segmenting.seams import corrected

        batch = corrected(segmenter.seams, batch)
    if lexicon:
        from tagger.segmenting.listed_words import rejoined

        batch, unbroken = rejoined(lexicon, batch, unbroken)
    read = without_hyphens(batch, unbroken)
    if not (segmenter and segmenter.multiwords):
        return batch, read
    from tagger.models.segmenter.whole_tokens import listed_tokens

    if not (found := segmenter.multiwords.expand(read, listed_tokens(model, read, options))):
        return batch, read
    text, starts, ends = found.words.text, found.words.starts, found.words.ends
    tokens, bounds = found.tokens, found.words.bounds
    written = batch.spans()[0][tokens], batch.spans()[1][tokens]
    words = replace(batch, text=text, starts=starts, ends=ends, bounds=bounds, written=written)
    if not unbroken:
        return words, words
    whole = starts == read.starts[tokens]
    starts, ends = starts.copy(), ends.copy()
    starts[whole], ends[whole] = batch.starts[tokens[whole]], batch.ends[tokens[whole]]
    return replace(words, starts=starts, ends=ends), words
