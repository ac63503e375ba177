import nltk
import pytest


@pytest.fixture
def corpora_folder(tmp_path, monkeypatch):
    """An empty corpora folder, the only one that NLTK can see, beside an empty cache."""
    folder = tmp_path / "nltk_data" / "corpora"
    folder.mkdir(parents=True)
    monkeypatch.setattr(nltk.data, "path", [str(folder.parent)])
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return folder
