"""Corpora whose tags are not all of one tagset: a few odd tags, or files that disagree."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from corpora import tagsets
from corpora.corpus import Corpus, merge_types
from corpora.errors import DataError
from corpora.wording import counted

Notify = Callable[[str], None]

# A file with at least this share of its tokens in a tagset extends that tagset, as a corpus of
# tweets adds URL and USR to Penn's. Unrelated tagsets that both have NN and JJ share less.
EXTENDS = 0.75
# With fewer tokens than this, two files of one unknown tagset may have few tags in common.
ENOUGH_TOKENS = 200
SHOWN_TAGS = 8
ARTICLES = ("the", "a", "an")


def tag_counts(corpus: Corpus) -> dict[str, int]:
    """How many tokens have each fine tag."""
    return dict(zip(corpus.fine_tags, np.bincount(corpus.tag_ids).tolist(), strict=True))


def listed(counts: dict[str, int]) -> str:
    """The commonest of some tags, for a message."""
    tags = sorted(counts, key=lambda tag: -counts[tag])
    shown = ", ".join(repr(tag.replace("\t", " ")[:30]) for tag in tags[:SHOWN_TAGS])
    return shown + (f" and {len(tags) - SHOWN_TAGS:,} more" if len(tags) > SHOWN_TAGS else "")


def odd_tags(corpus: Corpus) -> str | None:
    """A note that names the tags outside the corpus's scheme, if it has a known one."""
    if corpus.scheme in ("other", "conllu"):
        return None
    counts = tag_counts(corpus)
    odd = {tag: counts[tag] for tag in tagsets.unmapped(corpus.scheme, counts, "universal")}
    odd.pop(tagsets.TRACE, None)
    if not odd:
        return None
    return (
        f"{corpus.name or 'the corpus'} has {tagsets.NAMES[corpus.scheme]} tags, except on "
        f"{counted(sum(odd.values()), 'token')}: {listed(odd)}. "
        "Unless they are corrected, the model gives only native tags."
    )


def in_one_tagset(files: list[Corpus], notify: Notify) -> list[Corpus]:
    """The files of a corpus, mapped to the finest tagset that they share if theirs differ."""
    files = [file for file in files if len(file)]
    if len(files) < 2:
        return files
    if all(file.scheme == "conllu" and _maps(file, "conllu", "upos") for file in files):
        return _with_one_xpos(files, notify)
    longest_first = sorted(files, key=lambda file: -len(file.tag_ids))
    schemes = _schemes(longest_first)
    if "other" in schemes.values():
        _check_unknown_tagset(longest_first, notify)
        return files
    if len(set(schemes.values())) == 1:
        return _in_one_case(files, notify)
    return _mapped(files, schemes, notify)


def _schemes(files: list[Corpus]) -> dict[int, str]:
    """Each file's scheme, by its `id`. A short file fits several, and follows the others."""
    fits = list(map(_fitting, files))
    certain = [some[0] for some in fits if len(some) == 1]
    preferred = list(dict.fromkeys(certain + [scheme for some in fits for scheme in some]))
    schemes = {}
    for file, some in zip(files, fits, strict=True):
        extended = (one for one in preferred if _share_in_scheme(file, one) >= EXTENDS)
        schemes[id(file)] = min(some, key=preferred.index) if some else next(extended, "other")
    return schemes


def _fitting(file: Corpus) -> list[str]:
    if file.scheme == "conllu" and not _maps(file, "conllu", "upos"):
        return []  # as in CoNLL-X, which has a treebank's own tags where UPOS would be
    fits = tagsets.fitting(file.fine_tags, list(tag_counts(file).values()))
    return ["penn"] if {"brown", "penn"} <= set(fits) and _has_penn_articles(file) else fits


def _has_penn_articles(file: Corpus) -> bool:
    """Both tagsets have DT, but Brown's articles are AT."""
    is_article = np.take([word.lower() in ARTICLES for word in file.words], file.word_ids)
    is_dt = np.take([tag.upper() == "DT" for tag in file.fine_tags], file.tag_ids)
    return bool(2 * is_dt[is_article].sum() > is_article.sum())


def _share_in_scheme(file: Corpus, scheme: str) -> float:
    known = [tagsets.belongs(tag, scheme) for tag in file.fine_tags]
    return float(np.take(known, file.tag_ids).mean())


def _unshared(tags: dict[str, int], others: set[str]) -> dict[str, int]:
    """The tags that the others lack, if they are too many for one tagset; else none."""
    lacking = {tag: count for tag, count in tags.items() if tag not in others}
    return lacking if sum(lacking.values()) > (1 - EXTENDS) * sum(tags.values()) else {}


def _check_unknown_tagset(files: list[Corpus], notify: Notify) -> None:
    """Nothing maps an unknown tagset, so each file must use the tags of the longer ones."""
    longest, seen = files[0], set(files[0].fine_tags)
    for file in files[1:]:
        if lacking := _unshared(tag_counts(file), seen):
            fault = (
                f"{file.name} and {longest.name} seem to have different tagsets: "
                f"{sum(lacking.values()) / len(file.tag_ids):.0%} of the first's tokens have "
                f"a tag that the second lacks ({listed(lacking)})."
            )
            if len(file.tag_ids) >= ENOUGH_TOKENS or {file.scheme, longest.scheme} != {"other"}:
                raise DataError(
                    f"{fault} No mapping between them is known. "
                    "If they are one tagset, join them into one file."
                )
            if len(longest.tag_ids) >= ENOUGH_TOKENS:
                notify(fault)
        seen.update(file.fine_tags)


def _in_one_case(files: list[Corpus], notify: Notify) -> list[Corpus]:
    """Brown's own files have nn where NLTK has NN."""
    in_lower_case = ["".join(file.fine_tags).islower() for file in files]
    if not any(in_lower_case) or not any("".join(file.fine_tags).isupper() for file in files):
        return files
    notify(f"{files[in_lower_case.index(True)].name}: its tags are read in upper case.")
    return [_retagged(file, [tag.upper() for tag in file.fine_tags]) for file in files]


def _mapped(files: list[Corpus], schemes: dict[int, str], notify: Notify) -> list[Corpus]:
    examples = {schemes[id(file)]: file.name for file in reversed(files)}
    found = ", and ".join(
        f"{name} has {tagsets.NAMES[scheme]} tags" for scheme, name in reversed(examples.items())
    )
    for target in ("universal",) if "universal" in examples else ("penn", "upos"):
        if all(_maps(file, schemes[id(file)], target) for file in files):
            notify(f"{found}, so all are mapped to {tagsets.NAMES[target]} tags.")
            return [_converted(file, schemes[id(file)], target) for file in files]
    raise DataError(f"{found}, and no tagset can hold them all. Give files of one tagset.")


def _maps(file: Corpus, scheme: str, target: str) -> bool:
    counts = tag_counts(file)
    lost = tagsets.unmapped(scheme, counts, target)
    return not _unshared(counts, set(counts) - set(lost))


def _converted(file: Corpus, scheme: str, target: str) -> Corpus:
    """A tag with no mapping stays as it is written."""
    names, ids = tagsets.convert_tokens(
        file, scheme, target, lambda tag: tagsets.convert(tag, None, scheme, "native") or tag
    )
    return replace(file, fine_tags=names, tag_ids=ids)


def _with_one_xpos(files: list[Corpus], notify: Notify) -> list[Corpus]:
    """Treebanks share UPOS, but each has an XPOS of its own, or none."""
    longest, *others = sorted(files, key=lambda file: -len(file.tag_ids))
    seen = set(_xpos_counts(longest))
    for file in others:
        counts = _xpos_counts(file)
        filled_alike = (seen == {"_"}) == (set(counts) == {"_"})
        if _unshared(counts, seen) and (len(file.tag_ids) >= ENOUGH_TOKENS or not filled_alike):
            notify(
                f"{file.name} and {longest.name} have different tagsets in XPOS, "
                "so only UPOS is read."
            )
            return [without_xpos(one) for one in files]
        seen.update(counts)
    return files


def _xpos_counts(file: Corpus) -> dict[str, int]:
    counts: dict[str, int] = {}
    for tag, count in tag_counts(file).items():
        xpos = tag.partition("\t")[2]
        counts[xpos] = counts.get(xpos, 0) + count
    return counts


def without_xpos(file: Corpus) -> Corpus:
    return _retagged(file, [tag.partition("\t")[0] + "\t_" for tag in file.fine_tags])


def _retagged(file: Corpus, names: Sequence[str]) -> Corpus:
    """The file with a new name for each of its tags. Tags that get one name become one."""
    fine_tags, tag_ids = merge_types(list(names), file.tag_ids)
    return replace(file, fine_tags=fine_tags, tag_ids=tag_ids)
