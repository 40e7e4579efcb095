"""A run killed at any moment, then run again, ends as an undisturbed one does."""

import os
import random
import signal
import subprocess
import time

import pytest

from tests.commands import COMMAND
from tests.pipeline.conftest import DAYS
from tests.pipeline.stored import contents, totals

KILLS = int(os.environ.get("CARBONCLEAR_TEST_KILLS", "3"))
# What the command prints as each stage begins, and the stage's name in meta.stage_timings.
STAGES = [
    ("Staging the inputs", "stage"),
    ("Clearing", "clear"),
    ("Loading the results", "load"),
    ("Reading the source", "ingest"),
    ("Clearing", "clear"),
    ("Loading the results", "load"),
    ("Drawing the report", "report"),
]


def kill_after(line, wait, scenario, warehouse, *options):
    command = [*COMMAND, "run", scenario, "--warehouse", warehouse, *options]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert f"{line}\n" in process.stderr
        wait()
        process.kill()
    assert process.returncode == -signal.SIGKILL


@pytest.mark.parametrize("seed", range(KILLS))
@pytest.mark.long
def test_a_kill_loses_and_doubles_nothing(seed, undisturbed, run, query, warehouse):
    scenario, calm = undisturbed
    seconds = dict(query(calm, "SELECT stage, seconds FROM meta.stage_timings"))
    earlier = contents(warehouse, "small")
    line, stage = STAGES[seed % len(STAGES)]
    delay = random.Random(seed).uniform(0, min(seconds[stage], 1 if stage != "report" else 0.2))
    kill_after(line, lambda: time.sleep(delay), scenario, warehouse)
    assert contents(warehouse, "small") == earlier
    assert query(warehouse, "FROM checks.completeness") == []

    run(scenario, warehouse)
    assert totals(warehouse, "scenario") == pytest.approx(totals(calm, "scenario"), abs=1e-4)
    for table, key in [
        ("generators", "generator_id"),
        ("consumers", "consumer_id"),
        ("branches", "branch_id"),
    ]:
        assert query(
            warehouse,
            f"SELECT count(*) - count(DISTINCT (study, market, interval_start, {key})) "
            f"FROM results.{table}",
        ) == [(0,)]
    sizes = [
        {t: rows for t, (rows, _) in contents(w, "scenario").items()} for w in (warehouse, calm)
    ]
    assert sizes[0] == sizes[1]


def test_finished_days_survive_and_the_study_shows_as_incomplete(
    undisturbed, run, query, new_warehouse
):
    def until_a_batch_is_kept():
        deadline = time.monotonic() + 120
        while not any(new_warehouse.parent.rglob("*.batch")) and time.monotonic() < deadline:
            time.sleep(0.01)

    scenario = undisturbed[0]
    kill_after("Clearing", until_a_batch_is_kept, scenario, new_warehouse, "--workers", "1")
    assert query(new_warehouse, "SELECT state, last_run_status FROM analytics.studies") == [
        ("incomplete", "started")
    ]
    summary = run(scenario, new_warehouse)
    assert summary.intervals_solved <= (DAYS - DAYS // 3) * 24
    assert summary.intervals_loaded == DAYS * 24
