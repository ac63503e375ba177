import functools
import gc
import os
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import corpora
import tagger
from scripts import gold
from tests.reference import toy_corpus

ROOT = Path(__file__).parent.parent

# Hundreds of tests start a process, which would otherwise compile the source each time.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False


def pytest_collection_finish():
    gc.freeze()  # so that the collector does not walk the libraries' objects again and again


def missing(reason):
    """Skip a test whose corpus is absent, except in CI, where every corpus must be there."""
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


@pytest.fixture(scope="session", autouse=True)
def offline():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HMMTAG_SOURCES", "none")
        patch.delenv("HMMTAG_MODEL", raising=False)
        yield


@pytest.fixture(scope="session")
def data():
    """The small files kept with the tests."""
    return ROOT / "tests" / "data"


@pytest.fixture(scope="session")
def nltk_data():
    """Brown, the Treebank sample and the universal maps are on NLTK's data path."""
    import nltk

    for name in ("corpora/brown", "corpora/treebank", "taggers/universal_tagset"):
        places = [Path(root, name + ending) for root in nltk.data.path for ending in ("", ".zip")]
        if not any(place.exists() for place in places):
            missing(f"needs NLTK's {name}; point NLTK_DATA at it")


@pytest.fixture(scope="session")
def ewt():
    """The files of UD English-EWT, by split."""
    folder = Path(os.environ.get("EWT_DATA", "no-such-folder"))
    files = {split: folder / f"en_ewt-ud-{split}.conllu" for split in ("train", "dev", "test")}
    if not all(path.exists() for path in files.values()):
        missing("needs UD English-EWT; point EWT_DATA at its folder")
    return files


@pytest.fixture(scope="session")
def ewt_tags(ewt):
    """Gives a split of EWT with no lemmas or features, for tests that need not learn them."""
    return functools.cache(lambda split: replace(corpora.load(ewt[split]), columns={}))


@pytest.fixture(scope="session")
def corpus_folder():
    """Gives the folder of a corpus that is kept beside EWT's, such as "ud-french-sequoia"."""
    return lambda name: gold.data(name) or missing(f"needs {name} beside the folder in EWT_DATA")


@pytest.fixture(scope="session")
def treebank_splits(nltk_data):
    return {split: corpora.load("treebank", split) for split in ("train", "dev", "test")}


@pytest.fixture(scope="session")
def toy_model():
    """Gives the model of `toy_corpus(0, 200)` with some settings, training each only once."""
    return functools.cache(functools.partial(tagger.train, toy_corpus(0, 200)))


@pytest.fixture
def load_toml(tmp_path):
    def load(source):
        (path := tmp_path / "written.toml").write_text(source, encoding="utf-8")
        return tagger.load(path)

    return load
