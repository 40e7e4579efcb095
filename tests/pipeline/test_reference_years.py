"""Whole years of RTS-GMLC against values from an independent formulation."""

import csv
from pathlib import Path

import pytest

REFERENCE = Path(__file__).parents[1] / "reference"
TOTALS = ["emissions_t", "generation_cost_usd", "generation_mwh", "welfare_usd"]
# Means per hour in the carbon-aware and the standard market, changed hours, hours with a rise.
YEARS = {
    "year": (
        [1734.749, 57460.908, 4555.733, 158948.912],
        [2251.542, 66740.677, 4987.052, 185434.597],
        (7586, 0),
    ),
    "paper-year": (
        [2755.053, 62530.916, 7534.882, 283983.616],
        [2849.742, 64486.683, 7665.733, 318002.370],
        (2775, 1),
    ),
}


OTHERS = [("year", "highs"), ("paper-year", "ecos"), ("paper-year", "highs")]


@pytest.mark.parametrize(
    ("scenario", "solver"),
    [("year", "ecos"), *(pytest.param(*case, marks=pytest.mark.long) for case in OTHERS)],
)
def test_a_year_matches_the_reference(scenario, solver, run, query, new_warehouse):
    summary = run(scenario, new_warehouse, bids=REFERENCE / "bids.csv", solver=solver)
    assert (summary.intervals_solved, summary.violations, summary.audited_solves) == (8784, 0, 24)
    assert all(v.rows_checked for v in summary.verdicts if v.check_name.endswith("ordering"))

    columns = ", ".join(TOTALS)
    stored = query(
        new_warehouse, f"SELECT market, interval_start, {columns} FROM analytics.interval_totals"
    )
    stored = {(market, str(start)): values for market, start, *values in stored}
    with (REFERENCE / f"{scenario}-sample.csv").open() as sample:
        rows = list(csv.DictReader(sample))
    assert len(rows) == 288
    for row in rows:
        expected = [float(row[total]) for total in TOTALS]
        assert stored[row["market"], row["interval_start"]] == pytest.approx(expected, abs=0.01)

    *means, changed = YEARS[scenario]
    per_hour = ", ".join(f"{total}_per_h" for total in TOTALS)
    averages = query(
        new_warehouse, f"SELECT {per_hour} FROM analytics.yearly_averages ORDER BY market"
    )
    assert [list(row) for row in averages] == [pytest.approx(row, abs=0.01) for row in means]
    assert query(
        new_warehouse,
        "SELECT count(*) FILTER (is_changed), count(*) FILTER (emissions_rise) "
        "FROM analytics.interval_changes",
    ) == [changed]
    assert query(new_warehouse, "SELECT mode(solver) FROM results.intervals") == [(solver,)]
    assert new_warehouse.stat().st_size < 150e6
    if scenario == "year":
        savings = query(new_warehouse, "SELECT claimed_t, real_t FROM analytics.real_savings")
        assert savings == [pytest.approx((9_513_323, 4_539_506), rel=1e-3)]


@pytest.mark.long
def test_enforced_minimums_make_636_hours_infeasible(run, query, tmp_path, new_warehouse):
    scenario = tmp_path / "enforced.toml"
    scenario.write_text('[grid]\nminimum_output = "enforced"\nexclude_fuels = []\n')
    summary = run(scenario, new_warehouse, solver="highs")
    assert sum(summary.infeasible.values()) == 636
    assert (
        query(
            new_warehouse, "SELECT intervals, infeasible_intervals FROM analytics.yearly_averages"
        )
        == [(8784 - 636, 636)] * 2
    )


def test_five_minute_intervals_scale_energy_and_money(run, query, tmp_path, new_warehouse):
    scenario = tmp_path / "fast.toml"
    scenario.write_text('[grid]\nseries = "real-time"\nhvdc = true\n')
    day = "2020-07-01"
    summary = run(scenario, new_warehouse, solver="highs", first_day=day, last_day=day)
    assert (summary.cleared_intervals, summary.source_intervals) == (288, 105_408)
    ((energy, power, paid, price_times_power),) = query(
        new_warehouse,
        """
        SELECT
            (SELECT sum(generation_mwh) FROM analytics.interval_totals),
            sum(demand_mw),
            (SELECT sum(consumer_payments_usd) FROM analytics.interval_settlement),
            sum(price * demand_mw)
        FROM results.consumers
        """,
    )
    assert (energy, paid) == pytest.approx((power / 12, price_times_power / 12))
    assert (
        query(new_warehouse, "SELECT round(hours, 6) FROM analytics.yearly_averages") == [(24,)] * 2
    )
    assert query(
        new_warehouse, "SELECT max(abs(flow_mw)) FROM results.branches WHERE branch_id = 'DC1'"
    ) == [(100,)]
