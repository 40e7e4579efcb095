"""Studies whose names differ only in case share no folder, even on a disk that ignores case."""

import tempfile

import carbonclear
from carbonclear.files import reports_folder, study_lock, study_work_folder
from tests.commands import in_process


def test_no_two_paths_differ_only_in_case(run, sweep, tmp_path):
    warehouse = tmp_path / "w.duckdb"
    for name in ("Year", "year"):
        run("three-bus", warehouse, name=name)
    sweep("three-bus", warehouse, name="YEAR", vary={"bids.carbon_cost_scale": [2]})
    for name in ("Year", "year", "YEAR"):
        study_work_folder(warehouse, name).mkdir(parents=True, exist_ok=True)
    paths = [str(path).lower() for path in tmp_path.rglob("*")]
    assert len(paths) == len(set(paths))

    first, second = (carbonclear.open(warehouse).study(name).report for name in ("Year", "year"))
    assert first == tmp_path / "w.duckdb.reports/Year/report.html"
    assert "<title>Year " in first.read_text() and "<title>year " in second.read_text()
    in_process("studies", "--delete", "Year", "--warehouse", warehouse)
    assert not first.exists() and second.exists()
    assert carbonclear.open(warehouse).study("year").report == second


def test_folders_that_earlier_releases_made_are_still_found(tmp_path):
    reports = tmp_path / "w.duckdb.reports"
    for name in ("Year", "year"):
        (reports / name).mkdir(parents=True, exist_ok=True)
    for folder in reports.iterdir():  # one on a disk that ignores case, and otherwise both
        assert reports_folder(tmp_path / "w.duckdb", folder.name) == folder


def test_clean_leaves_the_work_of_a_running_study_with_capitals(warehouse, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    busy, idle = (study_work_folder(warehouse, name) for name in ("Year", "year"))
    for folder in (busy, idle):
        folder.mkdir(parents=True)
    with study_lock(warehouse, "Year"):
        in_process("clean", "--warehouse", warehouse)
    assert busy.exists() and not idle.exists()
