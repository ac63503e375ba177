import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from corpora import DataError

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=30)
cells = st.lists(st.sampled_from([*',;"\n\t é', "\r\n", "word"]), max_size=6).map("".join)
ROWS = [("1", "The soup was cold."), ("2", "Good food, slow service")]


@seeded
@given(
    st.lists(st.tuples(cells, cells), max_size=5),
    st.sampled_from(",;\t"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from([3, 1000]),
)
def test_what_the_csv_module_writes_is_read_back(files, rows, delimiter, quoting, ending, block):
    file = io.StringIO()
    out = csv.writer(file, delimiter=delimiter, quoting=quoting, lineterminator=ending)
    out.writerows([("note", "text", "id"), *((*row, f"r{at}") for at, row in enumerate(rows))])
    expected = [(f"r{at}", text) for at, (_, text) in enumerate(rows)]
    assert files.documents(file.getvalue(), "csv", block=block) == expected


@pytest.mark.parametrize(
    "content",
    [
        '\ufeffID,Text\r\n1,The soup was cold.\r\n2,"Good food, slow service"',
        "sep=;\nid;text\n1;The soup was cold.\n2;Good food, slow service\n",
        "sep=|\nid|text\n1|The soup was cold.\n2|Good food, slow service\n",
        'id,text\n1, "The soup was cold." \n "2" , "Good food, slow service"\n',
        '"A\r\nb",id,text\r\n,1,The soup was cold.\r\n,2,"Good food, slow service"\r\n',
        "All, by day;\n;;\nid ; text;\n1;The soup was cold.;\n;;\n2;Good food, slow service;\n",
        "id\ttext\r1\tThe soup was cold.\r\r2\tGood food, slow service\r".encode("utf-16"),
    ],
)
@pytest.mark.parametrize("name", ["input", "input.csv"])
def test_a_table_is_read_as_spreadsheets_save_it(files, content, name):
    assert files.documents(content, name=name) == ROWS


@pytest.mark.parametrize(("name", "mark"), [("a.csv", ","), ("a.tsv", "\t")])
def test_a_header_may_be_longer_than_the_sample_that_tells_the_format(files, name, mark):
    names = [f"question_{at}" for at in range(8000)]
    content = f"{mark.join([*names, 'text'])}\n{mark * 8000}We left.\n"
    assert files.documents(content, name=name) == [(1, "We left.")]


def test_rows_with_tabs_that_open_and_close_a_quotation_stay_apart(files):
    content = 'id\ttext\ns1\t"We left.\ns2\tThey stayed."\n'
    assert files.documents(content) == [("s1", '"We left.'), ("s2", 'They stayed."')]


def test_rows_are_numbered_if_they_have_no_id_and_one_column_has_no_separator(files):
    content = 'text\nOne, two\n\n"Three\nfour"\n'
    assert files.documents(content, name="a.csv") == [(1, "One, two"), (2, "Three\nfour")]


def test_quotation_marks_are_text_in_a_file_with_tabs_and_no_quoting(files):
    texts = ['"Fine" she said', '"Never closed', 'A 5" nail"', "Plain"]
    content = "id\ttext\n" + "".join(f"{at}\t{text}\n" for at, text in enumerate(texts))
    assert [text for _, text in files.documents(content)] == texts


@pytest.mark.parametrize("name", ["input", "input.csv", "input.tsv"])
@pytest.mark.parametrize("mark", ",;\t")
def test_a_table_with_no_text_column_lists_those_that_it_has(files, name, mark):
    content = "id,review\n1,The soup was cold.\n2,We left early.\n".replace(",", mark)
    with pytest.raises(DataError, match="--field: 'id', 'review'"):
        files.batches(content, name=name)
    assert files.documents(content, name=name, field="review")[1] == ("2", "We left early.")


@pytest.mark.parametrize(
    ("row", "why"),
    [
        ("2,Good food, slow service", "expected 2 cells but found 3"),
        ("2", "expected 2 cells but found 1"),
        ('2,"Good" food', "quoting is broken"),
        ('2,"Never closed', "never closed"),
    ],
)
def test_a_bad_row_is_refused_or_skipped_with_its_line(files, row, why):
    content = f'id,text\n1,"One\nmore"\n{row}\n3,Three\n'
    with pytest.raises(DataError, match=f"line 4: .*{why}"):
        files.batches(content, "csv")
    files.batches(content, "csv", skip_bad=True)
    assert files.ids == ["1", "3"]


def test_a_cell_may_be_longer_than_the_csv_module_allows_by_default(files):
    text = "A line, with a comma.\n" * 100_000
    assert files.documents(f'id,text\n1,"{text}"\n2,Hi\n') == [("1", text), ("2", "Hi")]


def test_an_unclosed_quote_is_refused_at_the_limit(files, monkeypatch):
    monkeypatch.setattr("corpora.documents.tables.MAX_RECORD_BYTES", 1000)
    content = 'id,text\n1,"Open\n' + "2,More\n" * 500
    with pytest.raises(DataError, match=r"line 2: a row is larger"):
        files.batches(content, "csv", block=100)
    assert files.sentences(content, "csv", block=100, skip_bad=True) == [["More"]] * 500
