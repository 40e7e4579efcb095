"""The hour that the manual works by hand comes out as its pages and its diagram say."""

from pathlib import Path

import pytest

SCENARIO = Path(__file__).parents[1] / "examples/one-hour/one-hour.toml"


@pytest.mark.long
def test_the_hour_of_the_concepts_page(run, query, tmp_path):
    warehouse = tmp_path / "w.duckdb"
    run(SCENARIO, warehouse)

    def rows(columns, view):
        found = query(warehouse, f"SELECT {columns} FROM {view} WHERE market = 'carbon_aware'")
        return {name: pytest.approx(values, abs=1e-4) for name, *values in found}

    assert rows("generator_id, dispatch_mw, carbon_adjustment, price", "results.generators") == {
        "WIND": [10, 0, 50],
        "GAS": [20, -20, 30],
        "COAL": [70, -30, 20],
    }
    assert rows("consumer_id, carbon_adjustment", "results.consumers") == {
        "Green": [0],
        "Plain": [30],
    }
    assert rows("consumer_id, payment_usd, carbon_cost_usd", "analytics.consumer_statements") == {
        "Green": [1500, 400],
        "Plain": [1400, 0],
    }
    accounts = "consumer_id, assigned_t, average_t, flow_traced_t, marginal_t, shifted_marginal_t"
    assert rows(accounts, "analytics.consumer_footprints") == {
        "Green": [10, 24, 20 * 80 / 90, 15, 13.5],
        "Plain": [70, 56, 70 * 80 / 90, 70, 66.5],
    }
