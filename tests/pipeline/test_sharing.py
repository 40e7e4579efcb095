"""Readers, writers, other runs and a full disk. The earlier study stays whole in each case."""

import resource
import subprocess
import sys
from contextlib import contextmanager

import pytest

from carbonclear.errors import RunError
from carbonclear.warehouse.draft import draft
from tests.commands import COMMAND, carbonclear
from tests.grids import write_small_grid
from tests.pipeline.stored import contents

STUDIES = "SELECT study, state FROM analytics.studies ORDER BY study"
BOTH = [("scenario", "complete"), ("small", "complete")]
CLIENT = """
import sys, duckdb
connection = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "reader")
for line in sys.stdin:
    print(connection.execute(line).fetchall(), flush=True)
"""


@pytest.fixture(autouse=True)
def _the_earlier_study_stays_whole(warehouse):
    before = contents(warehouse, "small")
    yield
    assert contents(warehouse, "small") == before


@contextmanager
def client(warehouse, role):
    """An analyst's session in another process."""
    command = [sys.executable, "-c", CLIENT, warehouse, role]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:

        def ask(sql):
            print(sql, file=process.stdin, flush=True)
            return process.stdout.readline().strip()

        assert ask("SELECT 1") == "[(1,)]"
        yield process, ask


def test_an_open_reader_neither_blocks_a_run_nor_is_disturbed(run, query, scenario, warehouse):
    with client(warehouse, "reader") as (_, ask):
        run(scenario, warehouse)
        assert ask("SELECT count(*) FROM results.intervals") == "[(144,)]"
    assert query(warehouse, STUDIES) == BOTH


def test_an_open_writer_is_named_and_the_next_run_only_publishes(
    run, query, scenario, warehouse, monkeypatch
):
    monkeypatch.setenv("CARBONCLEAR_WAIT_SECONDS", "0.5")
    with client(warehouse, "writer") as (process, ask):
        with pytest.raises(RunError, match=rf"(?s)PID {process.pid}\b.*next run only publishes"):
            run(scenario, warehouse)
        ask("CREATE TABLE notes AS SELECT 'mine' AS note, 'scenario' AS study")
    summary = run(scenario, warehouse)
    assert (summary.intervals_solved, summary.intervals_loaded) == (0, 48)
    assert query(warehouse, STUDIES) == BOTH
    assert query(warehouse, "SELECT note FROM notes") == [("mine",)]


def test_what_a_crashed_writer_committed_is_kept(run, query, scenario, warehouse):
    with client(warehouse, "writer") as (process, ask):
        ask("CREATE TABLE notes AS SELECT 'mine' AS note")
        process.kill()
    assert warehouse.with_suffix(".duckdb.wal").exists()
    run(scenario, warehouse)
    assert query(warehouse, "FROM notes") == [("mine",)]


def test_a_write_during_the_draft_is_not_swapped_away(query, warehouse):
    with (
        pytest.raises(RunError, match="Another program changed"),
        draft(warehouse),
        client(warehouse, "writer") as (_, ask),
    ):
        ask("CREATE TABLE notes AS SELECT 'mine' AS note")
    assert query(warehouse, "FROM notes") == [("mine",)]


def test_sql_answers_while_a_run_is_writing(warehouse):
    with draft(warehouse) as unpublished:
        unpublished.execute("DELETE FROM meta.runs")
        result = carbonclear(
            "sql", "SELECT count(*) n FROM meta.runs", "--format=csv", "--warehouse", warehouse
        )
    assert result.stdout == "n\n1\n"


@pytest.mark.long
def test_runs_started_together_all_finish(query, scenario, warehouse):
    runs = [
        subprocess.Popen([*COMMAND, "run", scenario, "--name", name, "--warehouse", warehouse])
        for name in ("twin", "twin", "other")
    ]
    assert [process.wait(300) for process in runs] == [0, 0, 0]
    assert query(
        warehouse, "SELECT study, count(*) FROM results.intervals GROUP BY ALL ORDER BY 1"
    ) == [("other", 96), ("small", 144), ("twin", 96)]
    assert query(warehouse, "SELECT sum(intervals_solved) FROM meta.runs WHERE study = 'twin'") == [
        (48,)
    ]


@pytest.mark.parametrize("room", [0.1, 0.9, 1.0], ids=["staging", "copying", "loading"])
@pytest.mark.long
def test_a_write_that_runs_out_of_space(room, run, query, scenario, warehouse):
    write_small_grid(scenario.parent, days=300)
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(room * warehouse.stat().st_size), usual[1]))
    try:
        with pytest.raises(RunError, match=r"(?s)Could not write .*Check free space"):
            run(scenario, warehouse, solver="highs")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert query(warehouse, "SELECT DISTINCT study FROM results.intervals") == [("small",)]
    run(scenario, warehouse, solver="highs")
    assert query(warehouse, STUDIES) == BOTH
