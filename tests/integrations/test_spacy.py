import pickle
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import tagger
from tests.french import saved_model

spacy = pytest.importorskip("spacy")

TEXT = "The dog barks. My dog wants to run."
TAGS = ["DT", "NN", "VBZ", ".", "PRP$", "NN", "VBZ", "TO", "VB", "."]
POS = ["DET", "NOUN", "VERB", "PUNCT", "PRON", "NOUN", "VERB", "PART", "VERB", "PUNCT"]


def tags(doc):
    return [token.tag_ for token in doc]


@pytest.fixture
def pipeline(tmp_path):
    """Makes a pipeline around a model, whose file is then deleted."""
    import tagger.integrations.spacy  # noqa: F401 - a checkout that is not installed has no entry point

    def make(model):
        model.save(path := tmp_path / "original.hmm")
        nlp = spacy.blank("en")
        nlp.add_pipe("hmmtag", config={"model": str(path)})
        path.unlink()
        return nlp

    return make


@pytest.fixture
def by_position(pipeline):
    """Tags a sentence's first word FIRST and the rest LATER, and so shows where sentences start."""
    sentence = [("x", "FIRST"), *[("x", "LATER")] * 3]
    return pipeline(tagger.train([sentence] * 9, "textbook"))


def test_spacy_finds_it_by_entry_point_and_it_uses_the_bundled_model():
    code = """if True:
        import spacy
        nlp = spacy.blank("en")
        nlp.add_pipe("hmmtag")
        print(*(f"{token}/{token.tag_}/{token.pos_}" for token in nlp("She didn't go.")))
    """
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert printed == "She/PRP/PRON did/VBD/AUX n't/RB/PART go/VB/VERB ././PUNCT\n"


def test_it_sets_tags_and_parts_of_speech_and_no_sentences(pipeline, model):
    doc = pipeline(model)(TEXT)
    assert tags(doc) == TAGS
    assert [token.pos_ for token in doc] == POS
    assert not doc.has_annotation("SENT_START")


def test_white_space_is_tagged_as_spacy_does_and_hidden_from_the_model(pipeline, model):
    doc = pipeline(model)(" The  dog\tbarks.\n\n")
    assert tags(doc) == ["_SP", "DT", "_SP", "NN", "_SP", "VBZ", ".", "_SP"]
    assert {token.pos_ for token in doc if token.is_space} == {"SPACE"}


def test_it_finds_sentences_where_the_doc_has_none(by_position):
    doc = by_position("Éé 日本語 met Dr. Lee. They left\n\nA heading")
    assert [token.text for token in doc if token.tag_ == "FIRST"] == ["Éé", "They", "A"]


def test_it_keeps_to_the_sentences_that_the_doc_has(by_position):
    words, starts = ["Go", ".", "Stop", "now"], [True, False, False, True]
    doc = by_position(spacy.tokens.Doc(by_position.vocab, words, sent_starts=starts))
    assert tags(doc) == ["FIRST", "LATER", "LATER", "FIRST"]


def test_a_model_without_upos_sets_only_tags(by_position):
    doc = by_position("x  x")
    assert tags(doc) == ["FIRST", "_SP", "LATER"]
    assert not doc.has_annotation("POS")


def test_an_impossible_sentence_is_left_untagged(pipeline, gold):
    nlp = pipeline(tagger.train(gold, "textbook", add_k=0))
    with pytest.warns(tagger.ImpossibleWarning):
        assert tags(nlp("The dog barks. Zebras graze.")) == [*TAGS[:4], "", "", ""]


def test_pipe_tags_batches_in_order(pipeline, model):
    docs = pipeline(model).pipe([TEXT, "", " ", "The dog barks.", TEXT], batch_size=2)
    assert list(map(tags, docs)) == [TAGS, [], ["_SP"], TAGS[:4], TAGS]


def test_the_model_travels_inside_the_pipeline(pipeline, model, tmp_path):
    nlp = pipeline(model)
    nlp.to_disk(tmp_path / "saved")
    rebuilt = spacy.lang.en.English.from_config(nlp.config).from_bytes(nlp.to_bytes())
    for copy in spacy.load(tmp_path / "saved"), rebuilt, pickle.loads(pickle.dumps(nlp)):
        assert tags(copy(TEXT)) == TAGS


def test_a_missing_model_is_named_at_first_use(pipeline):
    nlp = spacy.blank("en")
    nlp.add_pipe("hmmtag", config={"model": "no-such.hmm"})
    # spaCy's own probe, which `add_pipe` reaches or not by the order of a set.
    assert not hasattr(nlp.get_pipe("hmmtag"), "model")
    with pytest.raises(tagger.ModelError, match=r"no-such\.hmm"):
        nlp(TEXT)


def test_tags_that_are_set_are_overwritten_unless_it_is_told_not_to(model, tmp_path):
    model.save(path := tmp_path / "small.hmm")
    for config, expected in ({}, TAGS[:4]), ({"overwrite": False}, ["DT", "MINE", "VBZ", "."]):
        nlp = spacy.blank("en")
        nlp.add_pipe("hmmtag", config={"model": str(path), **config})
        doc = nlp.make_doc("The dog barks.")
        doc[1].tag_, doc[2].pos_ = "MINE", "X"
        assert tags(nlp(doc)) == expected
        assert (doc[1].pos_, doc[2].pos_) == ("NOUN", "X" if config else "VERB")


def test_the_pipeline_lists_its_labels(pipeline, model, gold):
    expected = sorted({tag for sentence in gold for _, tag in sentence})
    assert pipeline(model).pipe_labels["hmmtag"] == [*expected, "_SP"]


def test_the_pipeline_can_be_evaluated(pipeline, model):
    nlp = pipeline(model)
    right = {"tags": ["DT", "VB", "VBZ", "."], "pos": ["DET", "VERB", "NOUN", "PUNCT"]}
    scores = nlp.evaluate([spacy.training.Example.from_dict(nlp.make_doc("The dog barks."), right)])
    assert (scores["tag_acc"], scores["pos_acc"]) == (3 / 4, 2 / 4)


def test_the_error_handler_gets_the_documents_that_failed():
    nlp, failed = spacy.blank("en"), []
    nlp.add_pipe("hmmtag", name="mine", config={"model": "no-such.hmm"})
    with pytest.raises(tagger.ModelError):
        list(nlp.pipe(["a"]))
    nlp.set_error_handler(
        lambda name, _, docs, error: failed.append((name, len(docs), type(error)))
    )
    assert list(nlp.pipe(["a", "b", "c"], batch_size=2)) == []
    nlp("d")
    assert failed == [("mine", count, tagger.ModelError) for count in (2, 1, 1)]


@pytest.mark.parametrize("name", ["tagger", "corpora"])
def test_a_programs_own_module_of_our_name_is_never_run(name, tmp_path):
    # The entry point as it is declared now, whenever the package was last installed.
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    entry = project["entry-points"]["spacy_factories"]["hmmtag"]
    (installed := tmp_path / "hmmtag-0.dist-info").mkdir()
    (installed / "entry_points.txt").write_text(f"[spacy_factories]\nhmmtag = {entry}\n")
    (tmp_path / f"{name}.py").write_text("raise SystemExit('it was run')")
    code = "import spacy; nlp = spacy.blank('en'); print(len(nlp('a b'))); nlp.add_pipe('hmmtag')"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout == "2\n"
    assert f"is hidden by {tmp_path / name}.py" in done.stderr


@pytest.fixture(scope="module")
def french(tmp_path_factory):
    return str(saved_model(tmp_path_factory.mktemp("french")))


@pytest.mark.parametrize(
    ("config", "expected"),
    [
        ({}, [("mine", "Person=3"), (" ", ""), ("voir", "Mine=Yes")]),
        ({"lemmas": True}, [("il", "Person=3"), (" ", ""), ("voir", "Mine=Yes")]),
        ({"lemmas": False, "features": True}, [("mine", "Person=3"), ("", ""), ("", "Tense=Pres")]),
    ],
)
def test_lemmas_and_features_fill_only_gaps_unless_asked(french, config, expected):
    nlp = spacy.blank("xx")
    component = nlp.add_pipe("hmmtag", config={"model": french, **config})
    doc = nlp.make_doc("Il  voit")
    doc[0].lemma_ = "mine"
    doc[2].set_morph("Mine=Yes")
    assert [(token.lemma_, str(token.morph)) for token in component(doc)] == expected


def test_lemmas_are_left_to_a_later_component_that_assigns_them(french):
    spacy.Language.component("own_lemmas", assigns=["token.lemma"], func=lambda doc: doc)
    nlp = spacy.blank("xx")
    nlp.add_pipe("hmmtag", config={"model": french})
    nlp.add_pipe("own_lemmas")
    assert [(token.lemma_, str(token.morph)) for token in nlp("voit")] == [("", "Tense=Pres")]
    with nlp.select_pipes(disable="own_lemmas"):
        assert nlp("voit")[0].lemma_ == "voir"


def test_lemmas_that_the_model_lacks_are_an_error_only_if_asked_for():
    nlp = spacy.blank("xx")
    nlp.add_pipe("hmmtag", config={"model": "brown", "lemmas": True})
    with pytest.raises(tagger.ModelError, match="no lemmas"):
        nlp("dogs")
