"""Choosing a solver, on machines with and without ECOS."""

import json
import subprocess
import sys

import pytest

# To Python, a module that is None is not installed.
WITHOUT_ECOS = (
    "import sys; sys.modules['ecos'] = None; from carbonclear.cli.main import main; main()"
)
NOTE = "ECOS is not installed, so Clarabel takes its place."
EMISSIONS = "SELECT emissions_t FROM results.intervals ORDER BY market"
BY_HAND = [pytest.approx((29,), abs=1e-4), pytest.approx((37,), abs=1e-4)]


def without_ecos(*arguments, cwd):
    command = [sys.executable, "-c", WITHOUT_ECOS, *arguments]
    return subprocess.run(command, capture_output=True, text=True, cwd=cwd, timeout=600)


def test_without_ecos_clarabel_clears_and_the_run_says_so(query, tmp_path):
    result = without_ecos("run", "three-bus", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert result.stdout.splitlines().count(NOTE) == 1
    warehouse = tmp_path / "warehouse/carbonclear.duckdb"
    assert query(warehouse, EMISSIONS) == BY_HAND
    ((solver, versions),) = query(warehouse, "SELECT solver, versions FROM meta.runs")
    assert solver == "clarabel"
    assert json.loads(versions).keys() & {"clarabel", "ecos"} == {"clarabel"}


@pytest.mark.parametrize("command", [["run"], ["sweep", "year", "--draws", "2"]])
def test_a_missing_ecos_is_refused_before_any_work(command, tmp_path):
    result = without_ecos(*command, "--solver", "ecos", cwd=tmp_path)
    assert result.returncode == 2
    assert result.stderr.startswith("Error: ECOS is not installed. Use the solver clarabel")
    assert list(tmp_path.iterdir()) == []


def test_a_sweep_can_use_clarabel(sweep, query, new_warehouse):
    sweep("three-bus", new_warehouse, vary={"bids.carbon_cost_scale": [0, 1]}, solver="clarabel")
    real = query(new_warehouse, "SELECT real_t FROM analytics.sweep_savings ORDER BY member")
    assert real == [pytest.approx((0,), abs=1e-4), pytest.approx((37 - 29,), abs=1e-4)]
