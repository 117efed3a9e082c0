import os
import tempfile
from pathlib import Path

import pytest

from judge.sandbox.files import open_regular, remove_tree

NOBODY = 65534


@pytest.fixture
def folder():
    """A folder, used as an ordinary user, to whom modes matter."""
    root = os.geteuid() == 0
    if root:
        os.seteuid(NOBODY)
    try:
        with tempfile.TemporaryDirectory() as path:
            yield Path(path)
    finally:
        if root:
            os.seteuid(0)


def test_opens_only_a_regular_file(folder):
    (folder / "file").write_bytes(b"3\n")
    (folder / "link").symlink_to("file")
    (folder / "folder").mkdir()
    os.mkfifo(folder / "pipe")
    with open_regular(folder / "file") as file:
        assert file.read() == b"3\n"
    for name in ("link", "folder", "pipe", "missing"):
        assert open_regular(folder / name) is None


def test_removes_a_tree_of_any_depth_and_modes(folder):
    (folder / "tree").mkdir()
    level = os.open(folder / "tree", os.O_RDONLY)
    for depth in range(1500):
        name = str(depth % 3)  # the very names that folders are given on their way out
        os.mkdir(name, dir_fd=level)
        os.close(os.open("file", os.O_CREAT, 0, dir_fd=level))
        inner = os.open(name, os.O_RDONLY, dir_fd=level)
        os.fchmod(level, (0, 0o500, 0o300)[depth % 3])
        os.close(level)
        level = inner
    os.close(level)
    remove_tree(folder / "tree")
    assert not list(folder.iterdir())


def test_removal_follows_no_link(folder):
    (folder / "kept").mkdir(0o750)
    (folder / "kept/file").touch()
    (folder / "tree/inner").mkdir(parents=True)
    for link in ("link", "tree/link", "tree/inner/link"):
        (folder / link).symlink_to(folder / "kept")
    for name in ("link", "tree", "missing"):
        remove_tree(folder / name)
    assert sorted(path.name for path in folder.rglob("*")) == ["file", "kept"]
