"""A signal ends a command at once, in any stage, and the same command resumes.

`make test-long` sends each signal once. `make test-stops` sends each in every stage of every
command.
"""

import itertools
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil
import pytest

from tests.commands import COMMAND, carbonclear
from tests.grids import write_small_grid
from tests.pipeline.conftest import DAYS
from tests.pipeline.stored import totals

SIGNALS = [signal.SIGINT, signal.SIGTERM, signal.SIGHUP]
STAGES = [
    "Starting Prefect",
    "Reading the source",
    "Validating the data",
    "Staging the inputs",
    "Clearing",
    "Loading the results",
    "Drawing the report",
]
EVERYWHERE = bool(os.environ.get("CARBONCLEAR_TEST_STOPS"))
MEANS = "SELECT emissions_t_per_h FROM analytics.sweep_members ORDER BY seed, market"


def stops(*usual):
    return list(itertools.product(STAGES, SIGNALS)) if EVERYWHERE else usual


@contextmanager
def stopped_in(stage, arguments, tmp_path, number=signal.SIGTERM, **environment):
    """Start the command and wait for the stage. The block must then make it stop."""
    (temporary := tmp_path / "temporary").mkdir(exist_ok=True)
    with psutil.Popen(
        [*COMMAND, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"TMPDIR": str(temporary)} | environment,
    ) as process:
        try:
            assert f"{stage}\n" in process.stderr
            family = process.children(recursive=True)
            yield process
            assert process.wait(10) == 128 + number
        finally:
            if process.poll() is None:
                process.kill()
        (line,) = (said for said in process.stderr if not said.startswith(tuple(STAGES)))
        assert line.startswith(f"Stopped by {number.name}.")
        assert process.stdout.read() == ""
    assert psutil.wait_procs(family, timeout=2)[1] == []
    assert list(temporary.glob("carbonclear-prefect-*")) == []


def stop(stage, number, arguments, tmp_path):
    with stopped_in(stage, arguments, tmp_path, number) as process:
        if stage == "Clearing":
            time.sleep(0.3)  # until the solvers are at work
        process.send_signal(number)


@pytest.mark.parametrize("solver", ["ecos", "highs"] if EVERYWHERE else ["ecos"])
def test_a_run_stops_and_resumes(solver, undisturbed, run, query, new_warehouse, tmp_path):
    scenario, calm = undisturbed
    command = ["run", scenario, "--solver", solver, "--workers", 3, "--warehouse", new_warehouse]
    for stage, number in stops(("Clearing", signal.SIGINT), ("Drawing the report", signal.SIGHUP)):
        stop(stage, number, command, tmp_path)
        assert not new_warehouse.exists() or query(new_warehouse, "FROM results.intervals") == []
        assert not list(tmp_path.rglob("report.html"))
    summary = run(scenario, new_warehouse, solver=solver)
    assert (summary.intervals_solved, summary.intervals_loaded) == (0, DAYS * 24)
    assert totals(new_warehouse, "scenario") == pytest.approx(totals(calm, "scenario"), abs=1e-4)


@pytest.mark.long
def test_a_sweep_stops_and_resumes(sweep, query, new_warehouse, tmp_path):
    scenario = write_small_grid(tmp_path / "grid", days=60 if EVERYWHERE else 2)
    scenario.write_text('grid.source = "."\n')
    options = ["--draws", 4, "--solver", "ecos", "--warehouse", new_warehouse]
    for stage, number in stops(("Loading the results", signal.SIGTERM)):
        stop(stage, number, ["sweep", scenario, *options], tmp_path)
        assert not new_warehouse.exists()
    assert sweep(scenario, new_warehouse, draws=4).clearings_resumed == 8
    calm = query(sweep(scenario, tmp_path / "calm.duckdb", draws=4, solver="ecos").warehouse, MEANS)
    assert query(new_warehouse, MEANS) == [pytest.approx(row) for row in calm]


@pytest.mark.skipif(not EVERYWHERE, reason="make test-stops")
def test_the_reproduction_stops_and_resumes(new_warehouse, tmp_path):
    options = ["--snapshot-draws", 2, "--year-draws", 1, "--days", 1, "--warehouse", new_warehouse]
    for stage, number in stops():
        with psutil.Popen(
            [*COMMAND, "reproduce", *map(str, options)], stderr=subprocess.PIPE, text=True
        ) as process:
            assert f"{stage}\n" in process.stderr
            process.send_signal(number)
            assert process.wait(10) == 128 + number
            assert process.stderr.read().splitlines()[-1].startswith("Stopped by")
        assert not list(tmp_path.rglob("reproduction.html"))
    assert carbonclear("reproduce", *options).returncode == 0


def test_ctrl_c_works_after_ecos_ran_on_several_threads():
    program = """
import os, signal, time
from concurrent.futures import ThreadPoolExecutor
from carbonclear.market import Consumer, Generator, clear_interval

signal.signal(signal.SIGINT, signal.default_int_handler)
units = [Generator(str(n), 10, n, n / 50) for n in range(50)]
bids = [Consumer(str(n), 8, 90, n) for n in range(50)]
with ThreadPoolExecutor(4) as pool:
    list(pool.map(lambda _: clear_interval(units, bids), range(24)))
try:
    os.kill(os.getpid(), signal.SIGINT)
    time.sleep(2)
except KeyboardInterrupt:
    print("interrupted")
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "interrupted\n"
