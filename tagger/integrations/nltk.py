"""For NLTK's users: `pos_tag` with no download, and `Tagger`, which is a `TaggerI`."""

from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING, Any

from corpora.tagsets import convert
from tagger.models.file import load
from tagger.models.model import Model, Words

if TYPE_CHECKING:
    from tagger.integrations.nltk_tagger import Tagger

__all__ = ["Tagger", "pos_tag", "pos_tag_sents"]


def pos_tag(tokens: Words, tagset: str | None = None, lang: str = "eng") -> list[tuple[str, str]]:
    """As `nltk.pos_tag`, by the bundled model: Penn tags, or with "universal" their mapping."""
    return pos_tag_sents([tokens], tagset, lang)[0]


def pos_tag_sents(
    sentences: Iterable[Words], tagset: str | None = None, lang: str = "eng"
) -> list[list[tuple[str, str]]]:
    """As `nltk.pos_tag_sents`, and much faster than `pos_tag` on each sentence."""
    if lang != "eng":
        raise NotImplementedError(
            f"the bundled model is for lang='eng', not {lang!r}. `tagger.train` makes others."
        )
    if tagset and tagset != "universal":
        raise ValueError(f"the tagset is None, for Penn tags, or 'universal', not {tagset!r}")
    tagged = _bundled().tag_sents(sentences, tagset="penn")
    if not tagset:
        return tagged
    return [[(word, _universal(tag)) for word, tag in sentence] for sentence in tagged]


@cache
def _bundled() -> Model:
    return load()


@cache
def _universal(penn_tag: str) -> str:
    """NLTK goes by way of Penn tags. The model's own universal tags differ, as on "my" and "to"."""
    return convert(penn_tag, None, "penn", "universal") or "X"


def __getattr__(name: str) -> Any:
    """`Tagger` is imported on first use: it needs NLTK, which is slow to import."""
    if name != "Tagger":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from tagger.integrations.nltk_tagger import Tagger

    return Tagger
