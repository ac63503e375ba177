import pytest

import corpora
from corpora import Corpus, DataError
from corpora.mixing import odd_tags

WORDS = ["The", "dog", "was", "in", "Boston", "and", "it", "snored", "."]
TAGS = {
    "brown": "AT NN BEDZ IN NP CC PPS VBD .",
    "penn": "DT NN VBD IN NNP CC PRP VBD .",
    "universal": "DET NOUN VERB ADP NOUN CONJ PRON VERB .",
    "upos": "DET NOUN AUX ADP PROPN CCONJ PRON VERB PUNCT",
    "stts": "ART NN VAFIN APPR NE KON PPER VVFIN $.",
    "suc": "DT NN VB PP PM KN PN VB MAD",
    "none": "_ _ _ _ _ _ _ _ _",
}


@pytest.fixture
def write(tmp_path):
    def write(scheme, xpos=None, times=30):
        tags = TAGS.get(scheme, scheme).split()
        if xpos:
            cells = enumerate(zip(WORDS, tags, TAGS[xpos].split(), strict=True), 1)
            rows = [f"{n}\t{word}\t_\t{u}\t{x}\t_\t_\t_\t_\t_\n" for n, (word, u, x) in cells]
        else:
            rows = [f"{word}\t{tag}\n" for word, tag in zip(WORDS, tags, strict=True)]
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.{'conllu' if xpos else 'tsv'}"
        path.write_text(("".join(rows) + "\n") * times)
        return path

    return write


def loaded(*paths):
    """The distinct tag sequences, and the notes."""
    notes = []
    corpus = corpora.load(paths, notify=notes.append)
    return {" ".join(tag for _, tag in sentence) for sentence in corpus}, " ".join(notes)


@pytest.mark.parametrize("times", [1, 30])
@pytest.mark.parametrize(
    ("one", "other", "shared"),
    [
        ("brown", "penn", "penn"),
        ("penn", "brown", "penn"),
        ("brown", "universal", "universal"),
        ("penn", "upos", "upos"),
        ("upos", "universal", "universal"),
    ],
)
def test_two_known_tagsets_are_mapped_to_the_finest_that_they_share(
    write, one, other, shared, times
):
    sequences, notes = loaded(write(one), write(other, times=times))
    assert sequences == {TAGS[shared]}
    assert "0.tsv has" in notes and "1.tsv has" in notes and "all are mapped" in notes


@pytest.mark.parametrize(("xpos", "shared"), [("penn", "penn"), ("stts", "upos")])
def test_conllu_joins_other_files_by_the_finest_column_that_fits(write, xpos, shared):
    assert loaded(write("upos", xpos), write("brown"))[0] == {TAGS[shared]}


@pytest.mark.parametrize(
    ("one", "other", "times"), [("brown", "stts", 1), ("stts", "penn", 1), ("stts", "suc", 30)]
)
def test_an_unknown_tagset_is_not_mixed_with_another(write, tmp_path, one, other, times):
    paths = [write(one), write(other, times=times)]
    for source in paths, tmp_path:
        with pytest.raises(DataError, match=r"1\.tsv and .*0\.tsv seem to have different tagsets"):
            corpora.load(source)


def test_a_short_file_of_another_unknown_tagset_gets_a_note(write):
    assert "different tagsets" in loaded(write("stts"), write("suc", times=1))[1]


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("stts", "stts"),
        ("brown", "JJ NN VBD IN NN CC DT VBD ."),  # tags that both have, and no article is DT
        ("penn", "DT HT VBD IN USR CC PRP VBD ."),  # Penn's, extended
    ],
)
def test_files_of_one_tagset_are_left_as_they_are(write, one, other):
    assert loaded(write(one), write(other)) == ({TAGS[one], TAGS.get(other, other)}, "")


def test_one_tagset_in_two_cases_is_read_in_upper_case(write):
    sequences, notes = loaded(write("brown"), write(TAGS["brown"].lower()))
    assert sequences == {TAGS["brown"]} and "upper case" in notes


@pytest.mark.parametrize("xpos", ["stts", "none"])
def test_treebanks_whose_xpos_differ_keep_only_upos(write, xpos):
    paths = [write("upos", "penn"), write("upos", xpos)]
    assert corpora.load(paths).fine_tags == [f"{tag}\t_" for tag in TAGS["upos"].split()]
    assert "only UPOS is read" in loaded(*paths)[1]


def test_treebanks_that_share_no_column_are_refused(write):
    with pytest.raises(DataError, match="different tagsets"):
        corpora.load([write("stts", "stts"), write("upos", "penn")])


def test_odd_tags_are_named_with_their_scheme():
    sentence = list(zip(WORDS, TAGS["penn"].split(), strict=True))
    assert odd_tags(Corpus.of([sentence])) is None
    note = odd_tags(Corpus.of([[*sentence, ("far", "RBB")]]))
    assert "has Penn tags, except on 1 token: 'RBB'" in note


@pytest.mark.parametrize(("first", "shared"), [("The", "penn"), ("This", "brown")])
def test_articles_tell_the_tagset_of_a_file_whose_tags_fit_both(write, tmp_path, first, shared):
    (extra := tmp_path / "extra.txt").write_text(f"{first}/DT dog/NN ran/VBD ./.\n")
    notes = []
    assert corpora.load([write("brown"), extra], notify=notes.append).scheme == shared
    assert bool(notes) == (shared == "penn")
