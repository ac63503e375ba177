import random
from dataclasses import replace

import numpy as np
import pytest

import tagger
from corpora.corpus import Opening, Written
from corpora.tokenizer import Conventions, tokenize
from tagger.models.file import dumps, loads
from tagger.training.segmenter.sentence_ends import learn_sentence_ends
from tests.corpora.tokenizer.test_tokenizer import CONVENTIONS, PIECES, split, streamed
from tests.treebanks import trained

WORDS = ["casa", "perro", "come", "sol", "vive", "mar", "grande", "pueblo", "aquí", "mucho"]
OPENERS = ["La", "El", "Hoy", "Una"]
NAMES = ["Pérez", "Gómez", "Luna", "Ruiz", "Soto", "Vega"]


def made_up(count, marks=".", titles=0.0):
    """Sentences of known words, in which each title is an abbreviation that is seldom repeated."""
    rng = random.Random(0)
    for _ in range(count):
        words = [rng.choice(OPENERS), *rng.choices([*WORDS, "la", "el", "hoy", "una"], k=5)]
        if rng.random() < titles:
            title = "".join(rng.choices("bcdfghjklmnpqrtv", k=3)).title()
            words.insert(2, f"{title}. {rng.choice(NAMES)}")
        yield " ".join(words) + rng.choice(marks)


def learnt(texts, conventions=None):
    conventions = conventions or Conventions()
    ends = learn_sentence_ends([Written(text) for text in texts], conventions)
    return replace(conventions, ends=ends.for_tokenizer())


def check(conventions, marked):
    batch = tokenize(marked.replace("|", "").encode(), conventions, False)
    spans = zip(batch.starts[batch.bounds[:-1]], batch.ends[batch.bounds[1:] - 1], strict=True)
    assert [batch.text[a:b].decode() for a, b in spans] == [*map(str.strip, marked.split("|"))]
    return batch.sentences()


@pytest.mark.parametrize("gap", [" ", "\n"])
def test_an_abbreviation_that_training_never_saw_ends_no_sentence(gap):
    conventions = learnt(made_up(200, titles=0.3))
    found = check(conventions, f"La Sra.{gap}Pérez vive aquí. |El perro come.")
    assert found[0][:3] == ["La", "Sra.", "Pérez"]


def test_a_question_goes_on_before_a_small_letter_where_sentences_have_capitals():
    check(learnt(made_up(100, ".?")), "Où vas-tu ? dit-il. |Ah ! mon ami !")
    check(learnt(map(str.lower, made_up(100, ".?"))), "la casa? |el perro come.")


@pytest.mark.parametrize(("mark", "other"), [(";", ":"), ("׃", "־"), ("།", "་")])
def test_a_mark_ends_sentences_if_it_does_in_the_corpus(mark, other):
    conventions = learnt(made_up(100, "." + mark))
    check(conventions, f"La casa{mark} |El perro{other} Una casa. |Hoy come{mark}")


def test_the_rules_hold_where_the_corpus_is_silent():
    check(learnt(made_up(100)), "La casa! |他来了。|Come el Dr. Ruiz\n\n|la casa Una vez.")


def test_sentences_with_no_mark_are_found_only_if_the_corpus_has_them():
    unmarked = learnt(made_up(200, ["", "."]))
    check(unmarked, "La casa vive aquí mucho hoy |El perro come.")
    check(unmarked, "La casa vive aquí mucho hoy El País.")
    check(learnt(made_up(200)), "La casa vive aquí mucho hoy El perro come.")


def test_the_end_of_a_paragraph_teaches_nothing():
    written = [Opening(text) for text in made_up(200, ["", "."])]
    ends = learn_sentence_ends(written, Conventions()).for_tokenizer()
    check(Conventions(ends=ends), "La casa vive aquí mucho hoy El perro come.")


def test_a_listed_abbreviation_overrules_the_model():
    conventions = learnt(made_up(100))
    check(conventions, "La casa grande. |Luna come.")
    check(conventions.listing(["grande."]), "La casa grande. Luna come.")


def test_a_saved_model_keeps_its_sentences_and_a_damaged_one_is_refused():
    texts = made_up(60, ";")
    model = trained([text[:-1].replace(" ", "/X ") + "/X~;/PUNCT" for text in texts])
    assert len(tagger.tokenize("La casa come; El perro vive;", loads(dumps(model)))) == 2
    with pytest.raises(tagger.ModelError, match="rules for sentences"):
        replace(model.about.segmenter.ends, templates=["no such attribute"])


@pytest.mark.parametrize("seed", range(6))
def test_cutting_never_changes_the_result_whatever_the_weights(seed):
    """Random weights make every attribute matter, so none may look across a cut."""
    rng, pieces = random.Random(seed), [*PIECES, "׃", "ก", "- "]
    texts = ["".join(rng.choices(pieces, k=8)) + rng.choice(".;׃กa)-") for _ in range(300)]
    ends = learn_sentence_ends([Written(text) for text in texts], CONVENTIONS)
    weights = np.random.default_rng(seed).integers(-3000, 3500, len(ends.weights), np.int32)
    conventions = replace(CONVENTIONS, ends=replace(ends, weights=weights).for_tokenizer())
    for size, largest in [(80, 4)] * 15 + [(5_000, 3_000)] * 2:
        text = "".join(rng.choices(rng.sample(pieces, 40), k=size)).encode()
        sizes = iter(lambda: rng.randint(1, largest), 0)  # noqa: B023
        assert streamed(text, sizes, conventions)[0] == split(text, conventions=conventions)
    parts = ["".join(rng.choices(pieces, k=rng.randrange(12))).encode() for _ in range(200)]
    alone = [words for part in parts for words in split(part, conventions=conventions)]
    assert split(b"\n\n".join(parts), conventions=conventions) == alone
