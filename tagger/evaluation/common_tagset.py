"""Finding a tagset in which a model's tags and a corpus's can be compared."""

from collections.abc import Sequence

import numpy as np

from corpora import Corpus, DataError, tagsets
from tagger.base.arrays import IntArray
from tagger.models.model import Model

# Below this share of tokens with a tag that the model has, two native tagsets are not the same one.
SHARED_TOKENS = 0.6


def common_tagset(models: Sequence[Model], corpus: Corpus, asked: str | None) -> str:
    """The tagset asked for; else the first model's own if it will do, or the finest that will."""
    scheme = corpus.scheme
    reasons = []
    for name in [asked] if asked else [models[0].about.tagset, "native", "upos", "universal"]:
        objections = filter(None, (_objection(model, corpus, scheme, name) for model in models))
        if not (reason := next(objections, None)):
            return name
        reasons.append(reason)
    raise DataError(
        f"{corpus.name or 'the corpus'} cannot be compared with this model: {reasons[0]}."
    )


def gold_tags(corpus: Corpus, tagset: str) -> tuple[list[str], IntArray]:
    """The tags' names, and each token's place among them."""
    scheme, count = corpus.scheme, len(corpus.fine_tags)
    pairs, ids = np.unique(corpus.word_ids * np.int64(count) + corpus.tag_ids, return_inverse=True)
    converted = [
        tagsets.convert(corpus.fine_tags[pair % count], corpus.words[pair // count], scheme, tagset)
        for pair in pairs.tolist()
    ]
    numbers = {str(name): number for number, name in enumerate(dict.fromkeys(converted))}
    return list(numbers), np.array([numbers[str(name)] for name in converted], np.int32)[ids]


def _objection(model: Model, corpus: Corpus, scheme: str, name: str) -> str | None:
    if name not in model.tagsets:
        return (
            f"the model's tags ({_some(model.tagset().names)}) have no mapping to the {name} tagset"
        )
    if unmapped := tagsets.unmapped(scheme, corpus.fine_tags, name):
        return f"its tags {_some(unmapped)} have no mapping to the {name} tagset"
    if name == "upos" and "universal" in (scheme, model.about.scheme):
        return "the 12 universal tags are too coarse to give upos; use --tagset universal"
    if name != "native" or (scheme == model.about.scheme and scheme in ("universal", "upos")):
        return None
    names = model.tagset(name).names
    native = [str(tagsets.convert(tag, None, scheme, name)) for tag in corpus.fine_tags]
    theirs, ours = tagsets.detect(list(set(native))), tagsets.detect(names)
    shared = np.isin(native, names)
    share = shared[corpus.tag_ids].mean()
    # Brown's tags and Penn's overlap so much that a small sample can pass for either.
    rivals = theirs != ours and "other" not in (theirs, ours)
    if share < (0.98 if rivals else SHARED_TOKENS) and not (theirs == ours != "other" and share):
        lacking = [tag for tag, has in zip(native, shared, strict=True) if not has]
        return (
            f"it has another tagset: {1 - share:.0%} of its tokens "
            f"have a tag that the model lacks ({_some(lacking)})"
        )
    return None


def _some(tags: Sequence[str]) -> str:
    return ", ".join(repr(tag.replace("\t", " ")) for tag in tags[:5]) + ", ..." * (len(tags) > 5)
