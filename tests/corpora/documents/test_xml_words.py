import pytest

from corpora import DataError, load


def tagged(corpus):
    return [" ".join(map("/".join, sentence)) for sentence in corpus]


def lemmas(corpus):
    ids, names = corpus.columns["lemma"]
    return [names[at] for at in ids]


def test_words_with_attributes_are_a_corpus_with_lemmas(data):
    corpus = load(data / "inputs/readers/words.xml")
    assert tagged(corpus) == ["We/PRON ran/VERB ./PUNCT"]
    assert lemmas(corpus) == ["we", "run", "."]


@pytest.mark.parametrize(
    ("xml", "sentences"),
    [
        (
            "<p><w pos='VB'>Go</w><pc>!</pc><pc>”</pc><w pos='RB'>Now</w></p><w pos='UH'>Oh</w>",
            ["Go/VB !/. ”/''", "Now/RB", "Oh/UH"],
        ),
        ("<s><w pos='A'>a</w><pc pos='S'>.</pc><w ana='#B'>b</w></s>", ["a/A ./S b/B"]),
        ("<l><w pos='A'>a</w></l><l><w pos='B'>b\n<lb/>c<c>d</c></w></l>", ["a/A bcd/B"]),
        ("<s><w c5='AT0' pos='ART' hw='the'>The </w><c c5='PUN'>.</c></s>", ["The/AT0 ./PUN"]),
        ("<s><w>del<w norm='de' pos='A'/><w norm='el' pos='B'/></w></s>", ["de/A el/B"]),
        ("<w pos='Ncn' msd='UPosTag=NOUN|Case=Nom'>pes</w>", ["pes/NOUN"]),
        ("<w pos='A'><choice><sic>teh</sic><corr>the</corr></choice></w>", ["the/A"]),
        (
            "<s><w pos='A'>a</w><note><w pos='N'>n</w></note><w pos='B'>b</w></s>",
            ["n/N", "a/A b/B"],
        ),
    ],
)
def test_sentences_and_tags_are_found_as_editors_mark_them(files, xml, sentences):
    assert tagged(load(files.holding(xml))) == sentences


def test_a_word_with_no_tag_is_refused_with_its_line(files):
    with pytest.raises(DataError, match="line 2: the word 'b' has no tag"):
        load(files.holding("<s><w pos='A'>a</w>\n<w lemma='b'>b</w></s>"))


def test_text_outside_the_words_gets_a_note(files):
    notes = []
    load(files.holding("<p><head>Title</head><w pos='A'>a</w></p>"), notify=notes.append)
    assert ["'Title'" in note for note in notes] == [True]


def test_tei_with_no_tagged_words_is_refused(data):
    with pytest.raises(DataError, match=r"found no tagged word.*--untagged"):
        load(data / "inputs/readers/verse.xml")
