"""Finding a tagset in which a model's tags and a corpus's can be compared."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from corpora import Corpus, DataError, tagsets
from corpora.corpus import merge_types
from corpora.mixing import listed, tag_counts
from corpora.wording import counted
from tagger.base.arrays import IntArray
from tagger.models.metadata import Tagset
from tagger.models.model import Model

# Two native tagsets are one if the model has the tags of this share of the corpus's tokens.
# Brown's tags and Penn's overlap so much that two known schemes need nearly all.
SHARE_OF_RIVALS = 0.98
# If neither is known, the model may just have seen too little text to meet every tag.
SHARE_OF_UNKNOWNS = 0.6
# Any sample has a few tags that training missed. More than this share is worth a warning.
USUAL_SHARE_LACKING = 0.01


def common_tagset(models: Sequence[Model], corpus: Corpus, asked: str | None) -> str:
    """The tagset asked for; else the first model's own if it will do, or the finest that will."""
    reasons = []
    for name in [asked] if asked else [models[0].about.tagset, "native", "upos", "universal"]:
        objections = filter(None, (_objection(model, corpus, name) for model in models))
        if not (reason := next(objections, None)):
            return name
        reasons.append(reason)
    raise DataError(
        f"{corpus.name or 'the corpus'} cannot be compared with this model: {reasons[0]}."
    )


def mapped_alike(models: Sequence[Model], corpus: Corpus) -> tuple[list[Model], Corpus]:
    """Some models and a corpus, changed so that all reach their universal tags in one way.

    The published maps start from Brown's or Penn's tags, and differ from the way through UPOS on
    words such as "n't" and "$". So they are used unless some side has only UPOS.
    """
    counts = tag_counts(corpus)
    by_penn = tagsets.are_few(sum(_unmapped(corpus, "penn").values()), sum(counts.values()))
    sides = [
        (corpus.scheme, by_penn),
        *((one.about.scheme, "penn" in one.tagsets) for one in models),
    ]
    source = "penn" if all(has or scheme == "universal" for scheme, has in sides) else "upos"

    def is_redone(scheme: str) -> bool:
        return scheme == "conllu" or (source == "upos" and scheme in ("brown", "penn"))

    if is_redone(corpus.scheme):
        names, ids = gold_tags(corpus, source)
        names, ids = merge_types([_universal(name, source) for name in names], ids)
        corpus = replace(corpus, fine_tags=names, tag_ids=ids)
    return [through(one, source) if is_redone(one.about.scheme) else one for one in models], corpus


def through(model: Model, source: str) -> Model:
    """A model whose universal tags come from its tags in another tagset."""
    if source not in model.tagsets:
        return model
    own, printed = model.tagset(source), model.tagset("universal")
    mapped = np.array([_universal(name, source) for name in own.names])[own.tags[1:]]
    if (mapped == np.array(printed.names)[printed.tags[1:]]).all():
        return model
    return replace(model, tagsets=model.tagsets | {"universal": Tagset.of(mapped.tolist())})


def _universal(tag: str, scheme: str) -> str:
    return tagsets.convert(tag, None, scheme, "universal") or tag.removesuffix("?")


def gold_tags(corpus: Corpus, tagset: str) -> tuple[list[str], IntArray]:
    """The tags' names, and each token's place among them.

    A tag with no mapping is marked with "?", so that it equals none of the model's by chance.
    """
    return tagsets.convert_tokens(
        corpus, corpus.scheme, tagset, lambda tag: tag.replace("\t", " ") + "?"
    )


def odd_tag_warnings(model: Model, corpus: Corpus, tagset: str) -> Iterator[str]:
    """Name the corpus's tags that the model cannot give, such as mistyped ones."""
    if tagset == "native":
        counts = _native_counts(corpus)
        odd, scheme = _lacking(model, counts), _scheme_of(counts)
        if scheme != "other" and sum(odd.values()) <= USUAL_SHARE_LACKING * counts.total():
            odd = {tag: n for tag, n in odd.items() if not tagsets.belongs(tag, scheme)}
        why = "that the model lacks"
    else:
        odd, why = _unmapped(corpus, tagset), f"with no mapping to the {tagset} tagset"
    if odd:
        tokens = counted(sum(odd.values()), "token")
        yield f"tags {why} count as errors, on {tokens}: {listed(odd)}."


def _objection(model: Model, corpus: Corpus, name: str) -> str | None:
    if name not in model.tagsets:
        tags = listed(dict.fromkeys(model.tagset().names, 1))
        return f"the model's tags ({tags}) have no mapping to the {name} tagset"
    unmapped = _unmapped(corpus, name)
    if not tagsets.are_few(sum(unmapped.values()), len(corpus.tag_ids)):
        return f"its tags {listed(unmapped)} have no mapping to the {name} tagset"
    if name == "upos" and "universal" in (corpus.scheme, model.about.scheme):
        return "the 12 universal tags are too coarse to give upos; use --tagset universal"
    if name != "native":
        return None
    counts = _native_counts(corpus)
    lacking = _lacking(model, counts)
    if _same_native_tagset(model, counts, lacking):
        return None
    return (
        f"it has another tagset: {sum(lacking.values()) / counts.total():.0%} of its tokens "
        f"have a tag that the model lacks ({listed(lacking)})"
    )


def _same_native_tagset(model: Model, counts: Counter[str], lacking: dict[str, int]) -> bool:
    names, ours = model.tagset("native").names, model.about.scheme
    if ours in ("conllu", "other"):
        ours = tagsets.detect(names)
    theirs = tagsets.fitting(list(counts), list(counts.values()))
    share = 1 - sum(lacking.values()) / counts.total()
    in_upper_case = {name.upper() for name in names}
    miscased = sum(count for tag, count in lacking.items() if tag.upper() in in_upper_case)
    if not tagsets.are_few(miscased, counts.total()):
        return False
    if ours in theirs:
        return share > 0
    if ours != "other" and theirs:
        return share >= SHARE_OF_RIVALS
    if tagsets.are_few(sum(lacking.values()), counts.total()):
        return True
    # A model that saw too little has few tags that the corpus does not.
    mostly_used = 4 * len(counts.keys() & names) >= 3 * min(len(names), len(counts))
    return ours == "other" and not theirs and share >= SHARE_OF_UNKNOWNS and mostly_used


def _unmapped(corpus: Corpus, tagset: str) -> dict[str, int]:
    counts = tag_counts(corpus)
    return {tag: counts[tag] for tag in tagsets.unmapped(corpus.scheme, counts, tagset)}


def _native_counts(corpus: Corpus) -> Counter[str]:
    counts: Counter[str] = Counter()
    for tag, count in tag_counts(corpus).items():
        counts[str(tagsets.convert(tag, None, corpus.scheme, "native"))] += count
    return counts


def _scheme_of(counts: Counter[str]) -> str:
    return tagsets.detect(list(counts), list(counts.values()))


def _lacking(model: Model, counts: Counter[str]) -> dict[str, int]:
    names = set(model.tagset("native").names)
    return {tag: count for tag, count in counts.items() if tag not in names}
