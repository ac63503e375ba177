"""For NLTK's users: `pos_tag` with no download, and `Tagger`, which is a `TaggerI`."""

from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING, Any

from corpora.tagsets import convert
from tagger.models.file import NAMED
from tagger.models.model import Model, Words
from tagger.models.opening import load

if TYPE_CHECKING:
    from tagger.integrations.nltk_tagger import Tagger

__all__ = ["Tagger", "pos_tag", "pos_tag_sents"]


def pos_tag(tokens: Words, tagset: str | None = None, lang: str = "eng") -> list[tuple[str, str]]:
    """As `nltk.pos_tag`, by the bundled `english`: Penn tags, or with "universal" their mapping."""
    _check(tagset, lang)
    tagged = _english().tag(tokens, tagset="penn")
    return _as_universal(tagged) if tagset else tagged


def pos_tag_sents(
    sentences: Iterable[Words], tagset: str | None = None, lang: str = "eng"
) -> list[list[tuple[str, str]]]:
    """As `nltk.pos_tag_sents`. It uses every core."""
    _check(tagset, lang)
    tagged = _english().tag_sents(sentences, tagset="penn")
    return list(map(_as_universal, tagged)) if tagset else tagged


def _check(tagset: str | None, lang: str) -> None:
    if lang != "eng":
        raise NotImplementedError(
            f"the bundled model is for lang='eng', not {lang!r}. `tagger.train` makes others."
        )
    if tagset and tagset != "universal":
        raise ValueError(f"the tagset is None, for Penn tags, or 'universal', not {tagset!r}")


@cache
def _english() -> Model:
    return load(NAMED["english"])  # and never a file of that name in the current folder


def _as_universal(tagged: list[tuple[str, str]]) -> list[tuple[str, str]]:
    return [(word, _universal(tag)) for word, tag in tagged]


@cache
def _universal(penn_tag: str) -> str:
    """By the published map, as in NLTK."""
    return convert(penn_tag, None, "penn", "universal") or "X"


def __getattr__(name: str) -> Any:
    """`Tagger` is imported on first use: it needs NLTK, which is slow to import."""
    if name != "Tagger":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from tagger.integrations.nltk_tagger import Tagger

    return Tagger
