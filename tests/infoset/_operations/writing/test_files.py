"""A file is replaced in one step, or not at all."""

import errno
import os
import stat

import pytest

from infoset._operations.writing.files import replacing


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "a.xml"
    path.write_bytes(b"old")
    return path


def replace(path, data=b"new"):
    with replacing(path) as stream:
        stream.write(data)


def test_the_old_file_stays_until_the_block_ends(old):
    with replacing(old) as stream:
        stream.write(b"new")
        stream.flush()
        assert old.read_bytes() == b"old"
    assert (old.read_bytes(), os.listdir(old.parent)) == (b"new", ["a.xml"])


def test_the_mode_stays_and_a_link_is_followed(old):
    old.chmod(0o640)
    link = old.with_name("link.xml")
    link.symlink_to("a.xml")
    replace(link)
    assert link.is_symlink()
    assert (old.read_bytes(), stat.S_IMODE(old.stat().st_mode)) == (b"new", 0o640)


def test_a_new_file_gets_the_mode_that_open_gives(old):
    replace(new := old.with_name("n" * 250))
    assert new.stat().st_mode == old.stat().st_mode


@pytest.mark.parametrize("step", ["fsync", "replace", "chmod"])
@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "full"), KeyboardInterrupt()])
def test_a_failure_at_any_step_leaves_only_the_old_file(old, monkeypatch, step, error):
    def fail(*_):
        raise error

    monkeypatch.setattr(os, step, fail)
    with pytest.raises(type(error)):
        replace(old)
    assert (old.read_bytes(), os.listdir(old.parent)) == (b"old", ["a.xml"])


def test_a_file_that_may_not_be_written_is_not_replaced(old, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)
    with pytest.raises(PermissionError):
        replace(old)
    assert old.read_bytes() == b"old"


def test_an_error_names_the_path_that_was_given(tmp_path):
    with pytest.raises(FileNotFoundError) as error:
        replace(tmp_path / "absent" / "a.xml")
    assert error.value.filename == str(tmp_path / "absent" / "a.xml")


def test_a_pipe_is_written_to(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        replace(pipe)
        assert (reader.read(), pipe.is_fifo()) == (b"new", True)


def test_a_path_that_names_a_missing_folder_makes_no_file(tmp_path):
    with pytest.raises(FileNotFoundError), replacing(f"{tmp_path}/new/"):
        pass
    assert not list(tmp_path.iterdir())
