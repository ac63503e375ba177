"""With no C compiler the kernels run as Python, and give the same answers."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SCRIPT = """
import json, tagger
from corpora.formats.plain import split_tokens
from tagger.base.tokens import count_bytes
from tagger.models.language.scoring import score
from tagger.trellis.viterbi import COMPILED
from tests import inflected
from tests.reference import toy_corpus, words_of

corpus = toy_corpus(0, 25)
words = ["The", "blorf", "likes", "naïve", "Zedson", "www.a.com", ":)", "."]
models = [
    tagger.train(corpus),
    tagger.train(corpus, order=3),
    tagger.train(corpus, "textbook"),
    tagger.train(corpus[:12], "perceptron"),
    tagger.train([[(word, "adj") for word in words[:5]]], base=tagger.train(corpus)),
    tagger.train_untagged(words_of(corpus)),
    tagger.reestimate(None, words_of(corpus), 2, states=3),
    tagger.load("tests/data/models/v1/refined-4.hmm"),
]
tags = [
    [
        model.tag(words),
        model.predict([words, words[:3]]),
        [path for path, _ in model.k_best(words, 2, beam=1000)],
        tagger.tag_text("A dog likes it. Doesn’t it?", model),
    ]
    for model in models
]
numbers = [
    number
    for model in models
    for number in [model.log_prob(words), model.confidence(words)[1][1], model.next_words([])[0][1]]
]
with open("tests/data/inputs/everyday.txt", "rb") as file:
    batch = split_tokens(file.read()[:300].replace(b" ", b"  ", 3) + "é\\r\\n".encode())
tags += [batch.sentences(), count_bytes(batch).tolist()]
numbers += score(models[0], batch).log_steps.tolist()
known, new = inflected.sentences(0, 2), inflected.words_of(inflected.sentences(1, 1))
tags += [inflected.analysed(tagger.train(inflected.load(inflected.conllu(known))), new)]
print(json.dumps({"compiled": COMPILED, "tags": tags, "numbers": numbers}))
"""


def answers(folder):
    done = subprocess.run(
        [sys.executable, "-P", "-c", SCRIPT],
        cwd=ROOT,
        env=os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), str(ROOT)])},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_every_kind_of_model_trains_tags_and_scores_alike(tmp_path):
    built = shutil.ignore_patterns("*.so", "*.pyd", "*.hmm", "__pycache__")
    for package in "corpora", "tagger":
        shutil.copytree(ROOT / package, tmp_path / package, ignore=built)
    plain, usual = answers(tmp_path), answers(ROOT)
    assert not plain["compiled"]
    assert usual["compiled"], "the kernels are not built, so nothing was compared: run make test"
    assert plain["tags"] == usual["tags"]
    assert plain["numbers"] == pytest.approx(usual["numbers"], rel=1e-3)
