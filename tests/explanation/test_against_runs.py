"""Explanations against reference values, and against whole runs of the variants' own scenarios."""

from pathlib import Path

import numpy as np
import pytest

from carbonclear.discovery import plugins
from carbonclear.explanation.extensions import SWITCHES
from carbonclear.inputs import EXTENSION_TABLES
from tests.extensions.conftest import write_everything
from tests.grids import write_small_grid

BIDS = Path(__file__).parents[1] / "reference" / "bids.csv"
SAVING = "SELECT claimed_t, real_t FROM analytics.real_savings WHERE study = ? AND market = ?"


def test_the_reference_week(run, explain, tmp_path):
    week = {"first_day": "2020-04-06", "last_day": "2020-04-12"}
    run("year", tmp_path / "w.duckdb", bids=BIDS, solver="highs", **week)
    causes = explain(tmp_path / "w.duckdb").explanation.causes
    assert {name: row["value_t"] for name, row in causes.items()} == pytest.approx(
        {"demand": -38_517, "demand_first": -44_658, "demand_last": -32_377, "dispatch": -38_124},
        rel=1e-3,
    )


def test_every_extension_has_a_switch():
    # Costs that vary are data, windows only say how days clear, and a study that sheds load would
    # be infeasible without it.
    switched = {switch.table for switch in SWITCHES}
    switched |= {table for plugin in plugins() for table in plugin.tables[1:]}
    switched.add("ac_branches")  # it goes with ac_buses
    assert switched == set(EXTENSION_TABLES) - {"cost_series", "windows", "lost_load"}


def test_an_extension_is_off_as_in_a_scenario_without_it(run, explain, query, tmp_path):
    warehouse, scenario = tmp_path / "w.duckdb", write_everything(tmp_path / "grid", days=1)
    whole = scenario.read_text()
    run(scenario, warehouse, name="all", solver="highs")
    found = explain(warehouse).explanation
    without = {row["extension"]: row["saving_without_t"] for row in found.extensions}
    edits = {
        "storage": ('file = "stores.csv"', ""),
        "shifting": ("daily_energy", "flexibility"),
        "ramping": ("ramping = true\nramp_scale = 0.25", ""),
        "contracts": ('file = "contracts.csv"', ""),
        "regions": ('regions = "regions.csv"', ""),
    }
    expected = {}
    for extension, edit in edits.items():
        scenario.write_text(whole.replace(*edit))
        run(scenario, warehouse, name=extension, solver="highs")
        expected[extension] = query(warehouse, SAVING, extension, "carbon_aware")[0][1]
    assert without == pytest.approx(expected, abs=0.1)
    assert found.warnings() == []


def test_reserves_are_off_as_in_a_scenario_without_them(run, explain, query, tmp_path):
    warehouse, scenario = tmp_path / "w.duckdb", write_small_grid(tmp_path, days=1)
    run(scenario, warehouse, name="without", solver="highs")
    (tmp_path / "own.csv").write_text(
        "product,direction,minutes,requirement_mw,units\nSpin,up,10,100,NG\n"
    )
    scenario.write_text(scenario.read_text() + '[reserves]\nfile = "own.csv"\n')
    run(scenario, warehouse, name="with", solver="highs")
    (found,) = explain(warehouse).explanation.extensions
    without, with_them = (
        query(warehouse, SAVING, s, "carbon_aware")[0][1] for s in ("without", "with")
    )
    assert (found["extension"], found["saving_without_t"]) == ("reserves", pytest.approx(without))
    assert abs(with_them - without) > 1


def test_a_point_of_the_curve_is_a_study_with_those_bids(run, explain, query, tmp_path):
    """Buses 3 and 4 have 90 and 50 MW at 45 and 30 $/t, so bus 2 bids 5,550 / 140."""
    warehouse, scenario = tmp_path / "w.duckdb", write_small_grid(tmp_path / "grid", days=1)
    run(scenario, warehouse, solver="highs")
    point = explain(warehouse).explanation.curve[7]
    rows = [
        f"{bus}a,{bus},0.7,{utility},{cost}\n{bus}b,{bus},0.3,{utility},0\n"
        for bus, utility, cost in ((2, 70, 5550 / 140), (3, 65, 45), (4, 45, 30))
    ]
    (tmp_path / "grid/bids.csv").write_text("name,bus,share,utility,carbon_cost\n" + "".join(rows))
    run(scenario, warehouse, name="split", solver="highs")
    (expected,) = query(warehouse, SAVING, "split", "carbon_aware")
    assert (point["claimed_t"], point["real_t"]) == pytest.approx(expected, abs=0.01)


def test_a_sample_gives_the_regression_estimate(run, explain, query, tmp_path):
    warehouse = tmp_path / "w.duckdb"
    run(write_small_grid(tmp_path / "grid", days=10), warehouse, solver="highs")
    sampled = explain(warehouse, sample_days=5).explanation
    assert [day.day for day in sampled.state["sampled_days"]] == [2, 4, 6, 8, 10]
    assert sampled.coverage().startswith("5 of the study's 10 days")
    exact = explain(warehouse, sample_days=None).explanation

    def daily(value, source):
        sql = f"SELECT sum({value}) FROM analytics.{source} GROUP BY starts_at::DATE ORDER BY "
        return np.ravel(query(warehouse, sql + "starts_at::DATE"))

    saving = daily("standard_emissions_t - emissions_t", "explained_intervals")
    demand = daily("value_t", "explanation_figures WHERE figure = 'demand'")
    # A line through the sample, read at the mean saving of all days.
    x, y = saving[1::2] - saving.mean(), demand[1::2]
    line, covariance = np.polyfit(x, y, 1, cov=True)
    residual_variance = np.sum((y - np.polyval(line, x)) ** 2) / 3
    error = 10 * np.sqrt(covariance[1, 1] - residual_variance / 10)
    found = sampled.causes["demand"]
    assert (found["value_t"], found["standard_error_t"]) == pytest.approx((10 * line[1], error))
    assert error > 0.1
    found = exact.causes["demand"]
    assert (found["value_t"], found["standard_error_t"]) == pytest.approx((demand.sum(), 0))


@pytest.mark.long
def test_commitment_with_fixed_demand_saves_by_dispatch_alone(run, explain, query, tmp_path):
    warehouse, scenario = tmp_path / "w.duckdb", write_small_grid(tmp_path / "grid", days=4)
    settings = "[demand]\nflexibility = [1, 1]\n[generators]\ncommitment = true\n"
    scenario.write_text(scenario.read_text() + settings + "commitment_gap = 0.000001\n")
    run(scenario, warehouse, name="units", solver="highs")
    found = explain(warehouse, sample_days=3).explanation
    ((_, real_t),) = query(warehouse, SAVING, "units", "carbon_aware")
    assert real_t > 100
    assert found.causes["demand"]["value_t"] == pytest.approx(0, abs=0.1)
    assert found.causes["dispatch"]["value_t"] == pytest.approx(-real_t, abs=0.1)
    assert [row["extension"] for row in found.extensions] == ["commitment"]
    assert "starts with the units that were on in the study" in found.warnings()[-1]
