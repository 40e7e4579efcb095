"""A sweep's claimed, moved and real tonnes, on the three-bus market worked by hand."""

import duckdb
from pytest import approx

from carbonclear.reporting.sweep.page import render_sweep_report
from carbonclear.sweep.request import parse_vary
from carbonclear.warehouse.schema import open_for_reading
from tests.reporting.pages import table_rows, text_of

SAVINGS = (
    "SELECT claimed_t, moved_t, real_t, real_share, bidding_share "
    "FROM analytics.sweep_savings ORDER BY member"
)
# The standard market gives each consumer 37/3 t. If consumer 2 bids alone it gets 5 t of 33.
# If consumer 3 bids 10 $/t too, the two get 14 t of 29.
BY_HAND = [
    approx((22 / 3, 10 / 3, 4, 6 / 11, 1 / 3), abs=1e-4),
    approx((32 / 3, 8 / 3, 8, 3 / 4, 2 / 3), abs=1e-4),
]
VARY = ["consumers.3.carbon_cost=0,10"]


def forget_tonnes(warehouse):
    """Leave what earlier releases stored: the tonnes of the consumer whose bid is swept."""
    with duckdb.connect(warehouse) as connection:
        connection.execute("DELETE FROM results.sweep_tonnes WHERE consumer_id <> '3'")


def test_every_sweep_gives_claimed_and_moved_tonnes(sweep, query, tmp_path):
    summary = sweep("three-bus", tmp_path / "w.duckdb", vary=parse_vary(VARY))
    assert query(summary.warehouse, SAVINGS) == BY_HAND
    # All tonnes are stored, but this view is only about the consumer whose bid is swept.
    swept = "SELECT DISTINCT consumer_id FROM analytics.sweep_consumers"
    assert query(summary.warehouse, swept) == [("3",)]


def test_savings_come_from_the_detail_of_a_stored_sweep(sweep, query, tmp_path):
    summary = sweep("three-bus", tmp_path / "w.duckdb", vary=parse_vary(VARY), detail=True)
    page = (summary.reports / "sweep.html").read_text(encoding="utf-8")
    assert ["10", "67%", "10.7", "2.7", "8.0", "75%"] in table_rows(page)
    assert "were not stored" not in page
    forget_tonnes(summary.warehouse)
    assert query(summary.warehouse, SAVINGS) == BY_HAND


def test_without_tonnes_only_the_real_saving_is_given(sweep, query, tmp_path):
    summary = sweep("three-bus", tmp_path / "w.duckdb", vary=parse_vary(VARY))
    forget_tonnes(summary.warehouse)
    assert query(summary.warehouse, SAVINGS)[1] == approx((None, None, 8, None, 2 / 3))
    with open_for_reading(summary.warehouse) as opened:
        page = render_sweep_report(opened, summary.sweep)
    assert "tonnes were not stored for 2 members" in text_of(page)
    # Before carbon, welfare falls from 500 to 295 + 165 $/h.
    assert ["10", "Carbon-aware", "−21.62%", "+12.90%", "0.00%", "−8.00%"] in table_rows(page)


def test_a_sweep_of_one_bid_gives_that_consumers_surplus(sweep, tmp_path):
    # Consumer 3 values 15 MW at 18 $/MWh. At 10 $/t it pays 14 $/MWh and keeps 15 × 4 $/h.
    summary = sweep("three-bus", tmp_path / "w.duckdb", vary=parse_vary(VARY))
    rows = [list(record.values()) for record in summary.own_bid_records()]
    assert len(rows) == 2
    assert rows[1] == ["3", "10", "15.0", "9.0", "210", "60", "295"]
