"""Recognising a corpus's tagset, and converting its tags to another.

A corpus's *fine tags* are its tags as written; for CoNLL-U, "UPOS<TAB>XPOS". Their *scheme* is
"brown", "penn", "universal", "upos", "conllu" or "other". A *target* is a tagset to print.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

from corpora.tagsets import brown, coarse, penn

TARGETS = ("native", "universal", "upos", "penn")

# How much of a corpus a scheme must account for. A few mistyped tags should not hide the scheme,
# and a foreign tagset that shares NN, JJ and CC with Penn's should not pass for it.
MIN_SHARE_OF_TAGS = 0.75
MIN_SHARE_OF_TOKENS = 0.9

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
    if any("\t" in tag for tag in fine_tags):
        return "conllu"
    weights = [1] * len(fine_tags) if counts is None else counts
    best, most = "other", 0
    for scheme in _CONVERTERS:
        known = [
            weight
            for tag, weight in zip(fine_tags, weights, strict=True)
            if convert(tag, None, scheme, "universal")
        ]
        if (
            len(known) > most
            and len(known) >= MIN_SHARE_OF_TAGS * len(fine_tags)
            and sum(known) >= MIN_SHARE_OF_TOKENS * sum(weights)
        ):
            best, most = scheme, len(known)
    return best


@lru_cache(1 << 16)  # cross-validation asks again for every fold
def convert(tag: str, word: str | None, scheme: str, target: str) -> str | None:
    """A fine tag in the target tagset, or None if it has no mapping.

    The word sharpens "upos" and "penn" ("was" is AUX, "went" is VERB). It never decides whether
    there is a mapping, and "native" and "universal" ignore it.
    """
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
