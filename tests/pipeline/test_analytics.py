"""The views, against the three-bus market worked out by hand and against each other."""

import pytest

# With carbon costs 0, 15 and 10 the dispatch is 20, 10, 15 MW, and without them 20, 0, 25 MW.
THREE_BUS = {
    "SELECT emissions_t FROM analytics.consumer_emissions "
    "WHERE market = 'carbon_aware' ORDER BY consumer_id": [15, 5, 9],
    "SELECT emissions_t FROM analytics.consumer_emissions WHERE market = 'standard'": [37 / 3] * 3,
    "SELECT assigned_mw FROM analytics.assignment WHERE market = 'carbon_aware' "
    "AND assigned_mw > 1e-4 ORDER BY consumer_id, generator_id": [15, 5, 10, 15],
    "SELECT carbon_receipts_usd, congestion_rent_usd, consumer_surplus_usd + generator_surplus_usd "
    "FROM analytics.interval_settlement WHERE market = 'carbon_aware'": [15 * 5 + 10 * 9, 0, 295],
    "SELECT emissions_change_t, from_demand_t, from_dispatch_t "
    "FROM analytics.emission_change_split": [-8, 0, -8],
    "SELECT emissions_change_pct FROM analytics.yearly_averages ORDER BY market": [-800 / 37, 0],
    "SELECT median FROM analytics.change_quantiles ORDER BY metric": [-8, 0, 40],
    "SELECT intervals FROM analytics.emission_change_distribution "
    "WHERE bin_start_t <= -8 AND -8 < bin_end_t": [1],
    "SELECT price FROM analytics.prices WHERE market = 'carbon_aware' "
    "AND participant_id IN ('G3', '1')": [6, 6],
}

# Pairs of queries on the small grid that must give the same numbers.
IDENTITIES = {
    "surpluses and rent make up welfare": (
        "SELECT sum(consumer_surplus_usd + generator_surplus_usd + congestion_rent_usd) "
        "FROM analytics.interval_settlement",
        "SELECT sum(welfare_usd) FROM analytics.interval_totals",
    ),
    "the tax is 30 $/t": (
        "SELECT sum(tax_usd) FROM analytics.settlement",
        "SELECT 30 * sum(emissions_t) FROM analytics.interval_totals WHERE market = 'carbon_tax'",
    ),
    "the assignment gives each generator its dispatch": (
        "SELECT sum(assigned_mw) FROM analytics.assignment GROUP BY generator_id ORDER BY 1",
        "SELECT sum(dispatch_mw) FROM results.generators GROUP BY generator_id ORDER BY 1",
    ),
    "limits explain the rent": (
        "SELECT sum(congestion_value_usd) FROM analytics.branch_congestion WHERE branch_id = 'L4'",
        "SELECT sum(congestion_rent_usd_per_h) FROM analytics.branch_results",
    ),
    "wind above the 60 MW line is curtailed": (
        "SELECT sum(curtailed_mwh) FROM analytics.generation_by_fuel WHERE market = 'standard'",
        "SELECT sum(value_mw - 60) FROM inputs.series "
        "WHERE series_id LIKE '%WIND' AND value_mw > 60",
    ),
    "hours of the day make up the month": (
        "SELECT avg(emissions_t_per_h) FROM analytics.hour_of_day_averages",
        "SELECT avg(emissions_t_per_h) FROM analytics.monthly_averages",
    ),
    "the bins hold every changed interval": (
        "SELECT sum(intervals) FROM analytics.emission_change_distribution",
        "SELECT count(*) FROM analytics.interval_changes WHERE is_changed",
    ),
    "the standard market's price is the nodal price": (
        "SELECT sum(price) FROM analytics.prices WHERE market = 'standard'",
        "SELECT sum(standard_nodal_price) FROM analytics.prices WHERE market = 'carbon_aware'",
    ),
}


def flat(rows):
    return [float(value) for row in rows for value in row]


def test_three_bus_views(run, query, new_warehouse):
    run("three-bus", new_warehouse)
    for sql, expected in THREE_BUS.items():
        assert flat(query(new_warehouse, sql)) == pytest.approx(expected, abs=1e-4), sql


@pytest.mark.parametrize("identity", IDENTITIES)
def test_identity(identity, small_warehouse, query):
    left, right = (flat(query(small_warehouse, sql)) for sql in IDENTITIES[identity])
    assert all(left)
    assert left == pytest.approx(right, rel=1e-6)


def test_a_loss_at_a_positive_minimum_is_uplift(run, query, scenario, new_warehouse):
    scenario.write_text(
        scenario.read_text().replace("[grid]", '[grid]\nminimum_output = "enforced"')
    )
    assert run(scenario, new_warehouse).violations == 0
    # Where coal sets the price at 20 $/MWh, gas must still make 14 MW at 28 $/MWh.
    assert query(
        new_warehouse,
        "SELECT round(max(uplift_usd), 3) FROM analytics.settlement "
        "WHERE market = 'standard' AND participant_id = '3_GAS'",
    ) == [(14 * 8,)]
