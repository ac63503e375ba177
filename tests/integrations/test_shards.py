import os
from pathlib import Path

import pytest

import tagger
from corpora import DataError
from tagger.integrations.shards import plan, sweep
from tagger.models.inference import Options
from tagger.pipeline import Job


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "in/a/x.txt", "in/b/x.txt":
        Path(name).parent.mkdir(parents=True)
        Path(name).write_text("The dog barks.\n")


@pytest.fixture
def done(model):
    (shard,) = plan(model, Job(), ["in/a/x.txt"], "out")
    shard.make(model, Job(), 1)
    return shard


@pytest.mark.parametrize(
    ("job", "files", "names"),
    [
        (Job(), ["in/a/x.txt"], ["x.txt.tagged"]),
        (Job(), ["in/a/x.txt", "in/a/../b/x.txt"], ["a/x.txt.tagged", "b/x.txt.tagged"]),
        (Job(to_format="conllu"), ["in/a/x.txt"], ["x.txt.conllu"]),
        (Job(scoring=True), ["in/a/x.txt"], ["x.txt.scores.tsv"]),
    ],
)
def test_outputs_are_named_below_the_common_folder(model, job, files, names):
    assert [shard.name for shard in plan(model, job, files, "out")] == list(map(Path, names))


def test_a_mistyped_path_does_not_move_other_outputs(model):
    assert plan(model, Job(), ["in/a/x.txt", "typo.txt"], "out")[0].name == Path("x.txt.tagged")


def test_an_output_never_replaces_an_input(model):
    Path("in/a/x.txt.tagged").write_text("Mine.")
    with pytest.raises(DataError, match=r"x\.txt\.tagged, which is an input"):
        plan(model, Job(), ["in/a/x.txt", "in/a/x.txt.tagged"], "in/b/../a")


def test_an_output_does_not_replace_that_of_another_file(model, done):
    with pytest.raises(DataError, match=r"is the output of .*a.x\.txt"):
        plan(model, Job(), ["in/b/x.txt"], "out")[0].finished()


def test_a_file_cannot_be_the_folder(model):
    with pytest.raises(DataError, match="cannot be the folder"):
        plan(model, Job(), ["in/a/x.txt"], "in/b/x.txt")


def test_a_finished_output_is_known_with_its_totals(done):
    assert done.output.read_text() == "The/DT dog/NN barks/VBZ ./.\n"
    assert done.finished().totals.tokens == 4


def test_another_model_or_other_options_make_it_unfinished(model, gold, done):
    other = tagger.train(gold, "textbook", add_k=1)
    assert plan(other, Job(), ["in/a/x.txt"], "out")[0].finished() is None
    assert plan(model, Job(options=Options("upos")), ["in/a/x.txt"], "out")[0].finished() is None


@pytest.mark.parametrize("part", ["source", "output", "record"])
def test_a_changed_file_makes_it_unfinished(done, part):
    getattr(done, part).write_text("[]")
    assert done.finished() is None


def test_a_deleted_output_is_unfinished(done):
    done.output.unlink()
    assert done.finished() is None


def test_a_failure_leaves_the_earlier_output_and_no_part(model, done):
    done.source.write_bytes(b"%PDF-1.7")
    with pytest.raises(DataError, match="PDF"):
        done.make(model, Job(), 1)
    assert done.output.read_text().startswith("The/DT")
    assert os.listdir(done.record.parent) == [done.record.name]


def test_sweeping_spares_the_parts_of_another_run(done):
    ours, theirs = done.record.with_suffix(".1.part"), done.record.with_name("other.1.part")
    ours.touch()
    theirs.touch()
    sweep([done])
    assert set(done.record.parent.iterdir()) == {done.record, theirs}
