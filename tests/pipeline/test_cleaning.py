"""What stopped runs leave can be removed, and what running ones use cannot."""

import errno
import os
import subprocess
import sys
import tempfile

import pytest

from carbonclear.files import study_lock, study_work_folder
from carbonclear.temporary import temporary_folder
from tests.commands import in_process

KILLED = """
import os
from carbonclear.warehouse.connection import connect
with connect(None, read_only=False):
    os._exit(1)
"""


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


def test_clean_removes_only_what_nobody_uses(temporary, warehouse):
    subprocess.run([sys.executable, "-c", KILLED], check=False)
    (spill,) = temporary.iterdir()
    idle, busy = (study_work_folder(warehouse, name) for name in ("idle", "busy"))
    for folder in (idle, busy):
        folder.mkdir(parents=True)
    with temporary_folder("spill") as in_use, study_lock(warehouse, "busy"):
        listed = in_process("clean", "--dry-run", "--warehouse", warehouse).stdout
        assert listed.count("Would remove") == 2 and spill.exists() and idle.exists()
        in_process("clean", "--warehouse", warehouse)
        assert [f.exists() for f in (spill, idle, in_use, busy)] == [False, False, True, True]


@pytest.mark.parametrize("has_warehouse", [False, True])
def test_a_sweep_that_never_published_can_be_deleted(has_warehouse, warehouse):
    if not has_warehouse:
        warehouse.unlink()
    (folder := study_work_folder(warehouse, "s")).mkdir(parents=True)
    assert in_process("sweep", "--delete", "s", "--warehouse", warehouse).returncode == 0
    assert not folder.exists()


def test_clean_says_what_it_had_to_leave(temporary, warehouse, monkeypatch):
    def unlink(path, **options):
        # Permissions would not stop root, who may be running the tests.
        if str(path).endswith("protected"):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        real_unlink(path, **options)

    stuck, free = (study_work_folder(warehouse, name) for name in ("stuck", "free"))
    for path in (stuck / "protected", stuck / "other", free / "other"):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    real_unlink = os.unlink
    monkeypatch.setattr(os, "unlink", unlink)
    done = in_process("clean", "--warehouse", warehouse)
    assert done.returncode == 1 and "stuck: Permission denied" in done.stderr
    assert "Removed" in done.stdout and "stuck" not in done.stdout
    assert list(stuck.parent.rglob("*")) == [stuck, stuck / "protected"]


def test_clean_removes_a_link_and_not_what_it_leads_to(temporary, warehouse, tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/file").touch()
    (link := study_work_folder(warehouse, "linked")).parent.mkdir(parents=True)
    link.symlink_to(tmp_path / "mine")
    assert "Removed" in in_process("clean", "--warehouse", warehouse).stdout
    assert not link.is_symlink() and (tmp_path / "mine/file").exists()
