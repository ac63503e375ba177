import io
import json
import re
from collections import Counter

import numpy as np
import pytest

from corpora.errors import DataError
from corpora.tokenizer import Conventions, tokenize


def learn(words):
    counts = Counter(words)
    return Conventions.learn(list(counts), np.array(list(counts.values())))


def test_conventions_read_back_from_json():
    conventions = Conventions(clitics=("n't",), fused=("can not",), split_hyphens=True)
    assert Conventions.from_json(json.loads(json.dumps(conventions.to_json()))) == conventions


@pytest.mark.parametrize(
    "data",
    [
        [],
        {"colour": True},
        {"split_hyphens": 1},
        {"clitics": "n't"},
        {"clitics": [1]},
        {"clitics": [""]},
        {"clitics": ["a\nb"]},
        {"fused": ["cannot"]},
    ],
)
def test_malformed_conventions_are_refused(data):
    with pytest.raises(DataError, match="convention"):
        Conventions.from_json(data)


def test_no_evidence_gives_the_defaults():
    assert learn([]) == learn(["one", "two", "."]) == Conventions()


def test_conventions_are_learnt_in_any_language():
    text = "L’ eau qu' il boit aujourd'hui , l' été , qu' elle aime , chap. 2 , 5% , peut-être"
    expected = Conventions(elisions=("l'", "qu'"), abbreviations=("chap.",), split_percent=False)
    assert learn(text.split()) == expected


def as_typed(words):
    """Close up the spaces that a typist would not have left."""
    text = re.sub(r" ([.,;:?!%)\]}”]|n't|'(?:s|m|d|ll|re|ve))(?= |$)", r"\1", " ".join(words))
    return re.sub(r"(?<!\w)([(\[{“$]) ", r"\1", text)


@pytest.mark.parametrize(("name", "clitics"), [("brown", False), ("treebank", True)])
def test_typed_sentences_split_as_their_corpus_does(nltk_data, name, clitics):
    import nltk

    corpus = getattr(nltk.corpus, name)
    files = corpus.fileids()[:: 10 if name == "brown" else 2]
    spelling = {"``": "“", "''": "”", "-LRB-": "(", "-RRB-": ")", "-LCB-": "{", "-RCB-": "}"}
    gold = [
        [spelling.get(word, word).replace("\\/", "/") for word, tag in words if tag != "-NONE-"]
        for words in corpus.tagged_sents(files)
    ]
    conventions = learn(word for words in gold for word in words)
    assert bool(conventions.clitics) == conventions.split_currency == clitics
    assert not conventions.split_hyphens
    gold = [words for words in gold if not re.search(r"([;?!]) \1", " ".join(words))]  # Brown's
    found = tokenize("\n".join(map(as_typed, gold)).encode(), conventions, lines=True).sentences()
    assert np.mean([ours == theirs for ours, theirs in zip(found, gold, strict=True)]) > 0.97


def test_raw_paragraphs_of_ewt_score_well(ewt):
    from udtools import udeval

    train, dev = (ewt[split].read_text("utf-8") for split in ("train", "dev"))
    conventions = learn(re.findall(r"^\d+\t([^\t]+)", train, re.M))
    paragraphs = re.split(r"^# new(?:par|doc)", dev, flags=re.M)
    raw = "\n\n".join(" ".join(re.findall(r"^# text = (.*)", part, re.M)) for part in paragraphs)
    rows = []
    for words in tokenize(raw.encode(), conventions, lines=False).sentences():
        rows += [f"{i + 1}\t{word}\t_\t_\t_\t_\t{i}\t_\t_\t_\n" for i, word in enumerate(words)]
        rows.append("\n")
    files = [udeval.load_conllu(io.StringIO(text), "", {}) for text in (dev, "".join(rows))]
    scores = udeval.evaluate(*files)
    assert scores["Words"].f1 > 0.99
    assert scores["Sentences"].f1 > 0.87
