"""What stopped runs leave can be removed, and what running ones use cannot."""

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
