"""An issue is written whole or not at all, and is never lost."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest

from eepas_app.issuing import archive as module
from eepas_app.issuing.archive import check_unchanged, issue_folders, new_issue


def issue(archive, text, halfway=lambda: None):
    with new_issue(archive, "window") as folder:
        (folder / "a").write_text(text)
        halfway()
        (folder / "b").write_text(text)


def texts(archive):
    """Of all its issues, each of which must be whole."""
    folders = issue_folders(archive, "a")
    for folder in folders:
        check_unchanged(folder)
        assert (folder / "a").read_text() == (folder / "b").read_text()
    return sorted((folder / "a").read_text() for folder in folders)


@pytest.fixture(params=[True, False], ids=["exchange", "two renames"])
def archive(request, tmp_path, monkeypatch):
    if not request.param:
        monkeypatch.setattr(module, "_exchange", lambda first, second: False)
    return tmp_path / "issued"


def test_commands_at_once_all_survive(archive):
    together = threading.Barrier(4)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda text: issue(archive, text, together.wait), "1234"))
    assert texts(archive) == list("1234")


@pytest.mark.parametrize("step", range(4))
def test_ctrl_c_at_any_step_loses_nothing(archive, monkeypatch, step):
    steps = itertools.count()

    def interrupt():
        if next(steps) == step:
            raise KeyboardInterrupt

    def rename(*paths, original=Path.rename):
        interrupt()
        return original(*paths)

    issue(archive, "first")
    with monkeypatch.context() as patch, suppress(KeyboardInterrupt):
        patch.setattr(Path, "rename", rename)
        issue(archive, "second", interrupt)
    assert "first" in texts(archive) and (archive / "window/b").exists()
    issue(archive, "third")
    assert texts(archive) in (["first", "third"], ["first", "second", "third"])
    assert (archive / "window/a").read_text() == "third"
    assert not list(archive.glob(".unfinished*"))


def test_a_folder_of_an_earlier_release_is_kept_too(archive):
    (archive / "window").mkdir(parents=True)
    for name in "ab":
        (archive / "window" / name).write_text("old")
    issue(archive, "new")
    assert texts(archive) == ["new", "old"]
