import pytest

from corpora import DataError
from scripts import gold


def conllu(*rows):
    return "".join("\t".join([*row.split(), *"_" * 5]) + "\n" if row else "\n" for row in rows)


def test_ranges_empty_nodes_and_comments_are_no_words(tmp_path):
    rows = (
        "1-2 can't _ _ _",
        "1 ca _ AUX MD",
        "2 n't _ PART RB",
        "2.1 go _ VERB VB",
        "",
        "1 # _ SYM NN",
    )
    (path := tmp_path / "a.conllu").write_bytes(f"# text\n{conllu(*rows)}".encode("utf-8-sig"))
    assert gold.read_conllu(path) == [
        [("ca", "AUX", "MD"), ("n't", "PART", "RB")],
        [("#", "SYM", "NN")],
    ]


@pytest.mark.parametrize("content", [b"", b"Just prose.\n", b"1\tdog\tNOUN\n", b"\xff\xfe1\0"])
def test_another_format_is_refused(tmp_path, content):
    (path := tmp_path / "a.conllu").write_bytes(content)
    with pytest.raises(DataError, match=r"a\.conllu"):
        gold.read_conllu(path)


def test_only_the_marked_word_counts_as_noun_or_verb(tmp_path):
    rows = ["1 a _ _ _", "2 b _ VERB _", "", "1 c _ NON-VERB _", "", "1 d _ NON-VERB _"]
    (path := tmp_path / "dev.conll").write_text(conllu(*rows))
    assert gold.noun_verb_accuracy(path, lambda _: [["VB", "VBZ"], ["JJ"], ["VB"]]) == 2 / 3


def test_a_line_is_right_only_if_all_its_marks_are(tmp_path):
    (path := tmp_path / "lines.txt").write_text(
        "Dogs bark/VERB.\nDogs/NOUN bark/NOUN?\nbark/VERB\n"
    )
    tags = {"Dogs": "NOUN", "bark": "VERB", ".": ".", "?": "."}
    assert gold.lines_right(path, lambda lines: [[tags[w] for w in line] for line in lines]) == 2
