import gzip

import pytest

from corpora import DataError
from scripts.gold import Row, read_conllu, words_of
from scripts.teacher import labelling


def label(sentences):
    return [[Row(word, "X", word.upper()) for word in words] for words in sentences]


@pytest.fixture
def plan(tmp_path, toy_model):
    toy_model().save(splitter := tmp_path / "splitter.hmm")
    (text := tmp_path / "text").mkdir()
    (text / "a.txt").write_text("One ran. Two ran.\nA heading\nOne ran.\n" + "word " * 90)
    (text / "b.txt.gz").write_bytes(gzip.compress(b"Three ran.\nOld news\n"))
    (old := tmp_path / "old").mkdir()
    (old / "1.conllu").write_text(labelling.conllu(*label([["Old", "news"]])))
    return lambda: labelling.planned(text, tmp_path / "out", splitter, [old])


def test_repeats_long_sentences_and_labelled_ones_are_left_out(plan):
    assert sorted(map(" ".join, plan())) == ["A heading", "One ran .", "Three ran .", "Two ran ."]


def test_a_run_that_stopped_labels_only_what_is_left(plan, tmp_path, monkeypatch):
    monkeypatch.setattr(labelling, "PART_SENTENCES", 3)
    out, sentences, asked = tmp_path / "out", plan(), []

    def failing(part):
        return label(part) if len(part) == 3 else 1 / 0

    with pytest.raises(ZeroDivisionError):
        labelling.write_parts(sentences, out, failing)
    (tmp_path / "text" / "a.txt").write_text("The text has changed.")
    labelling.write_parts(plan(), out, lambda part: asked.append(part) or label(part))
    assert asked == [sentences[3:]]
    written = [one for path in sorted(out.glob("part-*")) for one in read_conllu(path)]
    assert written == label(sentences)
    assert words_of(written) == sentences


def test_processes_share_the_parts(tmp_path, monkeypatch):
    monkeypatch.setattr(labelling, "PART_SENTENCES", 1)
    for process, expected in (2, "24"), (1, "12345"):
        labelling.write_parts([[word] for word in "abcde"], tmp_path, label, process, 2)
        assert sorted(path.name for path in tmp_path.iterdir()) == [
            f"part-00{number}.conllu.gz" for number in expected
        ]


def test_the_parts_of_another_run_are_not_taken_for_done(plan, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "part-001.conllu.gz").touch()
    with pytest.raises(DataError, match="another run"):
        plan()
