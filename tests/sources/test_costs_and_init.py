"""Costs that vary by interval, and the folder that `init` writes."""

from datetime import datetime

import pytest

from carbonclear.errors import InputError
from carbonclear.study.ranges import stored_ranges
from tests.commands import in_process
from tests.grids import write_small_grid
from tests.sources.helpers import CASE, cleared
from tests.sources.spoken import validated


def with_costs(folder, header, cheap, dear):
    """Gas burns 7 MMBTU/MWh, and coal costs 20 $/MWh. Gas is cheap before noon."""
    scenario = write_small_grid(folder, days=1)
    rows = "".join(f"2021-03-01 {h:02}:00,{cheap if h < 12 else dear}\n" for h in range(24))
    (folder / "costs.csv").write_text(f"timestamp,{header}\n{rows}")
    scenario.write_text(
        scenario.read_text().replace("[bids]", 'marginal_costs = "costs.csv"\n[bids]')
    )
    return scenario


@pytest.mark.parametrize(("header", "cheap", "dear"), [("3_GAS", -7, 35), ("NG ($/MMBTU)", -1, 5)])
def test_a_cost_or_a_fuel_price_changes_the_merit_order(tmp_path, header, cheap, dear):
    reading = validated(with_costs(tmp_path, header, cheap, dear), demand__flexibility=[1, 1])
    outcome = cleared(reading.inputs)
    coal, gas, _ = outcome.dispatch_mw.T
    assert (gas[:12] > coal[:12]).all() and (gas[12:] < coal[12:]).all() and reading.warnings == ""
    cost = 20 * coal.sum() - 7 * gas[:12].sum() + 35 * gas[12:].sum()
    assert outcome.totals().generation_cost_usd.sum() == pytest.approx(cost)


def test_checks_and_ranges_follow_the_costs(run, tmp_path):
    warehouse = tmp_path / "w.duckdb"
    assert "whole cost" in run(with_costs(tmp_path, "NG", 7, 35), warehouse).warnings[0].outcome
    ranges = in_process(
        "ranges", "--at", "2021-03-01 01:00", "--market", "standard", "--warehouse", warehouse
    )
    assert ranges.returncode == 0
    found = stored_ranges(warehouse, interval_start=datetime(2021, 3, 1, 1), market="standard")
    assert found.dispatch_mw["3_GAS"][0] > found.dispatch_mw["1_COAL"][1]


def test_a_fuel_price_needs_a_heat_rate(tmp_path):
    with pytest.raises(InputError, match="5_WIND has no heat rate"):
        validated(with_costs(tmp_path, "Wind ($/GJ)", 1, 2))


@pytest.mark.parametrize("workbook", [[], ["--workbook"]])
def test_init_writes_a_folder_that_runs_and_overwrites_nothing(run, tmp_path, workbook):
    (tmp_path / "tiny.m").write_text(CASE.replace("'ng'", "'Peat \"A\"'"))
    done = in_process("init", "tiny.m", *workbook, cwd=tmp_path)
    assert 'factors: Peat "A"' in done.stdout and "random bids" in done.stdout
    scenario = tmp_path / "scenario.toml"
    assert any("Peat" in w.describe() for w in run(scenario, tmp_path / "w.duckdb").warnings)
    scenario.write_text(
        edited := scenario.read_text().replace('# "Peat \\"A\\"" = ?', '"Peat \\"A\\"" = 1.1')
    )
    assert validated(scenario).row("generators", "G2")["emission_factor"] == 1.1
    assert "exists" in in_process("init", "tiny.m", cwd=tmp_path).stderr
    assert scenario.read_text() == edited
