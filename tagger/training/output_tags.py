"""What a model's states print as."""

from collections.abc import Sequence

from corpora import tagsets
from tagger.models.metadata import Tagset


def printed(scheme: str, tags: Sequence[str], words: Sequence[str | None]) -> dict[str, Tagset]:
    """Every tagset that the states after the boundary map to, from their fine tags and words."""
    distinct = list(dict.fromkeys(tags))
    result = {}
    for target in tagsets.targets(scheme, distinct):
        plain = {tag: tagsets.convert(tag, None, scheme, target) or tag for tag in distinct}
        by_word = target in ("upos", "penn")
        result[target] = Tagset.of(
            [
                (by_word and word and tagsets.convert(tag, word, scheme, target)) or plain[tag]
                for tag, word in zip(tags, words, strict=True)
            ]
        )
    return result
