"""A command that could not remove or write its files says so, and leaves nothing half written."""

import errno
import os
import resource

import pytest

from carbonclear.errors import RunError
from carbonclear.files import reports_folder, study_work_folder
from carbonclear.sources.read import read_source
from carbonclear.sources.scenario import load_scenario
from carbonclear.sources.template import write_bids_template
from tests.commands import in_process


@pytest.fixture
def protect(monkeypatch):
    """Put a file that cannot be removed into a folder. Permissions would not stop root."""
    real_unlink = os.unlink

    def unlink(path, **options):
        if str(path).endswith("protected"):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        real_unlink(path, **options)

    def protected(folder):
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "protected").touch()
        monkeypatch.setattr(os, "unlink", unlink)
        return folder

    return protected


def assert_names_what_is_left(done, folder):
    assert done.returncode == 1 and "Deleted" not in done.stdout
    assert f"{folder}: Permission denied" in done.stderr


def test_deleting_a_study_names_the_folder_that_is_left(protect, warehouse, query):
    stuck = protect(study_work_folder(warehouse, "small"))
    (reports := reports_folder(warehouse, "small")).mkdir(parents=True)
    done = in_process("studies", "--delete", "small", "--warehouse", warehouse)
    assert_names_what_is_left(done, stuck)
    assert "no longer in the warehouse" in done.stderr
    assert query(warehouse, "FROM meta.studies") == [] and not reports.exists()


@pytest.mark.parametrize("is_published", [False, True])
def test_deleting_a_sweep_names_the_folder_that_is_left(is_published, protect, sweep, tmp_path):
    warehouse = tmp_path / "w.duckdb"
    if is_published:
        sweep("three-bus", warehouse, name="s", vary={"bids.carbon_cost_scale": [2]})
    stuck = protect(study_work_folder(warehouse, "s"))
    assert_names_what_is_left(in_process("sweep", "--delete", "s", "--warehouse", warehouse), stuck)


@pytest.mark.parametrize("name", ["bids.csv", "bids.xlsx"])
def test_a_failed_write_leaves_no_part_of_a_bids_file(name, tmp_path):
    scenario = load_scenario("three-bus")
    source, usual = read_source(scenario), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (50, usual[1]))
    try:
        with pytest.raises(RunError, match=f"Could not write .*{name}: File too large"):
            write_bids_template(source, scenario, tmp_path / name)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert list(tmp_path.iterdir()) == []
