import io

import pytest
from pytest import approx

import corpora.io.streams
import tagger
from corpora import DataError
from tagger.models.inference import Options
from tagger.pipeline import MOST_FAULTS, Job, run
from tests.reference import as_tsv, toy_corpus, words_of

CORPUS = [
    *toy_corpus(1, 25),
    [("Zoë’s", "name"), ("語", "noun"), (".", "stop")],
    *toy_corpus(2, 25),
]
LINES = "".join(" ".join(words) + "\r\n" * (1 + len(words) % 2) for words in words_of(CORPUS))


def output_of(model, job, paths, jobs=1, **callbacks):
    output = io.BytesIO()
    totals = run(model, job, list(map(str, paths)), output, jobs, **callbacks)
    return output.getvalue(), totals


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize(
    "job",
    [
        Job(from_format="tokens"),
        Job(from_format="text", to_format="conllu"),
        Job(from_format="text", to_format="jsonl", options=Options(k_best=3, confidence=True)),
        Job(from_format="lines", to_format="tsv", options=Options(decoder="posterior", beam=0.1)),
        Job(from_format="tsv"),
        Job(scoring=True, from_format="tokens"),
        Job(scoring=True, from_format="lines", to_format="jsonl", per_token=True),
    ],
)
def test_the_bytes_are_the_same_for_any_threads_and_any_pieces(
    toy_model, tmp_path, monkeypatch, job, order
):
    model, path = toy_model(order=order), tmp_path / "input"
    path.write_bytes((as_tsv(CORPUS) if job.from_format == "tsv" else LINES).encode())
    expected, totals = output_of(model, job, [path, path])
    assert totals.tokens >= 2 * sum(map(len, CORPUS))
    for jobs, size in (4, 97), (1, 301), (2, 1000):
        monkeypatch.setattr(corpora.io.streams, "BLOCK_BYTES", size)
        sizes = []
        found, again = output_of(model, job, [path, path], jobs, advance=sizes.append)
        assert found == expected
        assert vars(again) == approx(vars(totals), rel=1e-12)
        assert len(sizes) > 2
        assert sum(sizes) == 2 * path.stat().st_size


def test_a_file_is_tagged_as_python_tags_it(toy_model, tmp_path):
    (path := tmp_path / "input.tsv").write_bytes(as_tsv(CORPUS).encode())
    expected = as_tsv(toy_model().tag_sents(words_of(CORPUS)))
    assert output_of(toy_model(), Job(), [path])[0].decode() == expected


def test_impossible_lines_are_numbered_in_their_file_up_to_a_limit(data, tmp_path, monkeypatch):
    monkeypatch.setattr(corpora.io.streams, "BLOCK_BYTES", 16)
    (path := tmp_path / "dna.txt").write_text("ACGT\n\nAXA\n" * 15)
    model, notes = tagger.load(data / "examples" / "dna.toml"), []
    output_of(model, Job(from_format="chars"), [path, path], 3, notify=notes.append)
    lines = [*range(3, 46, 3)] * 2
    assert [note.partition(" is ")[0] for note in notes[:-1]] == [
        f"{path}, line {line}" for line in lines[:MOST_FAULTS]
    ]
    assert notes[-1].startswith("30 sentences in all")


@pytest.mark.parametrize("jobs", [1, 3])
def test_a_late_fault_in_the_data_names_its_line(toy_model, tmp_path, monkeypatch, jobs):
    monkeypatch.setattr(corpora.io.streams, "BLOCK_BYTES", 4096)
    (path := tmp_path / "input").write_text("the dog\n" * 3000 + "x" * 70_000 + "\nthe dog\n")
    with pytest.raises(DataError, match="line 3001: a token is longer"):
        output_of(toy_model(), Job(from_format="tokens"), [path], jobs)
