"""Claimed, moved and real tonnes, against a case worked by hand and an independent formulation."""

from pathlib import Path

from pytest import approx

from carbonclear.reporting.comparison.figures import compare_studies
from carbonclear.warehouse.schema import open_for_reading

BIDS = Path(__file__).parents[1] / "reference" / "bids.csv"


def test_three_buses_by_hand(run, query, new_warehouse):
    # Each consumer takes 15 MW. The standard market shares 37 t equally. With carbon costs of
    # 0, 15 and 10 $/t the consumers get 15, 5 and 9 t.
    run("three-bus", new_warehouse)
    (row,) = query(
        new_warehouse,
        """
        SELECT
            claimed_t, moved_t, real_t, real_share, bidding_share,
            standard_carbon_cost_at_bids_usd, carbon_cost_at_bids_usd
        FROM analytics.real_savings
        """,
    )
    assert row == approx((32 / 3, 8 / 3, 8, 0.75, 2 / 3, 25 * 37 / 3, 165), abs=1e-4)


def test_a_week_matches_the_reference(run, query, new_warehouse):
    run("year", new_warehouse, bids=BIDS, first_day="2020-04-06", last_day="2020-04-12")
    (row,) = query(new_warehouse, "SELECT claimed_t, moved_t, real_t FROM analytics.real_savings")
    assert row == approx((153_322, 153_322 - 76_641, 76_641), rel=1e-4)


def test_the_summary_and_a_comparison_by_hand(run, tmp_path, new_warehouse):
    summary = run("three-bus", new_warehouse)
    assert "So 75% of the claimed saving is real." in summary.real_saving()
    # Utility is 810 $/h in both markets, and generation costs 310 and 350 $/h.
    assert [row["Welfare before carbon $/h"] for row in summary.headline()] == ["500", "460"]
    assert [row["Generation MWh/h"] for row in summary.headline()] == ["45.0", "45.0"]

    # If consumer 2 bids alone, it gets 5 t of 33.
    bids = tmp_path / "alone.csv"
    bids.write_text("bus,utility,carbon_cost\n1,18,0\n2,18,15\n3,18,0\n")
    run("three-bus", new_warehouse, name="alone", bids=bids)
    with open_for_reading(new_warehouse) as opened:
        found = compare_studies(opened, ["three-bus", "alone"])
    expected = {
        "claimed_t_per_h": [32 / 3, 22 / 3],
        "moved_t_per_h": [8 / 3, 10 / 3],
        "real_t_per_h": [8, 4],
        "real_share_pct": [75, 600 / 11],
        "bidding_share_pct": [200 / 3, 100 / 3],
    }
    for column, values in expected.items():
        assert found.by_study("carbon_aware", column) == approx(values, abs=1e-3), column
