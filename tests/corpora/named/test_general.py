import nltk.corpus
import pytest

from corpora import named
from corpora.errors import DataError


@pytest.fixture
def install(corpora_folder):
    """Lay out files as one of NLTK's corpora, and make NLTK forget them afterwards."""
    installed = []

    def write(name, files):
        installed.append(name)
        for file_id, text in files.items():
            path = corpora_folder / name / file_id
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)

    yield write
    for name in installed:
        getattr(nltk.corpus, name)._unload()


def numbers(name, split):
    return [int(sentence[0][0]) for sentence in named.read(name, split, pytest.fail)]


def conll(numbers):
    return "".join(f"{number} CD B-NP\n. . O\n\n" for number in numbers)


def test_a_corpus_of_few_files_splits_by_blocks_of_sentences(install):
    install("conll2000", {"test.txt": conll(range(170)), "train.txt": conll(range(170, 400))})
    assert numbers("nltk:conll2000", "train") == [*range(160), *range(200, 360)]
    assert numbers("nltk:conll2000", "dev") == [*range(160, 180), *range(360, 380)]
    assert numbers("nltk:conll2000", "test") == [*range(180, 200), *range(380, 400)]
    theirs = nltk.corpus.conll2000.tagged_sents(["test.txt", "train.txt"])
    assert list(named.read("nltk:conll2000", None, pytest.fail)) == list(theirs)


def test_a_corpus_of_many_files_splits_by_document(install):
    install("masc_tagged", {f"written/{n:02}.txt": f"{n}_CD\n" * 2 for n in range(20)})
    assert numbers("nltk:masc_tagged", "dev") == [8, 8, 18, 18]
    assert numbers("nltk:masc_tagged", "test") == [9, 9, 19, 19]


def test_chat_posts_serve_as_sentences(install):
    post = '<Post class="Greet"><terminals><t pos="UH" word="hi"/></terminals></Post>'
    install("nps_chat", {"a.xml": f"<Session><Posts>{post}</Posts></Session>"})
    assert list(named.read("nltk:nps_chat", "all", pytest.fail)) == [[("hi", "UH")]]


def test_sentences_with_a_missing_tag_are_left_out_with_a_note(install):
    install("masc_tagged", {"written/a.txt": "Go_VB home\nStay_VB\n"})
    notes = []
    assert list(named.read("nltk:masc_tagged", "all", notes.append)) == [[("Stay", "VB")]]
    assert len(notes) == 1 and "left out 1 sentence" in notes[0]


@pytest.mark.parametrize(
    ("text", "split", "message"),
    [("Go home\n", "all", "one part-of-speech tag"), ("Go_VB\n", "test", "too small")],
)
def test_a_split_with_nothing_usable_says_why(install, text, split, message):
    install("masc_tagged", {"written/a.txt": text})
    with pytest.raises(DataError, match=message):
        list(named.read("nltk:masc_tagged", split, pytest.fail))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("nltk:gutenberg", "has no tagged sentences"),
        ("nltk:conl2000", "Did you mean nltk:conll2000"),
        ("nltk:brwn", "Did you mean nltk:brown"),
        ("nltk:reader", "no corpus named"),
        ("nltk:", "no corpus named"),
        ("nltk:treebank_chunk", "nltk.downloader treebank"),
    ],
)
def test_a_corpus_that_cannot_be_used_gets_the_reason(corpora_folder, name, message):
    with pytest.raises(DataError, match=message):
        named.read(name, "all", pytest.fail)


def test_files_can_be_chosen_and_pooled_languages_are_named(install):
    files = {"esp.testa": conll([1]), "esp.train": conll([2]), "ned.train": conll([3])}
    install("conll2002", files)
    assert numbers("nltk:conll2002:esp", "all") == [1, 2]
    assert numbers("nltk:conll2002:esp.train", "all") == [2]
    assert numbers("nltk:conll2002:*.testa,esp.train", "all") == [1, 2]
    notes = []
    assert len(list(named.read("nltk:conll2002", "all", notes.append))) == 3
    assert "several languages: esp, ned" in notes[0] and "nltk:conll2002:esp" in notes[0]
    with pytest.raises(DataError, match=r"no file 'eng'\. It has esp\.testa, esp\.train, ned"):
        named.read("nltk:conll2002:eng", "all", pytest.fail)


def test_omitted_subjects_are_not_words(install):
    install("cess_esp", {"a.tbf": "(\n (S (sn.e-SUJ *0*) (gv (vsii3s0 Era ser)) (Fz * *)))\n"})
    sentences = named.read("nltk:cess_esp", "all", pytest.fail)
    assert list(sentences) == [[("Era", "vsii3s0"), ("*", "Fz")]]
