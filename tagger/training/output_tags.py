"""What a model's states print as."""

from collections.abc import Sequence

import numpy as np

from corpora import tagsets
from tagger.base.arrays import Array
from tagger.models.metadata import About, Tagset


def printed(scheme: str, tags: Sequence[str], words: Sequence[str | None]) -> dict[str, Tagset]:
    """Every tagset that the states after the boundary map to, from their fine tags and words."""
    distinct = list(dict.fromkeys(tags))
    result = {}
    for target in tagsets.targets(scheme, distinct):
        source = tagsets.reading(scheme, distinct, target)
        plain = {tag: tagsets.convert(tag, None, source, target) or tag for tag in distinct}
        by_word = target in ("upos", "penn")
        result[target] = Tagset.of(
            [
                (by_word and word and tagsets.convert(tag, word, scheme, target)) or plain[tag]
                for tag, word in zip(tags, words, strict=True)
            ]
        )
    return result


def tags_that_matter(shown: dict[str, Tagset], about: About) -> Array:
    """Each state's tag in each tagset, but for a native one that is not the default."""
    wanted = [name for name in shown if name != "native" or name == about.tagset]
    return np.stack([shown[name].tags for name in wanted])
