import random

import pytest

import tagger
from tagger.base.tokens import pack
from tagger.models.inference import score

WORDS = ["The", "the", "light", "saw", "that", "Plan", "to", '"', ".", "blorf", "Zuzson", "<unk>"]


@pytest.mark.parametrize("name", ["brown", "english"])
def test_sentences_that_share_a_lattice_get_exactly_what_each_would_alone(name):
    model, draw = tagger.load(name), random.Random(0)
    lengths = draw.choices([0, 0, 1, 2, 3, 20, 20, 79, 158, 159, 400], k=80)
    sentences = [draw.choices(WORDS, k=length) for length in lengths]
    assert model.predict(sentences) == [model.predict([words])[0] for words in sentences]
    together, alone = score(model, pack(sentences)), [score(model, pack([s])) for s in sentences]
    for field in "log_steps", "unspelt_steps":
        steps = [step for one in alone for step in getattr(one, field).tolist()]
        assert getattr(together, field).tolist() == steps


def test_unusual_words_that_are_put_off_in_a_batch_get_the_same_tags():
    one_by_one, batched = tagger.load("brown"), tagger.load("brown")  # each with its own memo
    sentences = [["See", f"www.a{i}.com", f"blorf{i}s", f"${i}.50", "."] for i in range(300)]
    assert batched.tag_sents(sentences) == list(map(one_by_one.tag, sentences))
