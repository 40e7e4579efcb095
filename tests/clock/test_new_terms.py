"""What losses, inflow, stores' stock, lost load and a cap add. `conftest.py` has the grid."""

import csv
from datetime import datetime

import pytest
from pytest import approx

from carbonclear.errors import RunError
from carbonclear.reporting.comparison.figures import compare_studies
from carbonclear.reporting.comparison.page import savings_table
from carbonclear.warehouse.schema import open_for_reading
from tests.commands import in_process
from tests.reporting.pages import numbers_in_row, study_page, text_of

MARCH = datetime(2021, 3, 1)
STANDARD = "WHERE market = 'standard'"
# The consumers take 80 MW behind a link, so 100 MW are sent. Green has 3/8 of the 20 MW lost.
LOSSY = {
    "bus": "B",
    "buses": "name\nA\nB\n",
    "links": "name,bus0,bus1,p_nom,efficiency,marginal_cost\nK,A,B,500,0.8,1\n",
    "weights": [2, 2],
}
# Gas runs only in the first hour. For Green's bid, the store takes 10 MW of it and gives 9 back.
LEAKY = {
    "generators-p_max_pu": ",G\n0,1\n1,0\n",
    "storage_units": "name,bus,p_nom,max_hours,standing_loss,cyclic_state_of_charge\n"
    "S,A,10,4,0.1,True\n",
}
WITH_STORES = "storage.from_grid = true\n"


def test_the_carbon_of_losses_has_its_own_column(grid, run, query, stored, tmp_path):
    summary = run(grid(MARCH, [50, None, 50], **LOSSY), stored)
    assert summary.losses().startswith("Losses in the network: 80.0 MWh in the standard market")
    output = tmp_path / "statement.csv"
    options = ("--market", "standard", "--output", output, "--warehouse", stored)
    in_process("statement", "Green", *options)
    first, _ = csv.DictReader(output.read_text(encoding="utf-8-sig").splitlines())
    expected = {"energy_mwh": 60, "losses_mwh": 15, "losses_t": 13.5, "assigned_t": 67.5}
    assert {name: float(first[name]) for name in expected} == approx(expected, rel=1e-5)
    # With its bid, Green's 37.5 MW are the wind and 27.5 MW of gas.
    assert query(stored, "SELECT claimed_t, real_t, demand_mwh FROM analytics.real_savings") == [
        approx((4 * (33.75 - 13.75), 4 * 13.75, 4 * 80), rel=1e-5)
    ]
    assert query(
        stored, f"SELECT sum(link_cost_usd) FROM analytics.interval_settlement {STANDARD}"
    ) == [approx((400,), rel=1e-5)]


def test_a_links_cost_is_no_surplus_of_its_owner(grid, sweep, query, stored):
    sweep(grid(MARCH, [50, None, 50], **LOSSY), stored, vary={"markets.carbon_tax": [5]})
    assert query(
        stored,
        f"SELECT surplus_usd_per_h FROM analytics.sweep_surplus {STANDARD} "
        "AND party IN ('transmission owner', 'links')",
    ) == [approx((0,), abs=1e-3)]


def test_inflow_is_a_fuel(grid, run, query, stored):
    reservoir = (
        "name,bus,p_nom,p_min_pu,max_hours,inflow,efficiency_dispatch,cyclic_state_of_charge\n"
        "R,A,4,0,10,8,0.8,True\n"
    )
    run(grid(MARCH, [70, 70], WITH_STORES, storage_units=reservoir), stored)
    # Its inflow could yield 6.4 MW, and it can give 4.
    assert query(
        stored,
        "SELECT generation_mwh, available_mwh, curtailed_mwh FROM analytics.generation_by_fuel "
        f"{STANDARD} AND fuel = 'Inflow'",
    ) == [approx((8, 12.8, 4.8), rel=1e-4)]
    assert query(
        stored,
        f"SELECT earnings_usd_per_mwh FROM analytics.fuel_earnings {STANDARD} AND fuel = 'Inflow'",
    ) == [approx((20,), rel=1e-4)]


def test_carbon_lost_standing_is_the_fourth_term(grid, run, query, stored):
    run(grid(MARCH, [70, 70]), stored, name="plain")
    summary = run(grid(MARCH, [70, 70], WITH_STORES, **LEAKY), stored)
    # Green has 54 t, and with its bid 10 t and then 4.5 t from the store and 11 t of coal.
    assert query(
        stored,
        "SELECT claimed_t, moved_t, left_in_stores_t, real_t FROM analytics.real_savings "
        "WHERE study = 'hand'",
    ) == [approx((28.5, 14, 0.5, 14), rel=1e-4)]
    assert "or are lost standing there, rise by 0." in summary.real_saving()
    assert "Left in stores" in text_of(study_page(stored, "hand"))
    assert "Left in stores" not in text_of(study_page(stored, "plain"))
    with open_for_reading(stored) as opened:
        found = compare_studies(opened, ["hand", "plain"])
    assert found.by_study("carbon_aware", "left_in_stores_t_per_h") == approx([0.25, 0], abs=1e-4)
    assert "Left in stores, t/h" in [row[0] for row in savings_table(found).rows]


@pytest.mark.parametrize(("cap_t", "binds_in_both"), [(150, True), (170, False)])
def test_under_a_binding_cap_bids_save_nothing(grid, run, stored, cap_t, binds_in_both):
    summary = run(grid(MARCH, [70, 70], f"markets.emission_cap = {cap_t}"), stored)
    page = study_page(stored, "hand")
    assert numbers_in_row(page, "Emissions (t/h)")[:2] == [cap_t / 2, min(cap_t / 2, 80)]
    for text in (text_of(page), summary.real_saving()):
        assert ("binds in both markets" in text) == binds_in_both


def test_lost_load_is_suggested_and_then_reported(grid, run, query, stored):
    with pytest.raises(RunError, match="set lost_load_cost"):
        run(grid(MARCH, [200, 200]), stored, name="none")
    assert "set lost_load_cost" in run(grid(MARCH, [70, 200]), stored, name="half").advice()
    summary = run(grid(MARCH, [70, 200], "demand.lost_load_cost = 1000", weights=[1, 3]), stored)
    assert summary.lost_load().startswith("Lost load: 60.0 MWh in the standard market")
    assert not summary.advice() and not summary.losses()
