import random

import numpy as np
import pytest

import tagger
from tagger.base.tokens import pack
from tagger.models.language.scoring import score

WORDS = ["The", "the", "light", "saw", "that", "Plan", "to", '"', ".", "blorf", "Zuzson", "<unk>"]


@pytest.mark.parametrize("name", ["brown", "english"])
def test_sentences_that_share_a_lattice_get_exactly_what_each_would_alone(name):
    model, draw = tagger.load(name), random.Random(0)
    lengths = draw.choices([0, 0, 1, 2, 3, 20, 20, 79, 158, 159, 400], k=80)
    sentences = [draw.choices(WORDS, k=length) for length in lengths]
    assert model.predict(sentences) == [model.predict([words])[0] for words in sentences]
    for spelling in True, False:
        together, *alone = (
            score(model, pack(some), spelling=spelling).log_steps.tolist()
            for some in [sentences, *([words] for words in sentences)]
        )
        assert together == [step for steps in alone for step in steps]


def test_unusual_words_that_are_put_off_in_a_batch_get_the_same_tags():
    one_by_one, batched = tagger.load("brown"), tagger.load("brown")  # each with its own memo
    sentences = [["See", f"www.a{i}.com", f"blorf{i}s", f"${i}.50", "."] for i in range(300)]
    assert batched.tag_sents(sentences) == list(map(one_by_one.tag, sentences))


@pytest.mark.parametrize("length", [12, 5_000])
def test_more_new_words_than_the_queue_and_the_memo_hold_get_the_same_weights(length):
    chance, model = random.Random(0), tagger.load()
    new = ["".join(chance.choices("aeiklnrst", k=6)) for _ in range(80_000)]
    words = [
        chance.choice(["the", "of", "U.X.", new[i // 2], *[new[i]] * 4]) for i in range(80_000)
    ]
    batch = pack([words[at : at + length] for at in range(0, len(words), length)])
    together = model.prepare(batch, "shortlist").lattice(batch.bounds)
    alone = []
    for at in range(0, len(words), length):
        one = pack([words[at : at + length]])
        alone.append(model.prepare(one, "shortlist").lattice(one.bounds))
    for name in "states", "log_emissions":
        expected = np.concatenate([getattr(lattice, name)[1:] for lattice in alone])
        assert np.array_equal(getattr(together, name)[1:], expected)
