import subprocess
import sys
from pathlib import Path

import duckdb
import numpy as np
import polars as pl
import pytest

from tests.sources.helpers import cleared, inputs_of

EXAMPLE = Path(__file__).parents[2] / "examples/data-centre"
SCENARIO = EXAMPLE / "data-centre.toml"


def merit_order_emissions(least_gas_mw: float) -> float:
    """The day's tonnes when hydro runs first, then coal, then gas."""
    fossil_mw = 320 * pl.read_csv(EXAMPLE / "load.csv")["factor"].to_numpy() + 100 - 40
    gas_mw = np.maximum(fossil_mw - 300, least_gas_mw)
    return float((fossil_mw - gas_mw + 0.4 * gas_mw).sum())


@pytest.mark.long
def test_the_data_centre_moves_sixty_megawatts_from_coal_to_gas(tmp_path):
    warehouse = tmp_path / "example.duckdb"
    command = [Path(sys.executable).with_name("carbonclear"), "run", SCENARIO]
    run = subprocess.run([*command, "--warehouse", warehouse], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    with duckdb.connect(warehouse, read_only=True) as connection:
        tonnes = connection.sql(
            "SELECT market, sum(emissions_t) FROM analytics.interval_totals "
            "WHERE study = 'data-centre' GROUP BY market"
        ).fetchall()
    expected = {"standard": merit_order_emissions(0), "carbon_aware": merit_order_emissions(60)}
    assert dict(tonnes) == pytest.approx(expected)


def test_a_bid_below_the_cost_of_switching_changes_no_emissions():
    outcome = cleared(inputs_of(SCENARIO, bids__carbon_cost_scale=13 / 40), "carbon_aware")
    assert outcome.totals().emissions_t.sum() == pytest.approx(merit_order_emissions(0))
