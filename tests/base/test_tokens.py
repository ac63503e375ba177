import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from tagger.base.arrays import offsets, ranges
from tagger.base.tokens import join, pack, tidy, unpack, word_at

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)


@seeded
@given(st.lists(st.lists(st.text("a \n\0é語😀", max_size=4), max_size=4), max_size=4))
def test_packed_sentences_read_back_and_joining_changes_only_nul(sentences):
    text = pack(sentences)
    words = [word_at(text, token) for token in range(len(text.starts))]
    assert unpack(words, np.arange(len(words), dtype=np.int32), text.bounds) == sentences
    assert join(text, np.arange(len(words))[::-1]).split("\0")[:-1] == [
        word.replace("\0", "\1") for word in words[::-1]
    ]


@seeded
@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 3))))
def test_ranges_and_offsets_agree_with_a_loop(pairs):
    starts, sizes = np.array(pairs, np.int32).reshape(-1, 2).T
    assert ranges(starts, sizes).tolist() == [i for a, n in pairs for i in range(a, a + n)]
    assert offsets(sizes).tolist() == [sum(sizes[:i]) for i in range(len(pairs) + 1)]


def test_a_long_list_of_words_is_tidied_as_each_would_be():
    words = ["plain"] * 300 + ["e\u0301", "\u0301", "it’s", "\u200b", "", "a\u200bb", "ﬁne"] * 300
    assert tidy("\0".join(words)).split("\0") == list(map(tidy, words))
