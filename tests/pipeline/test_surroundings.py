"""What we rely on in DuckDB, Prefect and the file system."""

import os
import shutil
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version

import duckdb
import pytest

from carbonclear.errors import InputError, RunError
from carbonclear.study.request import request_for
from tests.commands import carbonclear, in_process
from tests.pipeline.stored import edit


def sql(warehouse, statement, *more, **options):
    return in_process("sql", statement, "--warehouse", warehouse, *more, **options)


@pytest.mark.parametrize(
    "statement",
    [
        "USE memory; DETACH warehouse; ATTACH 'copy.duckdb' AS w; DELETE FROM w.meta.runs; FROM "
        "w.meta.runs",
        "COPY (SELECT 1) TO 'other.duckdb'; SELECT 1",
        "EXPLAIN ANALYZE COPY (SELECT 1) TO 'other.duckdb'",
        "PREPARE p AS COPY (SELECT 1) TO 'other.duckdb'; EXECUTE p",
        "EXPORT DATABASE 'dump'; SELECT 1",
        "ATTACH 'new.duckdb' /* (READ_ONLY) */; SELECT 1",
        "SET profiling_output = 'other.duckdb'; SET enable_profiling = json; SELECT 1",
    ],
)
def test_a_query_changes_no_file(warehouse, tmp_path, statement):
    (tmp_path / "other.duckdb").write_text("mine")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert "read-only" in sql(warehouse, statement, cwd=tmp_path).stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    "statement",
    [
        "CREATE TEMP TABLE t AS SELECT 42 AS n; FROM t",
        "SET VARIABLE n = 42; SELECT getvariable('n')",
        "ATTACH 'twin.duckdb' (READ_ONLY); SELECT 41 + count(*) FROM twin.meta.studies",
        'SELECT 42 AS "COPY x TO y"',
    ],
)
def test_statements_that_only_read_work(warehouse, tmp_path, statement):
    shutil.copy(warehouse, tmp_path / "twin.duckdb")
    assert "42" in sql(warehouse, statement, cwd=tmp_path).stdout


def test_output_goes_through_links_and_pipes_and_keeps_a_mode(small_warehouse, tmp_path):
    real, link, pipe = (tmp_path / f"{name}.csv" for name in ("real", "link", "pipe"))
    real.touch(0o600)
    link.symlink_to(real)
    os.mkfifo(pipe)
    sql(small_warehouse, "SELECT 1 AS n", "--output", link)
    with ThreadPoolExecutor() as pool:
        piped = pool.submit(pipe.read_text)
        sql(small_warehouse, "SELECT 1 AS n", "--output", pipe)
        assert piped.result(30) == real.read_text() == "n\n1\n"
    assert (link.is_symlink(), pipe.is_fifo(), stat.S_IMODE(real.stat().st_mode)) == (1, 1, 0o600)


def test_the_swap_keeps_owner_group_and_mode(run, warehouse):
    if os.geteuid() == 0:
        os.chown(warehouse, 4321, 4322)
    os.chmod(warehouse, 0o640)  # noqa: PTH101
    before = warehouse.stat()
    run("three-bus", warehouse)
    after = warehouse.stat()
    assert after.st_ino != before.st_ino
    assert (after.st_uid, after.st_gid, after.st_mode) == (before.st_uid, before.st_gid, 0o100640)


def test_deleting_in_a_backup_leaves_the_original_its_reports(run, tmp_path):
    run("three-bus", tmp_path / "carbonclear.duckdb")
    backup = shutil.copy(tmp_path / "carbonclear.duckdb", tmp_path / "backup.duckdb")
    assert in_process("studies", "--delete", "three-bus", "--warehouse", backup).returncode == 0
    assert (tmp_path / "reports/three-bus/report.html").exists()


def test_a_compacted_warehouse_takes_another_study(run, small_warehouse, tmp_path):
    with duckdb.connect() as connection:
        connection.execute(f"ATTACH '{small_warehouse}' AS a (READ_ONLY)")
        connection.execute(f"ATTACH '{tmp_path}/b.duckdb' (STORAGE_VERSION 'latest')")
        connection.execute("COPY FROM DATABASE a TO b")
    assert run("three-bus", tmp_path / "b.duckdb").violations == 0


def test_a_crashed_writers_log_and_a_reader_do_not_block_a_run(run, warehouse, query, monkeypatch):
    opening = f"import duckdb, os; db = duckdb.connect({str(warehouse)!r}"
    crash = f"{opening}); db.execute('CREATE TABLE mine AS SELECT 7'); os._exit(0)"
    subprocess.run([sys.executable, "-c", crash], check=True)
    monkeypatch.setenv("CARBONCLEAR_WAIT_SECONDS", "1")
    read = [sys.executable, "-c", f"{opening}, read_only=True); print(flush=True); input()"]
    with subprocess.Popen(read, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as reader:
        reader.stdout.readline()
        run("three-bus", warehouse)
        reader.communicate(b"\n")
    assert query(warehouse, "FROM mine") == [(7,)]


@pytest.mark.parametrize("cron", ["* * * * * */5", "0 6 30 2 *", "soon"])
def test_a_schedule_must_have_five_fields_and_fire(cron):
    from carbonclear.flows.serving import deployments

    with pytest.raises(InputError, match="minute, hour"):
        deployments({}, cron)


@pytest.mark.parametrize(
    ("options", "memory", "said"),
    [
        ({"warehouse": "a\\b.duckdb"}, "", "Rename it"),
        ({"dask_address": "http://127.0.0.1:1"}, "", "tcp://HOST:PORT"),
        ({}, "lots", "100MB or more"),
        ({}, "1MB", "100MB or more"),
    ],
)
def test_what_cannot_work_is_refused_at_once(monkeypatch, options, memory, said):
    monkeypatch.setenv("CARBONCLEAR_MEMORY_LIMIT", memory)
    with pytest.raises(InputError, match=said):
        request_for("three-bus", **options)


@pytest.mark.long
def test_a_tilde_a_dollar_and_a_proxy_do_no_harm(tmp_path):
    home = {"HOME": str(tmp_path), "ALL_PROXY": "socks5://127.0.0.1:9", "ELSEWHERE": "other"}
    path = "~/$ELSEWHERE/w.duckdb"
    assert carbonclear("run", "three-bus", "--warehouse", path, **home).returncode == 0
    assert (tmp_path / "$ELSEWHERE/w.duckdb.reports/three-bus/data-docs/index.html").exists()
    assert not (tmp_path / "other").exists()
    assert "three-bus" in in_process("studies", "--warehouse", path, **home).stdout


def test_only_deployments_have_a_time_limit():
    from carbonclear.flows.deployed import daily
    from carbonclear.flows.study import pipeline

    assert (pipeline.timeout_seconds, daily.timeout_seconds) == (None, 12 * 3600)


def test_a_study_without_a_feasible_interval_fails_with_the_cause(run, scenario, new_warehouse):
    edit(scenario, "[bids]", "[demand]\nscale = 9\n[bids]")
    with pytest.raises(RunError, match=r"No interval is feasible.*demand above supply"):
        run(scenario, new_warehouse)
    assert in_process("check", "--warehouse", new_warehouse).returncode == 1


def test_warnings_reach_every_page_also_when_nothing_is_to_do(run, sweep, scenario, new_warehouse):
    edit(scenario.with_name("gen.csv"), "7900,6900", "7.9,6.9")
    for solved in (48, 0):
        summary = run(scenario, new_warehouse)
        assert (summary.intervals_solved, len(summary.warnings)) == (solved, 1)
        for page in ("report.html", "quality.html"):
            assert "over 100% efficient" in (summary.reports / page).read_text()
    swept = sweep(scenario, new_warehouse, vary={"demand.scale": [1, 1.1]})
    assert "over 100% efficient" in (swept.reports / "sweep.html").read_text()


def test_the_version_is_shown():
    assert version("carbonclear") in in_process("--version").stdout


def test_a_wide_result_fits_the_terminal(small_warehouse):
    shown = sql(small_warehouse, "FROM analytics.yearly_averages", COLUMNS="80").stdout
    assert max(map(len, shown.splitlines())) <= 80
    assert "changed_intervals" in shown
