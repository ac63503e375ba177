import json
import random

import pytest
from click.testing import CliRunner

import corpora
import tagger
from tagger.cli import hmmtag
from tagger.evaluation.explanation import explain

TEXT = "\ufeffDr. Lee didn’t come.\r\nThe ﬁrst blorfs recom-\nmend it!\n\n\nA heading\n"


def printed(*arguments, text=TEXT):
    result = CliRunner().invoke(hmmtag, [*arguments, "--to", "jsonl"], input=text.encode())
    assert result.exit_code == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_the_default_model_splits_as_brown_does_and_english_as_its_treebank():
    text = "Dr. Lee didn't go. We did."
    assert tagger.tokenize(text) == [["Dr.", "Lee", "didn't", "go", "."], ["We", "did", "."]]
    assert tagger.tokenize(text, "english")[0] == ["Dr.", "Lee", "did", "n't", "go", "."]


@pytest.mark.parametrize("name", ["brown", "english"])
def test_they_give_what_the_commands_print(name):
    rows = printed("tag", "-m", name, "--from", "text", "--tagset", "penn")
    assert tagger.tokenize(TEXT, name) == [row["tokens"] for row in rows]
    tagged = [list(zip(row["tokens"], row["tags"], strict=True)) for row in rows]
    assert tagger.tag_text(TEXT, name, tagset="penn") == tagged
    for flags in [], ["--no-spelling"]:
        (row,) = printed("score", "-m", name, "--from", "text", "--by", "document", *flags)
        assert tagger.score_text(TEXT, name, spelling=not flags) == pytest.approx(row)


def test_multiword_tokens_are_split_and_tagged_as_the_command_does(corpus_folder, tmp_path):
    folder = corpus_folder("ud-french-sequoia")
    model = tagger.train(corpora.load(folder / "fr_sequoia-ud-dev.conllu"))
    model.save(path := tmp_path / "french.hmm")
    lines = (folder / "fr_sequoia-ud-test.conllu").read_text("utf-8").splitlines()
    text = " ".join(line[9:] for line in lines if line.startswith("# text = "))
    rows = printed("tag", "-m", str(path), "--from", "text", text=text)
    tagged = [list(zip(row["tokens"], row["tags"], strict=True)) for row in rows]
    assert tagger.tag_text(text, model) == tagged
    assert tagger.tokenize("Il va au marché.", path) == [["Il", "va", "à", "le", "marché", "."]]
    assert tagger.tag_text("Il va au marché.", model, lexicon={"au": ["X"]})[0][2] == ("au", "X")


def test_for_a_model_written_by_hand_a_line_is_a_sequence(load_toml):
    model = load_toml(
        'start = "A"\n[transitions]\nA = { A = 1 }\n[emissions]\nA = { x = 0.5, y = 0.5 }'
    )
    text = "x y " * 20 + "\ny\n"
    assert list(map(len, tagger.tokenize(text, model))) == [40, 1]
    assert tagger.score_text(text, model)["bits_per_byte"] == pytest.approx(1)
    assert tagger.score_text("z", model)["log_prob"] is None
    with pytest.warns(tagger.ImpossibleWarning, match="sentence 2"):
        assert tagger.tag_text("x\nz", model) == [[("x", "A")], [("z", None)]]


@pytest.mark.parametrize("text", ["", " \n\n"])
def test_no_text_has_no_sentences_and_no_score(text):
    assert tagger.tokenize(text) == tagger.tag_text(text) == []
    found = tagger.score_text(text)
    assert (found["tokens"], found["log_prob"], found["bits_per_byte"]) == (0, 0, None)


def test_a_model_file_that_changes_is_read_again(tmp_path):
    for tag in "OLD", "NEW":
        tagger.train([[("a", tag)]], "textbook").save(tmp_path / "one.hmm")
        assert tagger.tag_text("a", tmp_path / "one.hmm") == [[("a", tag)]]


def test_a_misuse_is_explained():
    with pytest.raises(TypeError, match="not list"):
        tagger.tag_text(["The", "dog"])
    with pytest.raises(corpora.DataError, match="not Unicode"):
        tagger.tokenize("caf\udce9")
    with pytest.raises(tagger.ModelError, match="englsh"):
        tagger.score_text("a", "englsh")


def test_a_thinned_sentence_is_warned_of():
    rng = random.Random(0)
    wide = [
        [(f"w{rng.randrange(10**6)}", f"T{rng.randrange(30)}") for _ in range(9)]
        for _ in range(400)
    ]
    model, junk = tagger.train(wide, order=4), " ".join(f"w{n}x" for n in range(200))
    with pytest.warns(RuntimeWarning, match="may not be the best"):
        explain(model, junk.split()[:60])
    with pytest.warns(RuntimeWarning, match="too many paths to sum"):
        tagger.score_text(junk, model)
    with pytest.warns(RuntimeWarning, match="may not be the best"):
        tagger.tag_text(junk, model)
