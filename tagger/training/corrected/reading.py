"""From the tags that a user wrote to the base's tagsets."""

import warnings
from difflib import get_close_matches

import numpy as np

from corpora import Corpus, DataError
from corpora.batch import Batch
from corpora.kernels.columns import Column
from corpora.wording import counted
from tagger.base.arrays import Array, IntArray, offsets
from tagger.models.corrected.model import Corrections
from tagger.models.metadata import Tagset
from tagger.models.model import Model
from tagger.models.vocabulary import Vocabulary


def read_corrections(
    corpus: Corpus, base: Model, states: IntArray, preferred: str | None
) -> Corrections:
    """Check a corpus's tags against the base's. `states` are those that the base gave its tokens.

    Tags that fit several tagsets are taken to be in the `preferred` one.
    """
    halves = [tag.partition("\t") for tag in corpus.fine_tags]
    has_both = np.array([bool(first and second) for first, _, second in halves])[corpus.tag_ids]
    # Each column of tags, as written for each fine tag, and the tagset that it usually holds.
    columns = [
        ([first * (not tab) for first, tab, _ in halves], preferred or base.about.tagset),
        ([first * bool(tab) for first, tab, _ in halves], preferred or "upos"),
        ([second for _, _, second in halves], "native"),
    ]
    tags: dict[str, IntArray] = {}
    for written, usual in columns:
        if not any(written):
            continue
        name = _tagset_of(written, corpus.tag_ids, base, states, usual)
        ids = _numbered(written, base.tagsets[name])[corpus.tag_ids]
        lacking = (ids < 0) & np.array(list(map(bool, written)))[corpus.tag_ids]
        if written is columns[-1][0]:  # XPOS follows many standards, and UPOS can do without it
            ids = _usable_xpos(corpus, written, ids, lacking & has_both)
            lacking &= ~has_both
        if lacking.any():
            raise _lacking_tag(corpus, int(lacking.argmax()), written, base, name)
        if ids.max() >= 0:
            tags[name] = np.where(tags[name] < 0, ids, tags[name]) if name in tags else ids
    if not tags:
        raise DataError(f"{corpus.name or 'the corrections'}: every tag is blank.")
    _settle_conflicts(tags, base, states)
    return Corrections(Vocabulary.of(corpus.words), corpus.word_ids, corpus.bounds, tags)


def joined(earlier: Corrections, later: Corrections) -> Corrections:
    """Both, in order. Where a sentence was checked twice, the later tags count."""
    parts = earlier, later
    tags = {
        name: np.concatenate([one.tags.get(name, np.full_like(one.word_ids, -1)) for one in parts])
        for name in {**earlier.tags, **later.tags}
    }
    checked_again: dict[tuple[str, ...], Array] = {}
    for words, checked in zip(_sentences(later), _split(is_checked(later), later), strict=True):
        checked_again[words] = checked | checked_again.get(words, False)
    for words, start in zip(_sentences(earlier), earlier.bounds.tolist(), strict=False):
        for column in tags.values() if words in checked_again else ():
            column[start : start + len(words)][checked_again[words]] = -1
    return Corrections(
        Vocabulary.of([*earlier.vocabulary.words, *later.vocabulary.words]),
        np.append(earlier.word_ids, later.word_ids + len(earlier.vocabulary)),
        offsets(np.concatenate([np.diff(one.bounds) for one in parts])),
        tags,
    )


def batch_of(corrections: Corrections) -> Batch:
    types = Column.of([word.encode() for word in corrections.vocabulary.words])
    return Batch(*types.take(corrections.word_ids), corrections.bounds)


def is_checked(corrections: Corrections) -> Array:
    """Whether each token has a tag."""
    return np.max(list(corrections.tags.values()), axis=0) >= 0


def differs(corrections: Corrections, base: Model, states: IntArray) -> Array:
    """Whether each token has a tag that its state does not print."""
    wrong = [
        (tags >= 0) & (tags != base.tagsets[name].tags[states])
        for name, tags in corrections.tags.items()
    ]
    return np.any(wrong, axis=0)


def _sentences(corrections: Corrections) -> list[tuple[str, ...]]:
    return list(map(tuple, batch_of(corrections).sentences()))


def _split(values: Array, corrections: Corrections) -> list[Array]:
    return np.split(values, corrections.bounds[1:-1])


def _numbered(written: list[str], tagset: Tagset) -> IntArray:
    numbers = {name: number for number, name in enumerate(tagset.names)}
    return np.array([numbers.get(tag, -1) for tag in written], np.int32)


def _tagset_of(
    written: list[str], tag_ids: IntArray, base: Model, states: IntArray, usual: str
) -> str:
    """The tagset that has most of the tokens' tags; then the usual; then the one that agrees."""

    def fit(name: str) -> tuple[int, bool, int]:
        ids = _numbered(written, base.tagsets[name])[tag_ids]
        return (ids >= 0).sum(), name == usual, (ids == base.tagsets[name].tags[states]).sum()

    return max(base.tagsets, key=fit)


def _usable_xpos(corpus: Corpus, written: list[str], ids: IntArray, lacking: Array) -> IntArray:
    """The XPOS column's ids, or none of them if it is in a tagset that the base does not have."""
    if not (count := int(lacking.sum())):
        return ids
    if count > np.count_nonzero(ids >= 0):
        warnings.warn("the XPOS tags are not the base's, so only UPOS is learnt.", stacklevel=2)
        return np.full_like(ids, -1)
    token = int(lacking.argmax())
    warnings.warn(
        f"{corpus.where(token)}: the base has no XPOS {written[corpus.tag_ids[token]]!r}. "
        f"Of {counted(count, 'token')} with such a tag, only UPOS is learnt.",
        stacklevel=2,
    )
    return ids


def _lacking_tag(
    corpus: Corpus, token: int, written: list[str], base: Model, tagset: str
) -> DataError:
    tag, names = written[corpus.tag_ids[token]], base.tagsets[tagset].names
    by_lower_case = {name.lower(): name for name in names}
    if others := [name for name, other in base.tagsets.items() if tag in other.names]:
        advice = f"It is a {others[-1]} tag: to use those, tag the text with --tagset {others[-1]}."
    elif close := get_close_matches(tag.strip().lower(), by_lower_case, n=1):
        advice = f"Did you mean {by_lower_case[close[0]]}?"
    else:
        advice = "`hmmtag info MODEL --tags` lists them, and a blank tag means not checked."
    return DataError(
        f"{corpus.where(token)}: {tag!r} is not one of the base's {tagset} tags. {advice}"
    )


def _settle_conflicts(tags: dict[str, IntArray], base: Model, states: IntArray) -> None:
    """Where no state prints both of a token's tags, keep the one that was changed, or the first."""
    names = list(tags)
    for second, name in enumerate(names):
        for first in names[:second]:
            one, other = base.tagsets[first], base.tagsets[name]
            possible = np.zeros((len(one.names) + 1, len(other.names) + 1), bool)
            possible[one.tags, other.tags] = possible[-1] = possible[:, -1] = True
            conflict = ~possible[tags[first], tags[name]]
            unchanged = tags[first] == one.tags[states]
            tags[first][conflict & unchanged] = -1
            tags[name][conflict & ~unchanged] = -1
