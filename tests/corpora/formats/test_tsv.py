import pytest

import corpora

SENTENCES = [[("café", "NN"), ('"', "``"), ("1,000", "CD")], [("New York", "NNP")]]
CLEAN = 'café\tNN\n"\t``\n1,000\tCD\n\nNew York\tNNP\n\n'
SAVED = {
    "clean": CLEAN,
    "no last newline": CLEAN.rstrip(),
    "CR": CLEAN.replace("\n", "\r"),
    "decomposed": CLEAN.replace("é", "e\u0301"),
    "stray spaces": CLEAN.replace("\t", " \t ").replace("\n", " \n "),
    "empty rows": "\n\t\n" + CLEAN.replace("\n\n", "\n\t\n \n\n"),
    "header": "Token\tPOS tag\n" + CLEAN,
    "comments": "%% TnT\n\n# sent_id = 1\nword\ttag\n" + CLEAN,
    "more columns": CLEAN.replace("NN\n", "NN\tcafé\t0.9\n"),
    "columns by name": 'n\ttag\tword\n1\tNN\tcafé\n2\t``\t"\n3\tCD\t1,000\n\n4\tNNP\tNew York\n',
    "title": "My corpus, v2\n\nword\ttag\n" + CLEAN,
    "commas": 'café,NN\r\n"""",``\r\n"1,000",CD\r\n,\r\nNew York,NNP\r\n',
    "semicolons": 'Mine;\n;\nTag;Word\nNN;café\n``;""""\nCD;1,000\n;\nNNP;New York\n',
    "sentence numbers": 'sent_id,word,pos\n7,café,NN\n7,"""",``\n,"1,000",CD\n8,New York,NNP\n',
    "some quoted": CLEAN.replace('"', '""""').replace("1,000", '"1,000"'),
    "all quoted": '"café"\t"NN"\n""""\t"``"\n"1,000"\t"CD"\n""\t""\n"New York"\t"NNP"\n',
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_saved_reads_as_the_clean_one(files, form):
    assert list(corpora.load(files.holding(SAVED[form]))) == SENTENCES


def test_quotation_marks_that_belong_to_a_word_stay(files):
    corpus = corpora.load(files.holding('"Hi"\tUH\n""\tX\n5"\tCD\n'))
    assert corpus.words == ['"Hi"', '""', '5"']


def test_columns_with_spaces_between_them_are_read(files):
    corpus = corpora.load(files.holding('He PRP B-NP\n" " O\n\n1,000  CD B-NP \n'))
    assert list(corpus) == [[("He", "PRP"), ('"', '"')], [("1,000", "CD")]]
    with pytest.raises(corpora.DataError, match="line 31: expected 2 cells"):
        corpora.load(files.holding("a DT\n" * 30 + "New York NNP\n"))


def test_a_tab_in_a_quoted_cell_divides_nothing(files):
    corpus = corpora.load(files.holding('"a\tb"\tNN\n"\t"\n"\tPUNCT\t"\n'))
    assert list(corpus) == [[("a\N{NO-BREAK SPACE}b", "NN"), ('"', '"'), ('"', "PUNCT")]]


@pytest.mark.parametrize("row", [",,,", "1,000,CD", '",``'])
def test_a_comma_or_a_quotation_mark_left_unquoted_is_refused(files, row):
    with pytest.raises(corpora.DataError, match="line 3: expected 2 cells"):
        corpora.load(files.holding(f"word,tag\na,DT\n{row}\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a\tB\nc\t\n", "line 2: .*no tag"),
        ("a\tB\r\n\r\n\tC\r\n", "line 3: .*no word"),
        ("a/B c/D\n", "(?s)line 1: .*no tab.*--from slash"),
        ("a,B\n", "(?s)line 1: .*commas"),
        ("1\ta\tB\n2\tc\tD\n", "line 1: the first column seems to number the rows"),
    ],
)
def test_a_bad_row_is_named_with_its_likely_cause(files, text, message):
    with pytest.raises(corpora.DataError, match=message):
        corpora.load(files.holding(text), format="tsv")


SWAPPED = "DT\tThe\nJJ\told\nNN\tdog\nVBD\tran\nRB\tfar\n.\t.\n"


def test_tags_before_words_need_a_header_row(files):
    for read in corpora.load, lambda path: list(corpora.read_documents(path)):
        with pytest.raises(corpora.DataError, match="line 1: the first column seems to hold the t"):
            read(files.holding(SWAPPED, "swapped.tsv"))
    assert corpora.load(files.holding("tag\tword\n" + SWAPPED))[0][0] == ("The", "DT")


@pytest.mark.parametrize(
    "text",
    [
        "DT\tB-NP\nJJ\tI-NP\nNN\tI-NP\nVBD\tB-VP\nRB\tB-ADVP\n",
        "THE\tdet\nOLD\tadj\nDOG\tnoun\nRAN\tverb\nFAR\tadv\n",
    ],
)
def test_words_may_be_tags_or_capitals(files, text):
    assert corpora.load(files.holding(text))[0] == [tuple(row.split()) for row in text.splitlines()]


@pytest.mark.parametrize(
    "text",
    [
        "id\ttext\tlabel\n1\tThe soup was cold.\tneg\n2\tWe loved it.\tpos\n",
        "The soup was cold.\t0\nWe loved it.\t1\n",
        "ham\tSee you at home\nspam\tWin a prize now\n",
        "<!doctype html><html><p>The dog</p> <p>ran.</p></html>",
        "Q:\tWhy?\nA:\tBecause.\n\nThe dog ran. It was late.\n",
    ],
)
def test_documents_are_no_corpus(files, text):
    with pytest.raises(corpora.DataError, match="train --untagged"):
        corpora.load(files.holding(text))


def test_docstart_is_no_token_of_a_corpus(files, data):
    path = data / "inputs/readers/docstart.conll"
    assert list(map(len, corpora.load(path))) == [3, 4]
    assert list(map(len, files.sentences(path.read_bytes()))) == [1, 3, 4]
    dutch = "-DOCSTART- -DOCSTART- O O\nDe Art O\n-DOCSTART- -DOCSTART- O\ntekst N O\n"
    assert list(corpora.load(files.holding(dutch))) == [[("De", "Art")], [("tekst", "N")]]
    with pytest.raises(corpora.DataError, match="line 6: expected 3 cells"):
        files.sentences(dutch + "a N O\nDen Haag N O\n")


@pytest.mark.parametrize("block", [1, 1000])
def test_sent_ends_a_sentence_of_treetagger(files, data, block):
    text = (data / "inputs/annotation/treetagger.tsv").read_text()
    corpus = corpora.load(files.holding(text))
    assert list(map(len, corpus)) == [4, 4, 3]
    assert corpus.columns["lemma"].names[:3] == ["the", "dog", "run"]
    text += "Go\tVV\tgo\n!\tSENT\t!\n!\tSENT\t!\n)\t)\t)\nNo\tUH\tno\n"
    assert list(map(len, files.sentences(text, block=block))) == [4, 4, 3, 4, 1]
    assert list(map(len, corpora.load(files.holding("a\tSENT\nb\tX\n\nc\tX\n")))) == [2, 1]


def table(*rows):
    return "sentence,position,word,tag\n" + "".join(f"{row}\n" for row in rows)


def texts(corpus):
    return ["".join(word for word, _ in sentence) for sentence in corpus]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("10,1,c,X 2,2,b,X ,,, 2,1,a,X", ["ab", "c"]),
        ('1,3,d,X 1,"1,5",b,X 1,1,a,X 1,2,c,X', ["abcd"]),
        ("1,1,a,X ,,b,X 1,2,c,X 2,1,d,X", ["abc", "d"]),
        ("1,1,a,X 1,2,b,X sentence,position,word,tag 1,1,c,X", ["ab", "c"]),
        ("1,1,a,X 2,2,b,X 1,3,c,X", ["a", "b", "c"]),
    ],
)
def test_a_numbered_table_is_read_in_the_order_of_its_text(files, rows, expected):
    assert texts(corpora.load(files.holding(table(*rows.split())))) == expected


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,2,b,X 1,1,a,X 1,2,c,X", "line 4: sentence '1' has position 2 twice"),
        ("1,2,b,X 1,1,a,X 1,,c,X", "line 4: expected a sentence and a position"),
    ],
)
def test_a_table_whose_order_is_lost_is_refused(files, rows, message):
    with pytest.raises(corpora.DataError, match=message):
        corpora.load(files.holding(table(*rows.split())))


def test_sentences_of_several_files_may_share_their_numbers(files):
    text = "file,sentence,position,word,tag\ny,1,2,d,X\nx,1,2,b,X\nx,1,1,a,X\ny,1,1,c,X\n"
    text = text.replace("\nx", "\nmy/x").replace("\ny", "\nmy/y")  # which is no word/TAG
    assert texts(corpora.load(files.holding(text))) == ["ab", "cd"]


def test_removed_rows_get_a_note(files, data):
    notes = []
    corpora.load(data / "inputs/annotation/sorted.csv", notify=notes.append)
    assert not any("removed" in note for note in notes)
    corpora.load(files.holding(table("1,4,d,X", "1,1,a,X", "1,2,b,X")), notify=notes.append)
    assert "missing in 1 place" in notes[-1]
