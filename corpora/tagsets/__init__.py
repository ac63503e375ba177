"""Recognising a corpus's tagset, and converting its tags to another.

A corpus's *fine tags* are its tags as written; for CoNLL-U, "UPOS<TAB>XPOS". Their *scheme* is
"brown", "penn", "universal", "upos", "conllu" or "other". A *target* is a tagset to print.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from corpora.tagsets import brown, coarse, penn

if TYPE_CHECKING:
    from corpora.corpus import Corpus

TARGETS = ("native", "universal", "upos", "penn")
TRACE = "-NONE-"  # the Penn Treebank's tag for a place in a tree that has no word
PENN_XPOS = "conllu by its Penn tags"  # a scheme only for `convert`; see `reading`
# What a message calls each scheme.
NAMES = {
    "brown": "Brown",
    "penn": "Penn",
    "universal": "universal",
    "upos": "UPOS",
    "conllu": "CoNLL-U",
}

# A scheme may leave this share of tokens unexplained. A few mistyped tags should not hide it,
# and a foreign tagset that shares NN, JJ and CC with Penn's should not pass for it.
ODD_SHARE = 0.1
SLIPS = 2  # tokens; in a short file, one mistyped tag is more than that share

# Each takes an upper-case tag and a folded word ("" for none). Of schemes that fit a corpus
# equally well, the first wins.
_CONVERTERS: dict[str, dict[str, Callable[[str, str], str | None]]] = {
    "universal": {"universal": coarse.same_universal, "upos": coarse.universal_to_upos},
    "upos": {"universal": coarse.upos_to_universal, "upos": coarse.same_upos},
    "penn": {"universal": penn.to_universal, "upos": penn.to_upos, "penn": penn.to_penn},
    "brown": {"universal": brown.to_universal, "upos": brown.to_upos, "penn": brown.to_penn},
}


def detect(fine_tags: Sequence[str], counts: Sequence[int] | None = None) -> str:
    """The scheme of these distinct tags; `counts[i]` is how often `fine_tags[i]` occurs."""
    return next(iter(fitting(fine_tags, counts)), "other")


def fitting(fine_tags: Sequence[str], counts: Sequence[int] | None = None) -> list[str]:
    """The schemes that explain the most tokens, if that is all but a few. NN alone fits two."""
    if any("\t" in tag for tag in fine_tags):
        return ["conllu"]
    # With no counts, no tag is taken for a slip.
    weights = [SLIPS + 1] * len(fine_tags) if counts is None else counts
    weighed = [pair for pair in zip(fine_tags, weights, strict=True) if pair[0] != TRACE]
    total = sum(weight for _, weight in weighed)
    odd = {
        scheme: sum(weight for tag, weight in weighed if not belongs(tag, scheme))
        for scheme in _CONVERTERS
    }
    fewest = min(odd.values())
    if not total or not are_few(fewest, total):
        return []
    return [scheme for scheme in odd if odd[scheme] == fewest]


def are_few(odd_tokens: int, tokens: int) -> bool:
    """Whether so many tokens with odd tags are mistakes, and not the sign of another tagset."""
    return odd_tokens <= max(ODD_SHARE * tokens, min(SLIPS, tokens // 3))


def belongs(tag: str, scheme: str) -> bool:
    return convert(tag, None, scheme, "universal") is not None


@lru_cache(1 << 16)  # cross-validation asks again for every fold
def convert(tag: str, word: str | None, scheme: str, target: str) -> str | None:
    """A fine tag in the target tagset, or None if it has no mapping.

    The word sharpens "upos" and "penn" ("was" is AUX, "went" is VERB). It never decides whether
    there is a mapping, and "native" and "universal" ignore it.
    """
    if scheme == PENN_XPOS:
        return convert(tag.partition("\t")[2], word, "penn", target)
    if scheme == "conllu":
        upos, _, xpos = tag.partition("\t")
        if target == "native":
            return upos if xpos in ("", "_") else xpos
        if target == "penn" or upos == "_":
            return convert(xpos, word, "penn", target)
        return convert(upos, word, "upos", target)
    if target == "native":
        return tag
    converter = _CONVERTERS.get(scheme, {}).get(target)
    if converter is None:
        return None
    return converter(tag.upper(), (word or "").lower().replace("’", "'"))


def reading(scheme: str, fine_tags: Iterable[str], target: str) -> str:
    """The scheme by which to convert all of some tags.

    CoNLL-U whose XPOS are Penn tags takes its universal tags from those, by the published map. By
    way of UPOS, "$" would be X and "n't" PRT.
    """
    by_penn = (scheme, target) == ("conllu", "universal") and not unmapped(
        scheme, fine_tags, "penn"
    )
    return PENN_XPOS if by_penn else scheme


def convert_tokens(
    corpus: "Corpus", scheme: str, target: str, rename_odd: Callable[[str], str] = str
) -> tuple[list[str], NDArray[np.int32]]:
    """A corpus's tags in the target tagset: their names, and each token's place among them.

    `rename_odd` names a tag that has no mapping.
    """
    count, scheme = len(corpus.fine_tags), reading(scheme, corpus.fine_tags, target)
    pairs, ids = np.unique(corpus.word_ids * np.int64(count) + corpus.tag_ids, return_inverse=True)
    tagged = ((corpus.fine_tags[p % count], corpus.words[p // count]) for p in pairs.tolist())
    converted = [convert(tag, word, scheme, target) or rename_odd(tag) for tag, word in tagged]
    numbers = {name: number for number, name in enumerate(dict.fromkeys(converted))}
    return list(numbers), np.array([numbers[name] for name in converted], np.int32)[ids]


def unmapped(scheme: str, fine_tags: Iterable[str], target: str) -> list[str]:
    """The distinct tags that have no mapping to the target, sorted."""
    return sorted(tag for tag in set(fine_tags) if convert(tag, None, scheme, target) is None)


def targets(scheme: str, fine_tags: Sequence[str]) -> list[str]:
    """The targets to which every one of the tags maps."""
    return [target for target in TARGETS if not unmapped(scheme, fine_tags, target)]


def default_target(scheme: str, named: bool) -> str:
    """The tagset that a model prints by default; `named` is true for brown, treebank and ptb."""
    if scheme == "conllu":
        return "upos"
    return "universal" if named and scheme in ("brown", "penn") else "native"
