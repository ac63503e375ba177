import errno
import os
import stat

import pytest

from corpora.io.atomic import atomic


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "out"
    path.write_bytes(b"old")
    return path


def test_a_file_can_be_read_while_it_is_being_replaced(old):
    with atomic(old) as file:
        file.write(b"new ")
        file.flush()
        file.write(old.read_bytes())
    assert old.read_bytes() == b"new old"
    assert os.listdir(old.parent) == ["out"]


@pytest.mark.parametrize("name", ["out", "new"])
@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left")])
def test_a_fault_loses_nothing_and_leaves_nothing(old, name, fault):
    with pytest.raises(type(fault)), atomic(old.parent / name) as file:
        file.write(b"half")
        raise fault
    assert old.read_bytes() == b"old"
    assert os.listdir(old.parent) == ["out"]


def test_permissions_and_symbolic_links_are_kept(old):
    old.chmod(0o640)
    link = old.parent / "link"
    link.symlink_to(old)
    with atomic(link) as file:
        file.write(b"new")
    assert link.is_symlink() and old.read_bytes() == b"new"
    assert stat.S_IMODE(old.stat().st_mode) == 0o640


def test_a_new_file_gets_the_usual_permissions(old):
    with atomic(old.parent / "new"):
        pass
    assert (old.parent / "new").stat().st_mode == old.stat().st_mode


def test_a_named_pipe_is_written_and_not_replaced(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        with atomic(path) as file:
            file.write(b"new")
        assert reader.read() == b"new"
    assert path.is_fifo()


@pytest.mark.parametrize("name", [None, "-", "/dev/stdout"])
def test_standard_output_has_three_names(capsysbinary, name):
    with atomic(name) as file:
        file.write(b"new")
    assert capsysbinary.readouterr().out == b"new"


@pytest.mark.parametrize("name", ["absent/out", "."])
def test_an_error_names_the_path_that_was_asked_for(tmp_path, name):
    with pytest.raises(OSError) as caught, atomic(tmp_path / name):
        pass
    assert caught.value.filename == str(tmp_path / name)
