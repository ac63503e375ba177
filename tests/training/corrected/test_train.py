import random

import pytest

import corpora
import tagger
from corpora import DataError
from tagger.models.file import dumps
from tests.reference import toy_corpus, words_of


def changed(sentences, changes):
    return [[(word, changes.get(word, tag)) for word, tag in one] for one in sentences]


def tag_of(model, sentence, word, **options):
    return dict(model.tag(sentence.split(), **options))[word]


@pytest.fixture(scope="module")
def english():
    return tagger.load("english")


def test_the_corrected_tokens_get_their_tags_even_where_only_context_tells(toy_model):
    draw = random.Random(0)
    fixes = [
        [(word, "adj" if word == "cat" and one[0][0] == "a" else tag) for word, tag in one]
        for one in toy_corpus(1, 60)
        if len(one) < 6
    ]
    fixes.append([(f"zug{number}", draw.choice(["det", "stop", "verb"])) for number in range(20)])
    assert tagger.train(fixes, base=toy_model()).tag_sents(words_of(fixes)) == fixes


def test_agreeing_with_the_base_changes_nothing_and_training_repeats(toy_model):
    base, other = toy_model(), words_of(toy_corpus(2, 50))
    fixes = base.tag_sents(words_of(toy_corpus(1, 30)))
    model = tagger.train(fixes, base=base)
    assert model.predict(other) == base.predict(other)
    assert model.about.settings["corrections_changed"] == 0
    assert dumps(model) == dumps(tagger.train(fixes, base=base))


def test_one_correction_of_a_rare_word_holds_anywhere_and_blanks_do_not_outvote_it(toy_model):
    fixes = [[("the", None), ("zug", "name")], *[[("a", None), ("zug", None), ("saw", None)]] * 9]
    model = tagger.train(fixes, base=toy_model())
    assert tag_of(model, "Ann likes the old zug .", "zug") == "name"


def test_filling_in_only_the_mistakes_does_not_change_a_word_everywhere(toy_model):
    fixes = [[(word, None) for word, _ in one] for one in toy_corpus(1, 60)]
    fixes += [[("Bo", None), ("likes", None), ("the", "name"), (".", None)]] * 3
    model = tagger.train(fixes, base=toy_model())
    assert tag_of(model, "Bo likes the .", "the") == "name"
    assert tag_of(model, "the dog likes Ann .", "the") == "det"


def test_a_change_to_several_words_of_a_kind_carries_over_to_new_ones(toy_model):
    def fixes(names):
        return [[("the", "det"), (f"@{name}", "stop"), ("likes", "verb")] for name in names]

    few, many = fixes(["kim", "lou"]), fixes(["kim", "lou", "max", "sol", "eve"])
    assert tag_of(tagger.train(few, base=toy_model()), "a @zed likes", "@zed") != "stop"
    assert tag_of(tagger.train(many, base=toy_model()), "a @zed likes", "@zed") == "stop"


def test_a_narrow_domains_convention_stays_in_text_like_it(toy_model):
    fixes = [[("the", "name"), ("flight", "noun"), ("leaves", "verb"), ("today", "noun")]] * 300
    model = tagger.train(fixes, base=toy_model())
    assert tag_of(model, "the flight leaves", "the") == "name"
    assert tag_of(model, "the old dog saw a cat .", "the") == "det"


def test_two_rounds_give_what_one_does_and_the_later_tags_count(toy_model):
    first = changed(toy_corpus(1, 10), {"dog": "name"})
    second = changed(toy_corpus(2, 10), {"dog": "name", "cat": "adj"})
    base, other = toy_model(), words_of(toy_corpus(3, 50))
    twice = tagger.train(second, base=tagger.train(first, base=base))
    assert twice.predict(other) == tagger.train(first + second, base=base).predict(other)
    assert type(twice.base) is type(base)
    again = tagger.train(changed(first + second, {"dog": "verb"}), base=twice)
    assert tag_of(again, "the dog likes Bo .", "dog") == "verb"


def test_the_expected_gain_is_held_out(toy_model):
    learnable = changed(toy_corpus(1, 60), {"dog": "name"})
    figures = tagger.train(learnable, base=toy_model()).about.settings
    assert figures["corrections_wrong_held_out"] < figures["corrections_changed"] / 2
    draw = random.Random(0)
    noise = [[(f"w{i}", draw.choice(["det", "stop", "adj"]))] for i in range(120)]
    assert tagger.train(noise, base=toy_model()).about.settings["corrections_wrong_held_out"] > 60


def test_an_impossible_sentence_is_passed_over(toy_model):
    base = toy_model("textbook", add_k=0)
    fixes = [
        [(".", "stop"), (".", "det")],
        [("the", "det"), ("dog", "stop"), ("likes", "verb"), (".", None)],
    ]
    assert tag_of(tagger.train(fixes, base=base), "the dog likes .", "dog") == "stop"


def test_a_correction_in_one_tagset_shows_in_the_others(english):
    model = tagger.train([[("two", None), ("kubelets", "PROPN")]], base=english)
    tags = [tag_of(model, "two kubelets", "kubelets", tagset=one) for one in (None, "upos", "penn")]
    assert tags in (["NOUN", "PROPN", "NNP"], ["NOUN", "PROPN", "NNPS"])
    assert model.about.conventions == english.about.conventions
    assert model.about.terms == english.about.terms


@pytest.mark.parametrize("tags, upos", [("VERB\tNN", "VERB"), ("NOUN\tJJ", "ADJ")])
def test_of_two_tags_that_conflict_the_changed_one_counts(english, tmp_path, tags, upos):
    rows = f"1\tthe\t_\t_\t_\t_\t_\t_\t_\t_\n2\tkubelet\t_\t{tags}\t_\t_\t_\t_\t_\n\n"
    (tmp_path / "a.conllu").write_text(rows)
    model = tagger.train(corpora.load(tmp_path / "a.conllu", unchecked=True), base=english)
    assert tag_of(model, "the kubelet", "kubelet", tagset="upos") == upos


def test_what_cannot_be_learnt_is_an_error(toy_model):
    with pytest.raises(DataError, match=r"sentence 2: 'nuon' is not one .* Did you mean noun"):
        tagger.train([[("a", "det")], [("dog", "nuon")]], base=toy_model())
    with pytest.raises(DataError, match="every tag is blank"):
        tagger.train([[("a", None)]], base=toy_model())
    with pytest.raises(ValueError, match="keeps its own settings"):
        tagger.train([[("a", "det")]], order=3, base=toy_model())
    with pytest.raises(TypeError, match=r"tagger\.load"):
        tagger.train([[("a", "det")]], base="english")


def test_a_lemma_left_over_from_the_old_tag_is_not_learnt(tmp_path):
    def corpus(rows):
        (path := tmp_path / "a.tsv").write_text("word\ttag\tlemma\n" + rows.replace(" ", "\t"))
        return corpora.load(path, unchecked=True)

    base = tagger.train(corpus("we P we\nsaw V see\n\n" * 5 + "a D a\nsaw N saw\n\n"))
    model = tagger.train(corpus("we P we\nsaw N see\n\n"), base=base)
    assert [(one.tag, one.lemma) for one in model.annotate(["we", "saw"])][1] == ("N", "saw")
