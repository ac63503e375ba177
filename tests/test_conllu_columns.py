import io
from dataclasses import replace

import pytest

import tagger
from tagger import pipeline
from tests.treebanks import load

INPUT = [("Hunde", "X", "old"), ("bellen", "X", "old"), ("oft", "X", "old")]


def rows(words):
    return "".join(
        f"{i}\t{w}\t_\t{u}\t{x}" + "\t_" * 5 + "\n" for i, (w, u, x) in enumerate(words, 1)
    )


def columns(model, tmp_path):
    (path := tmp_path / "input.conllu").write_text(rows(INPUT))
    pipeline.run(model, pipeline.Job(), [str(path)], output := io.BytesIO())
    return [tuple(line.split("\t")[3:5]) for line in output.getvalue().decode().splitlines()[:3]]


def trained(tags):
    return tagger.train(load(rows([(w, *pair) for (w, *_), pair in zip(INPUT, tags, strict=True)])))


@pytest.mark.parametrize(
    "tags",
    [
        [("_", "sb"), ("_", "vb"), ("_", "ab")],
        [("NOUN", "_"), ("VERB", "_"), ("ADV", "_")],
        [("NOUN", "NN"), ("VERB", "_"), ("ADV", "ADV")],
    ],
)
def test_the_columns_hold_what_the_model_learnt_and_nothing_else(tags, tmp_path):
    assert columns(trained(tags), tmp_path) == tags


def test_a_sparse_column_is_recognised_in_an_older_model(tmp_path):
    model = trained(tags := [("NOUN", "NN"), ("VERB", "_"), ("ADV", "_")])
    assert columns(replace(model, about=replace(model.about, xpos_gaps=None)), tmp_path) == tags
