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
    "some quoted": CLEAN.replace('"', '""""').replace("1,000", '"1,000"'),
    "all quoted": '"café"\t"NN"\n""""\t"``"\n"1,000"\t"CD"\n""\t""\n"New York"\t"NNP"\n',
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_saved_reads_as_the_clean_one(files, form):
    assert list(corpora.load(files.holding(SAVED[form]))) == SENTENCES


def test_quotation_marks_that_belong_to_a_word_stay(files):
    corpus = corpora.load(files.holding('"Hi"\tUH\n""\tX\n5"\tCD\n'))
    assert corpus.words == ['"Hi"', '""', '5"']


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
