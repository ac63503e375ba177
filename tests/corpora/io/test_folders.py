import os

import pytest

from corpora import DataError, read_documents
from corpora.io.folders import input_files


@pytest.fixture
def shelf(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "shelf/b.txt", "shelf/a/1.txt", "other/deep/2.txt", "beside.txt":
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("We ran.")


def listing(outputs=()):
    notes = []
    return input_files(["shelf"], outputs, notes.append), "".join(notes)


def test_a_linked_folder_is_read(shelf):
    os.symlink("../other", "shelf/link")
    assert listing() == (["shelf/b.txt", "shelf/a/1.txt", "shelf/link/deep/2.txt"], "")
    assert listing(["other/deep"])[0] == ["shelf/b.txt", "shelf/a/1.txt"]


@pytest.mark.parametrize("target", [".", "..", "a", "../other", "../other/deep"])
@pytest.mark.parametrize("name", ["0", "z"])
def test_no_folder_is_read_twice_or_from_above(shelf, target, name):
    os.symlink("../other", "shelf/link")
    os.symlink(target, f"shelf/{name}")
    found, note = listing()
    assert sorted(map(os.path.basename, found)) == ["1.txt", "2.txt", "b.txt"]
    assert note.startswith("Left out shelf/")


def test_a_pipe_and_a_model_are_left_out_with_a_note(shelf):
    os.mkfifo("shelf/pipe")
    open("shelf/mine.hmm", "w").close()
    notes = []
    assert len(list(read_documents("shelf", notify=notes.append))) == 2
    assert notes == ["Left out shelf/mine.hmm, shelf/pipe. To read such a file, name it."]


@pytest.mark.parametrize("target", ["nowhere", "link"])
def test_a_dangling_link_is_a_file_that_cannot_be_read(shelf, target):
    os.symlink(target, "shelf/link")
    with pytest.raises(DataError, match="shelf/link: cannot be read"):
        list(read_documents("shelf"))
