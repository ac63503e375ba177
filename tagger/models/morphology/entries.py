"""What training saw: each word with its tags, features and lemma, and how often."""

from dataclasses import dataclass

import numpy as np

from corpora.batch import Batch
from corpora.caching import cached_property
from tagger.base.arrays import IntArray
from tagger.base.tokens import split_encoded
from tagger.models.validation import check, check_names, require
from tagger.models.vocabulary import Vocabulary

NONE = 0  # the number of the empty feature set, and of the script that changes nothing
MOST_TAGS = 1 << 14  # so that a label and a tag fit in one number


@dataclass(frozen=True, eq=False, repr=False)
class Entries:
    """A label is a coarse tag, such as UPOS, and a tag is a native one."""

    words: Vocabulary
    lemmas: Vocabulary
    label_names: list[str]
    tag_names: list[str]
    feature_sets: list[str]  # as in CoNLL-U, commonest first after "_"
    script_parts: Vocabulary  # four for each script, as in `scripts.Script`
    # The rest are (entries,), and index those lists. What the corpus did not say is -1.
    word_ids: IntArray
    labels: IntArray
    tags: IntArray
    feats: IntArray
    lemma_ids: IntArray
    scripts: IntArray  # from the word to the lemma, both in lower case
    counts: IntArray
    # Further lemmas, from text that had tags and no lemmas. They are only evidence for a guess.
    listed: Vocabulary
    listed_labels: IntArray  # (listed,)

    def __post_init__(self) -> None:
        lists = self.words, self.lemmas, self.script_parts, self.listed
        require(all(isinstance(one, Vocabulary) for one in lists), "lemmas")
        for names in self.label_names, self.tag_names, self.feature_sets:
            check_names("lemmas", names)
        require(self.feature_sets[:1] == ["_"] and len(self.script_parts) % 4 == 0, "lemmas")
        require(not self.script_parts.letters[:4].any(), "lemmas")
        require(max(len(self.label_names), len(self.tag_names)) < MOST_TAGS, "lemmas")
        for array, low, high in [
            (self.word_ids, 0, len(self.words)),
            (self.labels, 0, len(self.label_names)),
            (self.tags, 0, len(self.tag_names)),
            (self.feats, -1, len(self.feature_sets)),
            (self.lemma_ids, -1, len(self.lemmas)),
            (self.scripts, -1, len(self.script_parts) // 4),
            (self.counts, 1, np.inf),
        ]:
            check("lemmas", array, np.int32, len(self.counts), low, high)
        check("lemmas", self.listed_labels, np.int32, len(self.listed), 0, len(self.label_names))
        require(((self.scripts < 0) == (self.lemma_ids < 0)).all(), "lemmas")

    @cached_property
    def spans(self) -> Batch:
        return split_encoded(self.words.letters.tobytes())

    @cached_property
    def lemma_spans(self) -> Batch:
        return split_encoded(self.lemmas.letters.tobytes())
