"""Rolling windows through the pipeline: steering, resuming, extending and correcting."""

from datetime import datetime, timedelta

import pytest

from carbonclear.sources.read import read_source
from carbonclear.study import rolling
from carbonclear.study.batch import clear_batch
from carbonclear.study.request import request_for
from carbonclear.study.run import start_run
from carbonclear.study.spool import Spool
from tests.pipeline.stored import change, edit, totals

# One town of 100 MW. G1 is wind at no cost, G2 coal at 20 $/MWh and 1 t/MWh, G3 gas at 60 and 0.4.
GRID = """function mpc = town
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [1 3 100 0 0 0 1 1 0 230 1 1.1 0.9; 2 1 0 0 0 0 1 1 0 230 1 1.1 0.9];
mpc.gen = [2 0 0 0 0 1 100 1 200 0; 1 0 0 0 0 1 100 1 70 0; 1 0 0 0 0 1 100 1 200 0];
mpc.branch = [1 2 0 0.1 0 0 0 0 0 0 1 -360 360];
mpc.gencost = [2 0 0 2 0 0; 2 0 0 2 20 0; 2 0 0 2 60 0];
"""
STORE = 'storage.file = "stores.csv"\nstorage.cycle = "study"\n'
ROLLING = "time.window_days = 1\n"


def write_town(folder, wind_by_day, settings):
    """Each day has four intervals of six hours, with the same wind in all."""
    starts = [datetime(2024, 1, 1) + timedelta(hours=6 * n) for n in range(4 * len(wind_by_day))]
    wind = (f"{start},{wind_by_day[n // 4]}\n" for n, start in enumerate(starts))
    files = {
        "town.m": GRID,
        "wind.csv": "timestamp,G1\n" + "".join(wind),
        "load.csv": "timestamp,factor\n" + "".join(f"{start},1\n" for start in starts),
        "factors.csv": "generator,emission_factor\nG1,0\nG2,1\nG3,0.4\n",
        "bids.csv": "bus,utility,carbon_cost\n1,300,10\n",
        "stores.csv": "name,bus,power_mw,energy_mwh,round_trip_efficiency\nLake,1,50,9000,1\n",
        "town.toml": 'grid.source = "town.m"\ngrid.load_profile = "load.csv"\n'
        'grid.availability = "wind.csv"\ngrid.emission_factors_file = "factors.csv"\n'
        f'bids.file = "bids.csv"\ndemand.flexibility = [1, 1]\n{settings}',
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder / "town.toml"


def sums(query, warehouse, column):
    sql = (
        f"SELECT sum({column}) FROM analytics.interval_totals GROUP BY market ORDER BY market DESC"
    )
    return [value for (value,) in query(warehouse, sql)]


def violations(query, warehouse):
    return query(warehouse, "SELECT check_name FROM checks.summary WHERE violations > 0")


SEASON = [130, 130, 40, 40, 0, 0]


@pytest.mark.parametrize(
    "windows", [ROLLING, "time.window_days = 4\n", 'time.window_days = "all"\n']
)
def test_a_guide_keeps_spare_wind_for_the_calm_days(run, query, tmp_path, windows):
    # Two days spare 30 MW of wind. The last two need 30 MW of gas, which that just replaces, and
    # it must not go on the coal between. So only coal runs: 60 MW for two days and 70 for two.
    run(write_town(tmp_path, SEASON, STORE + windows), tmp_path / "w.duckdb")
    coal_mwh = 48 * 60 + 48 * 70
    assert sums(query, tmp_path / "w.duckdb", "generation_cost_usd") == pytest.approx(
        [20 * coal_mwh] * 2, abs=1
    )
    assert violations(query, tmp_path / "w.duckdb") == []


@pytest.mark.parametrize("windows", [ROLLING, 'time.window_days = "all"\n'])
def test_a_cap_is_met_at_its_price(run, query, tmp_path, windows):
    # Three calm days would emit 72 × (70 + 30 × 0.4) = 5,904 t. Each MWh of gas in place of coal
    # costs $40 and saves 0.6 t, so 900 t less cost $60,000 on top of 72 × (1,400 + 1,800).
    run(
        write_town(tmp_path, [0, 0, 0], "markets.emission_cap = 5004\n" + windows),
        tmp_path / "w.duckdb",
    )
    assert sums(query, tmp_path / "w.duckdb", "emissions_t") == pytest.approx([5004] * 2, abs=0.01)
    assert sums(query, tmp_path / "w.duckdb", "generation_cost_usd") == pytest.approx(
        [290_400] * 2, abs=1
    )
    prices = (
        "SELECT DISTINCT round(cap_price, 2) FROM results.emission_cap WHERE market = 'standard'"
    )
    assert query(tmp_path / "w.duckdb", prices) == [(66.67,)]


def test_a_killed_run_resumes_to_the_same_days(run, query, tmp_path, monkeypatch):
    monkeypatch.setattr(rolling, "_DAYS_A_BATCH", 2)
    scenario = write_town(tmp_path, SEASON, STORE + ROLLING)
    run(scenario, tmp_path / "whole.duckdb")
    request = request_for(scenario, warehouse=tmp_path / "w.duckdb")
    with start_run(request, "killed") as killed:
        rounds = rolling.plan_days(killed, read_source(request.scenario)).rounds(killed)
        for _ in range(2):
            Spool(killed.work_folder).keep(clear_batch(*next(rounds)))
    assert run(scenario, tmp_path / "w.duckdb").intervals_solved == 8
    assert totals(tmp_path / "w.duckdb", "town") == pytest.approx(
        totals(tmp_path / "whole.duckdb", "town"), abs=0.01
    )
    assert violations(query, tmp_path / "w.duckdb") == []


def test_a_correction_clears_the_days_that_it_changes(run, query, tmp_path, monkeypatch):
    monkeypatch.setattr(rolling, "_DAYS_A_BATCH", 1)
    warehouse = tmp_path / "w.duckdb"
    run(write_town(tmp_path, SEASON, STORE + ROLLING), warehouse)
    # A little more wind on a day of coal leaves the lake as it was.
    assert (
        run(
            write_town(tmp_path, [130, 130, 45, 40, 0, 0], STORE + ROLLING), warehouse
        ).intervals_solved
        < 20
    )
    # Half of the second day's spare wind goes. Coal has 10 MW to spare on the fourth day and 15 on
    # the third, which refills it, so coal makes up the 15 MW × 24 h and still no gas runs.
    summary = run(write_town(tmp_path, [130, 115, 45, 40, 0, 0], STORE + ROLLING), warehouse)
    assert 8 <= summary.intervals_solved <= 20
    coal_mwh = 24 * (55 + 60 + 70 + 70 + 15)
    assert sums(query, warehouse, "generation_cost_usd") == pytest.approx(
        [20 * coal_mwh] * 2, abs=1
    )
    assert violations(query, warehouse) == []


@pytest.mark.parametrize("windows", [ROLLING, 'time.window_days = "all"\n'])
def test_an_extended_study_has_no_hole_and_closes_its_cycle(run, query, tmp_path, windows):
    scenario, warehouse = write_town(tmp_path, SEASON, STORE + windows), tmp_path / "w.duckdb"
    run(scenario, warehouse, last_day="2024-01-02")
    assert run(scenario, warehouse, first_day="2024-01-06").cleared_intervals == 24
    net = "SELECT sum(charge_mw - discharge_mw) FROM results.storage GROUP BY market"
    assert query(warehouse, net) == [(pytest.approx(0, abs=1e-3),)] * 2
    assert violations(query, warehouse) == []


def test_a_store_passes_an_infeasible_day_by(run, query, tmp_path):
    scenario = write_town(tmp_path, SEASON, STORE + ROLLING + "time.look_ahead_days = 1\n")
    edit(tmp_path / "load.csv", "2024-01-03 06:00:00,1", "2024-01-03 06:00:00,4.5")
    summary = run(scenario, tmp_path / "w.duckdb")
    assert summary.infeasible == {"demand above supply": 4}
    assert violations(query, tmp_path / "w.duckdb") == []


def test_regions_and_a_contract_roll_too(run, tmp_path):
    claims = 'delivery.regions = "bus"\ncontracts.file = "contracts.csv"\n'
    (tmp_path / "contracts.csv").write_text("consumer,generator,share\n1,G2,0.5\n")
    summary = run(write_town(tmp_path, SEASON, STORE + ROLLING + claims), tmp_path / "w.duckdb")
    assert summary.violations == 0
    assert "without these regions" in (summary.reports / "report.html").read_text()


def test_a_sweep_rolls_as_a_run_does(run, sweep, query, tmp_path):
    scenario = write_town(tmp_path, SEASON, STORE + ROLLING)
    assert not sweep(scenario, tmp_path / "w.duckdb", vary={"storage.scale": [0, 1]}).failed_checks
    costs = "SELECT generation_cost_usd_per_h FROM analytics.sweep_members "
    costs += "WHERE market = 'standard' ORDER BY member"
    with_lake = 20 * (60 + 70) / 3
    assert [cost for (cost,) in query(tmp_path / "w.duckdb", costs)] == pytest.approx(
        [with_lake + 60 * 30 / 3, with_lake], abs=0.01
    )


def test_one_store_may_charge_another_with_clean_power(run, query, tmp_path):
    # A gust spares 100 MW for six hours, of which each store can take half. While the town
    # sleeps, the battery passes its energy on, to be empty for the second gust.
    scenario = write_town(tmp_path, [0, 0], STORE + 'time.window_days = "all"\n')
    (tmp_path / "stores.csv").write_text(
        "name,bus,power_mw,energy_mwh,round_trip_efficiency\nBattery,1,150,300,1\nSlow,1,50,9000,1\n"
    )
    for hour in ("00", "12"):
        edit(tmp_path / "wind.csv", f"01-01 {hour}:00:00,0", f"01-01 {hour}:00:00,200")
    for hour in ("06", "18"):
        edit(tmp_path / "load.csv", f"01-01 {hour}:00:00,1", f"01-01 {hour}:00:00,0")
    run(scenario, warehouse := tmp_path / "w.duckdb")
    # All 1,200 MWh of spare wind reach the second day, which then needs 1,200 MWh of coal.
    assert sums(query, warehouse, "generation_cost_usd") == pytest.approx([20 * 1200] * 2, abs=1)
    assert violations(query, warehouse) == []
    change(warehouse, "UPDATE results.pool_prices SET carbon_adjustment = 5 WHERE is_stored")
    assert query(warehouse, "SELECT DISTINCT rule FROM checks.recharges") == [
        ("no gain from more or less recharge ($/MWh)",)
    ]
    change(warehouse, "UPDATE results.recharges SET recharge_mw = -recharge_mw")
    assert {("recharges",), ("feasibility",)} <= set(violations(query, warehouse))
