import gzip
import io
import random
import sys
from itertools import chain

import pytest

import corpora
from corpora import DataError, named
from corpora.formats import corpus_file
from corpora.io import streams

RECIPE = [
    [("Mix", "VB"), ("1/2", "CD"), ("cup", "NN"), (".", ".")],
    [("Stir", "VB"), ("and/or", "CC"), ("shake", "VB"), ("#", "#"), ("2", "CD"), (".", ".")],
]


@pytest.mark.parametrize("name", ["clean.tsv", "spreadsheet.tsv", "slashes.txt"])
def test_each_form_of_the_recipe_is_the_same_corpus(data, name):
    corpus = corpora.load(data / f"inputs/train-{name}")
    assert list(corpus) == RECIPE
    assert corpus.fine_tags == ["VB", "CD", "NN", ".", "CC", "#"]
    assert (corpus.split, corpus.named) == (None, False)


def test_a_missing_tag_names_its_line(data, files):
    with pytest.raises(DataError, match=r"train-missing-tag\.tsv, line 2"):
        corpora.load(data / "inputs/train-missing-tag.tsv")
    for token in ("well", "well/", "1/2/", "/RB"):
        with pytest.raises(DataError, match=f"line 2: .*'{token}'"):
            corpora.load(files.holding(f"a/B c/D e/F\n{token} g/H\n"))


@pytest.mark.parametrize("text", ["", "\n \n", "word\ttag\n", "# a comment\n"])
def test_an_empty_corpus_is_refused(files, text):
    with pytest.raises(DataError, match="there are no sentences"):
        corpora.load(files.holding(text))


@pytest.mark.parametrize(
    "text", ["Just some prose.\n", "Yes, sir\nNo, madam\n", "Go on\nSo I\n", "a,b,C\nd,e,F\n"]
)
def test_a_file_with_no_tags_is_refused(files, text):
    with pytest.raises(DataError, match="found no tags"):
        corpora.load(files.holding(text))


def test_a_folder_is_read_in_order_without_its_paperwork(tmp_path):
    (tmp_path / "b").mkdir()
    (tmp_path / ".git").mkdir()
    (tmp_path / "b/two.gz").write_bytes(gzip.compress(b"(S (B two) (A one))"))
    (tmp_path / "a.tsv").write_text("one\tA\n")
    (tmp_path / "empty").touch()
    for name in ("README.md", "LICENSE.txt", ".DS_Store", ".git/HEAD", "a.tsv~"):
        (tmp_path / name).write_text("Not a corpus.")
    corpus = corpora.load(tmp_path)
    assert list(corpus) == [[("one", "A")], [("two", "B"), ("one", "A")]]
    assert corpus.words == ["one", "two"]


def test_standard_input_can_be_one_of_several_sources(files, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("é/B\n".encode("utf-16"))))
    assert list(corpora.load([files.holding("a\tA"), "-"])) == [[("a", "A")], [("é", "B")]]


def test_a_named_corpus_records_its_name_and_split(monkeypatch):
    monkeypatch.setattr(named, "read", lambda name, split, notify: iter(RECIPE))
    corpus = corpora.load("brown", split="dev")
    assert (list(corpus), corpus.name, corpus.split, corpus.named) == (RECIPE, "brown", "dev", True)


def test_a_mistyped_name_gets_a_suggestion(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "train.tsv").touch()
    for typed, meant in [("Brwon", "brown"), ("trian.tsv", "train.tsv")]:
        with pytest.raises(DataError, match=f"Did you mean {meant}"):
            corpora.load(typed)


def test_the_limit_is_two_thousand_tags(files):
    rows = [f"a\tT{n}\n" for n in range(2_001)]
    assert len(corpora.load(files.holding("".join(rows[1:]))).fine_tags) == 2_000
    with pytest.raises(DataError, match="2,001 distinct tags"):
        corpora.load(files.holding("".join(rows)))


def test_composed_and_decomposed_words_are_one_type(files):
    corpus = corpora.load(files.holding("e\u0301/A b/A é/A"))
    assert (corpus.words, corpus.word_ids.tolist()) == (["é", "b"], [0, 1, 0])


@pytest.mark.parametrize("passage", [5_000, 1 << 20])
def test_types_are_numbered_as_a_dict_would(files, monkeypatch, passage):
    monkeypatch.setattr(streams, "BLOCK_BYTES", passage)
    monkeypatch.setattr(corpus_file, "CORPUS_PASSAGE_BYTES", passage)
    rng = random.Random(0)
    sentences = [
        [("".join(rng.choices("aé", k=rng.randint(1, 18))), rng.choice("AB")) for _ in range(10)]
        for _ in range(800)
    ]
    text = "\n".join("".join(f"{word}\t{tag}\n" for word, tag in pairs) for pairs in sentences)
    corpus = corpora.load(files.holding(text))
    assert list(corpus) == sentences
    assert corpus.words == list(dict.fromkeys(word for word, _ in chain(*sentences)))


@pytest.fixture
def treebank(tmp_path):
    """A folder as Universal Dependencies publishes it. Each file's one word is its split."""
    (tmp_path / "not-to-release").mkdir()
    for split in ("train", "dev", "test"):
        row = f"1\t{split}\t_\tNOUN\t_\t_\t0\troot\t_\t_\n\n"
        (tmp_path / f"xx_test-ud-{split}.conllu").write_text(row)
        (tmp_path / f"xx_test-ud-{split}.txt").write_text(split)
        (tmp_path / "not-to-release" / f"{split}.conllu").write_text(row)
    return tmp_path


@pytest.mark.parametrize(
    ("split", "words", "note"),
    [
        ("train", ["train"], "only its train split, xx_test-ud-train.conllu"),
        ("test", ["test"], "only its test split"),
        ("all", ["dev", "test", "train"], "train, dev and test files are pooled"),
        (None, ["dev", "test", "train"], "train, dev and test files are pooled"),
    ],
)
def test_a_treebanks_folder_is_read_by_split_and_without_its_copies(treebank, split, words, note):
    notes = []
    corpus = corpora.load(treebank, split, notify=notes.append)
    assert [sentence[0][0] for sentence in corpus] == words
    assert len(notes) == 1 and note in notes[0]
    assert corpus.split == (split or "all")


def test_a_split_that_a_folder_lacks_is_refused(treebank):
    for path in treebank.glob("*dev*"):
        path.unlink()
    with pytest.raises(DataError, match="has train and test files, but no dev file"):
        corpora.load(treebank, "dev")


def test_a_folder_with_a_file_of_no_split_is_pooled_with_a_note(treebank):
    (treebank / "more.conllu").write_text((treebank / "xx_test-ud-dev.conllu").read_text())
    notes = []
    assert len(corpora.load(treebank, "train", notify=notes.append)) == 4
    assert "pooled, as" in notes[0] and "more.conllu" in notes[0]


def values(corpus, name):
    ids, names = corpus.columns[name]
    return [None if one < 0 else names[one] for one in ids]


def conllu(*sentences):
    """From sentences of "form lemma upos feats" words."""
    rows = "{}\t{}\t{}\t{}\t_\t{}\t_\t_\t_\t_\n"
    return "".join(
        "".join(rows.format(i, *word.split()) for i, word in enumerate(words, 1)) + "\n"
        for words in sentences
    )


def test_a_blank_is_no_features_only_where_features_are_annotated(tmp_path):
    full = ["Dogs dog NOUN Number=Plur", "ran _ VERB Tense=Past", "_ _ PUNCT _"]
    bare = ["Cats _ NOUN _", "hid _ VERB _"]
    (tmp_path / "a.conllu").write_text(conllu(bare, ["! ! PUNCT _"], *[full] * 40))
    (tmp_path / "b.conllu").write_text(conllu(bare))
    assert corpora.load(tmp_path / "b.conllu").columns == {}
    both = corpora.load([tmp_path / "b.conllu", tmp_path / "a.conllu"])
    assert values(both[:4], "lemma") == [None] * 4 + ["!", "dog", None, "_"]
    assert values(both[:4], "feats") == [None] * 4 + ["_", "Number=Plur", "Tense=Past", "_"]
    assert both[2:3].columns["lemma"].names == ["!"]
    assert both[:2].columns == {}


@pytest.mark.parametrize(
    "text",
    [
        "The\tDT\tthe\ndogs\tNNS\tdog\nzorp\tVBP\t<unknown>\n",
        "The\tthe\tDT\ndogs\tdog\tNNS\nzorp\t_\tVBP\n",
        "<s>\nThe\tDT\tB-NP\tthe\ndogs\tNNS\tI-NP\tdog\nzorp\tVBP\tO\n</s>\n",
        "Lemma,Word,POS\nthe,The,DT\ndog,dogs,NNS\n,zorp,VBP\n",
    ],
)
def test_a_column_of_lemmas_is_found(tmp_path, text):
    (tmp_path / "a").write_text(text)
    corpus = corpora.load(tmp_path / "a")
    assert corpus[0] == [("The", "DT"), ("dogs", "NNS"), ("zorp", "VBP")]
    assert list(corpus.columns) == ["lemma"]
    assert values(corpus, "lemma") == ["the", "dog", None]


@pytest.mark.parametrize("third", ["B-NP", "0.98", "dogs"])
def test_other_columns_are_not_taken_for_lemmas(tmp_path, third):
    (tmp_path / "a").write_text(f"Dogs\tNNS\t{third}\n\n" * 100)
    assert corpora.load(tmp_path / "a").columns == {}


@pytest.mark.parametrize(
    ("text", "tags", "line"),
    [
        ("a\tX\r\n\r\nb\r\nc\t_\r\n", ["X", "", ""], 3),
        ("<s>\na\tX\n&amp;\nc\t_\n</s>\n", ["X", "", ""], 3),
        ("a\n" * 30 + "b\tX\n", [""] * 30 + ["X"], 2),
        ("# a\n" + conllu(["a _ X _", "b _ _ _"]), ["X\t", ""], 3),
        (
            "sentence;position;word;upos;penn\n1;2;b;;NN\n1;3;c;;\n1;1;a;X;\n",
            ["X\t", "\tNN", ""],
            2,
        ),
    ],
)
def test_corrections_may_leave_tags_blank_and_know_their_lines(files, text, tags, line):
    corpus = corpora.load([files.holding(text), files.holding("z\tY\n", "more")], unchecked=True)
    assert [corpus.fine_tags[one] for one in corpus.tag_ids] == [*tags, "Y"]
    assert corpus.where(1) == f"{files.folder / 'input'}, line {line}"
    assert corpus[-1:].where(0) == f"{files.folder / 'more'}, line 1"
    with pytest.raises(corpora.DataError):
        corpora.load(files.holding(text))


def test_sentences_from_python_may_leave_tags_blank_too():
    corpus = corpora.Corpus.of([[("a", "X")], [("b", None), ["c", ""]]], unchecked=True)
    assert (corpus[1], corpus.where(2)) == ([("b", ""), ("c", "")], "sentence 2")


def test_a_lemma_after_a_slash_is_not_learnt_as_a_tag(files):
    with pytest.raises(corpora.DataError, match="followed by lemmas"):
        corpora.load(files.holding("Dogs/NOUN/dog ran/VERB/run\n"))
    assert corpora.load(files.holding("1/2/CD and/or/CC\n")).words == ["1/2", "and/or"]
