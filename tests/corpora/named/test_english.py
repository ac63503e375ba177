import subprocess
import sys

import nltk
import pytest
from nltk.corpus.reader import BracketParseCorpusReader

from corpora import named
from corpora.errors import DataError


def read(name, split):
    return list(named.read(name, split, pytest.fail))


def without_traces(sentences):
    return [[token for token in sentence if token[1] != "-NONE-"] for sentence in sentences]


def test_names_are_recognised_without_importing_nltk():
    assert all(map(named.is_named, ["brown", "treebank", "ptb", "nltk:conll2000"]))
    assert not any(map(named.is_named, ["brown.tsv", "./brown", "nltk"]))
    code = "import sys, corpora.named; sys.exit('nltk' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    ("name", "split", "sentences", "tokens"),
    [
        ("brown", "train", 46_175, 929_728),
        ("brown", "dev", 5_523, 115_661),
        ("nltk:brown", "test", 5_642, 115_803),
        ("treebank", "train", 3_140, 75_660),
        ("treebank", "dev", 423, 10_191),
        ("treebank", "test", 351, 8_233),
    ],
)
def test_splits_have_their_published_sizes(nltk_data, name, split, sentences, tokens):
    lengths = [len(sentence) for sentence in named.read(name, split, pytest.fail)]
    assert (len(lengths), sum(lengths)) == (sentences, tokens)


@pytest.mark.parametrize("name", ["brown", "treebank"])
def test_every_token_equals_nltks(nltk_data, name):
    theirs = getattr(nltk.corpus, name).tagged_sents()
    for ours, sentence in zip(named.read(name, None, pytest.fail), theirs, strict=True):
        assert [ours] == without_traces([sentence])


@pytest.mark.parametrize("case", [str.upper, str.lower])
def test_ptb_splits_by_wsj_section(corpora_folder, case):
    root = corpora_folder / "ptb"
    for section in range(25):
        path = root / case(f"wsj/{section:02}/wsj_{section:02}01.mrg")
        path.parent.mkdir(parents=True)
        path.write_text(
            f"*x* a header *x*\n\n( (S (NP (-NONE- *))\n  (VP (VB Read) (CD {section})) ))\n"
            "((FRAG (-LRB- -LRB-) (UH Yes) (. .)))\n"
        )
    for split, sections in {"train": range(19), "dev": [19, 20, 21], "test": [22, 23, 24]}.items():
        assert [int(sentence[1][0]) for sentence in read("ptb", split)[::2]] == list(sections)
    theirs = BracketParseCorpusReader(str(root), r".*\.(mrg|MRG)").tagged_sents()
    assert read("ptb", "all") == without_traces(theirs)


def test_ptb_without_its_licensed_files_says_where_to_put_them(corpora_folder):
    (corpora_folder / "ptb").mkdir()
    (corpora_folder / "ptb" / "allcats.txt").write_text("")
    with pytest.raises(DataError, match=r"(?s)licensed.*corpora/ptb/WSJ"):
        read("ptb", "train")


def test_a_copy_with_nothing_in_the_split_is_refused(corpora_folder):
    (corpora_folder / "brown").mkdir()
    (corpora_folder / "brown" / "ca01").write_text("Yes/rb\n")
    with pytest.raises(DataError, match="no files of the test split"):
        read("brown", "test")


@pytest.mark.parametrize("content", [b"The/at dog\n", b"caf\xe9/nn\n"])
def test_a_damaged_file_is_named(corpora_folder, content):
    (corpora_folder / "brown").mkdir()
    (corpora_folder / "brown" / "ca01").write_bytes(content)
    with pytest.raises(DataError, match="brown, file ca01 cannot be read"):
        read("brown", "all")


def test_a_damaged_archive_is_reported(corpora_folder):
    (corpora_folder / "brown.zip").write_bytes(b"PK\x03\x04 cut short")
    with pytest.raises(DataError, match=r"(?s)brown cannot be read.*delete it"):
        read("brown", "all")


@pytest.mark.parametrize(
    ("name", "split", "message"), [("brwn", None, "No corpus"), ("brown", "valid", "no split")]
)
def test_unknown_names_and_splits_are_refused(name, split, message):
    with pytest.raises(DataError, match=message):
        read(name, split)
