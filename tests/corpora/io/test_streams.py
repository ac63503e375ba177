import io
import os
import sys

from corpora.io.streams import is_stored


def test_only_a_file_on_disk_is_stored(tmp_path):
    (path := tmp_path / "text").write_text("Dogs bark.")
    assert is_stored(str(path))
    assert not any(map(is_stored, [str(tmp_path), str(tmp_path / "missing"), os.devnull]))


def test_standard_input_is_stored_only_if_it_comes_from_a_file(tmp_path, monkeypatch):
    (path := tmp_path / "text").write_text("Dogs bark.")
    reader, writer = os.pipe()
    with open(path) as file, open(reader) as pipe, open(writer, "w"):
        for stdin, expected in (file, True), (pipe, False), (io.StringIO(), False), (None, False):
            monkeypatch.setattr(sys, "stdin", stdin)
            assert is_stored("-") == expected
