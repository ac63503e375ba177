import random
from collections import defaultdict

import numpy as np
import pytest

import tagger
from tagger.base.tokens import join_words
from tagger.models.refined.guesser import Relatives, feature_names
from tagger.models.vocabulary import Vocabulary

KNOWN = "walk walks walked walking talk talks talked Bill bill BILL well made do done".split()  # noqa: SIM905
NEW = ["talking", "Walk", "bILL", "well-made", "rewalk", "walker", "x", "naïve", "3.5", "日本語"]


@pytest.fixture(scope="module")
def relatives():
    sentences = [[(word, tag)] for word in KNOWN for tag in "AAB"]
    return tagger.train(sentences).lexicon.guesser.relatives


def named_keys(word, relatives):
    keys = relatives.features(join_words([word]))[0].tolist()
    return list(
        zip(feature_names(word, relatives.endings, relatives.casings(word)), keys, strict=True)
    )


@pytest.mark.parametrize("word", NEW)
def test_there_is_a_name_for_each_column(relatives, word):
    assert (
        len(feature_names(word, relatives.endings, relatives.casings(word)))
        == relatives.features(join_words([word])).shape[1]
    )


def test_a_related_word_that_is_named_is_known(relatives):
    named = {
        (word, name.removeprefix("known word "))
        for word in NEW
        for name, key in named_keys(word, relatives)
        if key != -1 and name.startswith("known word ")
    }
    assert {form for _, form in named} <= set(KNOWN)
    assert {("talking", "talk"), ("well-made", "made"), ("rewalk", "walk")} <= named


def test_one_key_of_a_spelling_has_one_name(relatives):
    names = defaultdict(set)
    for word in KNOWN + NEW:
        for column, (name, key) in enumerate(named_keys(word, relatives)):
            if key != -1 and not name.startswith("known word "):
                names[column, key].add(name)
    assert {"suffix -ing"} in names.values()
    assert all(len(found) == 1 for found in names.values())


@pytest.mark.parametrize("count", [1, 4, 16])
def test_exactly_the_known_relatives_give_features(count):
    chance = random.Random(count)

    def word(shortest, longest):
        return "".join(chance.choices("abé", k=chance.randint(shortest, longest)))

    known = sorted({word(3, 7) for _ in range(400)})
    endings = chance.sample(sorted({word(1, 3) for _ in range(200)}), count)
    tags, none = np.zeros(len(known), np.int32), np.full(len(known), -1, np.int32)
    relatives = Relatives(Vocabulary.of(known), endings, tags, none, none)
    first = feature_names("abcdef", endings, []).index("known word abcde")
    stems, found = slice(first, first + 4 * (1 + count)), 0
    for new in (word(6, 8) for _ in range(200)):
        for name, key in named_keys(new, relatives)[stems]:
            assert (key != -1) == (name.removeprefix("known word ") in known)
            found += key != -1
    assert found > 200
