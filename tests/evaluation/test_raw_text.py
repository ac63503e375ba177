import io
import random
import re
from itertools import pairwise

import pytest

import corpora
import tagger
from scripts.raw_text import paragraphs
from tagger import pipeline
from tagger.evaluation.raw_text import Word, matches, raw_text_figures
from tagger.models.inference import Options
from tests.treebanks import SPANISH, conllu, load, trained


def official(gold, found):
    from udtools import udeval

    # The scorer insists on a tree, so each word hangs from the one before.
    found = re.sub(
        r"^(\d+)((?:\t[^\t]*){5}\t)_", lambda m: f"{m[1]}{m[2]}{int(m[1]) - 1}", found, flags=re.M
    )
    return udeval.evaluate(*(udeval.load_conllu(io.StringIO(one), "", {}) for one in (gold, found)))


def test_the_figures_are_those_of_the_official_scorer(corpus_folder, ewt, tmp_path):
    french = corpus_folder("ud-french-sequoia") / "fr_sequoia-ud-dev.conllu"
    for path in french, ewt["dev"]:
        gold = "\n\n".join(path.read_text("utf-8").split("\n\n")[:200]) + "\n\n"
        (path := tmp_path / "gold.conllu").write_bytes(gold.encode())
        corpus = corpora.load(path)
        model = tagger.train(corpus[:100])
        (raw := tmp_path / "raw").write_bytes("\n".join(w.text for w in corpus.written).encode())
        job = pipeline.Job(from_format="lines", to_format="conllu")
        pipeline.run(model, job, [str(raw)], output := io.BytesIO())
        scores = official(gold, output.getvalue().decode())
        raw.write_bytes(paragraphs(path).encode())
        pipeline.run(model, job._replace(from_format="text"), [str(raw)], output := io.BytesIO())
        sentences = official(gold, output.getvalue().decode())["Sentences"]
        assert raw_text_figures(model, corpus, Options()) == {
            "sentences_f1": pytest.approx(sentences.f1),
            "sentences": len(corpus),
            "words_f1": pytest.approx(scores["Words"].f1),
            "tags_f1": pytest.approx(scores["UPOS"].f1),
        }


def test_words_are_matched_as_the_official_scorer_matches_them():
    rng = random.Random(0)

    def cut(text):
        edges = sorted({0, len(text), *rng.choices(range(len(text)), k=4)})
        tokens, words = [], []
        for start, end in pairwise(edges):
            form = text[start:end]
            parts = rng.choices(["a", "b", "ab"], k=2) if rng.random() < 0.4 else [form]
            tokens.append(f"{form}=" * (len(parts) > 1) + "+".join(f"{p}/X" for p in parts))
            words += [Word(start, end, len(parts) > 1, part, "X") for part in parts]
        return conllu([" ".join(tokens)]), words

    for _ in range(300):
        text = "".join(rng.choices("ab", k=8))
        (gold, gold_words), (found, found_words) = cut(text), cut(text)
        assert len(list(matches(gold_words, found_words))) == official(gold, found)["Words"].correct


def test_only_sentences_with_their_text_count():
    model, text = trained(SPANISH), conllu(SPANISH[:2])
    assert raw_text_figures(model, load(text.replace("text = Voy", "text = No")), Options()) == {
        "sentences": 1,
        "words_f1": 1.0,
        "tags_f1": 1.0,
        "sentences_f1": 1.0,
    }
    assert raw_text_figures(model, load(text.replace("# text", "# x")), Options()) is None
    assert raw_text_figures(model, load(text.replace("text =", "text = x")), Options()) is None
