"""Tag text whose tokens must each keep one tag, although some stand for several words."""

from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np

from corpora.batch import Batch
from corpora.tagging import Paths
from tagger.base.arrays import Array, IntArray, offsets, ranges
from tagger.models.columns import decode_columns, of_words
from tagger.models.inference import Decoded, Options
from tagger.models.interface import LatticeModel

if TYPE_CHECKING:
    from tagger.models.model import Model
    from tagger.models.segmenter.multiwords import Multiwords


def decode_tokens(
    model: "Model",
    multiwords: "Multiwords",
    text: Batch,
    options: Options,
    columns: Collection[str] = (),
) -> Decoded:
    """Decode the words, and give each token what its main word got."""
    expansion = multiwords.expand(text, listed_tokens(model, text, options))
    if expansion is None:
        return decode_columns(model, text, options, columns)
    found = decode_columns(model, expansion.words, options, columns)
    return of_main_words(found, expansion.words.bounds, text.bounds, expansion.mains)


def of_main_words(
    found: Decoded, word_bounds: IntArray, bounds: IntArray, mains: IntArray
) -> Decoded:
    """What each token's main word got. `bounds` divides the tokens into sentences."""
    return found._replace(
        states=found.states[mains],
        confidence=None if found.confidence is None else found.confidence[mains],
        paths=found.paths and _main_paths(found.paths, word_bounds, bounds, mains),
        ids=found.ids[mains],
        columns={name: of_words(values, mains) for name, values in found.columns.items()},
    )


def listed_tokens(model: LatticeModel, text: Batch, options: Options | None) -> Array | None:
    """Whether each token is in the user's lexicon, which says that it is one word."""
    if not (options and options.user_lexicon):
        return None
    return options.user_lexicon.find(text, model.tagset(options.tagset)).places >= 0


def _main_paths(paths: Paths, word_bounds: IntArray, bounds: IntArray, mains: IntArray) -> Paths:
    """The paths through the main words. Of those that then have the same tags, the best stays."""
    sentences, edges = paths.layout(word_bounds)
    lengths = np.diff(bounds)[sentences]
    shifts = np.repeat(edges[:-1] - word_bounds[sentences], lengths)
    tags = paths.tags[mains[ranges(bounds[sentences], lengths)] + shifts]
    firsts: dict[tuple[int, bytes], int] = {}
    edges = offsets(lengths)
    for path, sentence in enumerate(sentences.tolist()):
        firsts.setdefault((sentence, tags[edges[path] : edges[path + 1]].tobytes()), path)
    kept = np.array(list(firsts.values()), int)
    return Paths(
        offsets(np.bincount(sentences[kept], minlength=len(bounds) - 1)),
        paths.log_probs[kept],
        tags[ranges(edges[kept], lengths[kept])],
    )
