"""Intervals that stand for different numbers of hours. `conftest.py` works the grid by hand."""

from datetime import datetime

import numpy as np
import pytest
from pytest import approx

from carbonclear.errors import InputError
from carbonclear.reporting.comparison.figures import compare_studies
from carbonclear.warehouse.connection import connect
from carbonclear.warehouse.definitions import SCHEMAS, needed_for
from carbonclear.warehouse.schema import open_for_reading
from tests.reporting.pages import chart_data, study_page, text_of

MARCH = datetime(2021, 3, 1)
# The first day stands for three, and the second for itself.
TWO_DAYS = {"loads": [70] * 24 + [90] * 24, "weights": [3] * 24 + [1] * 24, "lengths": [1] * 48}
SEGMENTS = {"loads": [{0: 70, 6: 90, 8: 70}.get(hour) for hour in range(24)], "weights": [6, 2, 16]}
HOURS = [70] * 6 + [90] * 2 + [70] * 16
STANDARD = "WHERE market = 'standard'"


def test_weighted_days(grid, run, query, stored):
    run(grid(MARCH, **TWO_DAYS), stored)
    expected = {
        f"hours, emissions_t_per_h FROM analytics.yearly_averages {STANDARD}": (96, 93.75),
        "claimed_t, moved_t, real_t FROM analytics.real_savings": (1614, 774, 840),
        f"mean_nodal_price FROM analytics.bus_averages {STANDARD}": (22.5,),
        # Coal keeps nothing on the first day, and 10 $/MWh on the second.
        f"mean_power_mw, surplus_usd_per_h FROM analytics.participant_averages {STANDARD} "
        "AND participant_id = 'C'": (92.5, 250),
        f"generation_mwh, emissions_t FROM analytics.generation_by_fuel {STANDARD} "
        "AND fuel = 'NG'": (240, 120),
        f"mean_demand_mw FROM analytics.demand_by_hour {STANDARD} "
        "AND hour_of_day = 5 AND NOT bids_carbon_cost": (75,),
        "sum(energy_mwh), sum(payment_usd), sum(assigned_t) FROM analytics.consumer_statements "
        f"{STANDARD} AND consumer_id = 'Green'": (2880, 64_800, 72 * 27 + 24 * 26.25),
        f"sum(energy_mwh) FROM analytics.consumer_sources {STANDARD} AND fuel = 'Wind'": (960,),
        f"sum(consumer_payments_usd) FROM analytics.interval_settlement {STANDARD}": (230_400,),
        f"sum(pool_t) FROM analytics.residual_mix {STANDARD}": (9000,),
        "mean, median, p75, p95 FROM analytics.change_quantiles "
        "WHERE metric = 'emissions_change_t'": (-8.75, -10, -8.75, -5),
        "intervals, share_pct FROM analytics.emission_change_distribution WHERE bin_start_t < -9": (
            24,
            75,
        ),
        "emissions_change_t_per_h FROM analytics.hourly_emission_changes "
        "WHERE day = '2021-03-01' AND hour_of_day = 0": (-10,),
    }
    for select, row in expected.items():
        assert query(stored, f"SELECT {select}") == [approx(row, rel=1e-5)], select

    page = study_page(stored, "hand")
    assert "over 48 intervals" in text_of(page) and "stand for 96 hours" in text_of(page)
    (bins,) = (data for data in chart_data(page, "Emissions") if "hours" in data["rows"][0])
    assert [row["hours"] for row in bins["rows"]] == [72, 24]


def test_a_sweep_of_weighted_days(grid, sweep, query, stored):
    sweep(grid(MARCH, **TWO_DAYS), stored, vary={"markets.carbon_tax": [5]})
    assert query(
        stored, "SELECT hours, claimed_t, moved_t, real_t FROM analytics.sweep_savings"
    ) == [approx((96, 1614, 774, 840), rel=1e-5)]


def test_segments_compare_with_the_hours_that_they_stand_for(grid, run, stored):
    run(grid(MARCH, **SEGMENTS), stored, name="segments")
    run(grid(MARCH, HOURS + [90] * 24), stored, name="hours")
    run(grid(MARCH, HOURS, weights=[7] * 24, lengths=[1] * 24), stored, name="week")
    with open_for_reading(stored) as opened:
        found = compare_studies(opened, ["segments", "hours"])
        with pytest.raises(InputError, match="with the same weights"):
            compare_studies(opened, ["week", "hours"])
    assert "the 24 hours that all share" in found.coverage
    assert found.by_study("standard", "emissions_t_per_h") == approx([91.25] * 2, rel=1e-5)
    assert found.by_study("standard", "from_NG_mwh_per_h") == approx([20 / 24] * 2, rel=1e-4)
    assert "'hours' has 48 hours" in found.cautions[0]


@pytest.mark.parametrize("seed", range(5))
def test_quantiles_are_those_of_repeated_intervals(seed):
    random = np.random.default_rng(seed)
    changes = random.integers(-5, 6, 1 + 6 * seed).astype(float)
    copies = np.append(1, random.integers(1, 9, 6 * seed))
    with connect(None, read_only=False) as warehouse:
        for schema in SCHEMAS:
            warehouse.execute(f"CREATE SCHEMA {schema}")
        warehouse.execute(
            """
            CREATE TABLE analytics.changes_by_metric AS
            SELECT
                's' AS study, 'm' AS market, 't' AS metric, unnest($starts) AS interval_start,
                unnest($changes) AS change, unnest($copies) / 12 AS duration_h
            """,
            starts=list(range(len(changes))),
            changes=changes.tolist(),
            copies=copies.tolist(),
        )
        warehouse.execute(needed_for(["analytics.change_quantiles"])[-1].statement)
        (row,) = warehouse.rows("SELECT p05, p25, median, p75, p95 FROM analytics.change_quantiles")
    expected = np.quantile(np.repeat(changes, copies), [0.05, 0.25, 0.5, 0.75, 0.95])
    assert list(row.values()) == approx(expected, abs=1e-9)
