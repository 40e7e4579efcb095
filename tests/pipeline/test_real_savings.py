"""Claimed, moved and real tonnes, against a case worked by hand and an independent formulation."""

from pathlib import Path

from pytest import approx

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
