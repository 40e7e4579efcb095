"""With stores, contracts and regions, the savings are still those of consumers' own tonnes."""

import pytest
from pytest import approx


@pytest.mark.parametrize("market", ["carbon_aware", "carbon_tax"])
def test_savings_agree_with_each_consumers_statement(market, full_warehouse, query):
    # Consumer 2 bids no carbon cost, and consumers 3 and 4 do.
    falls = dict(
        query(
            full_warehouse,
            "SELECT consumer_id, sum(if(market = 'standard', assigned_t, -assigned_t)) "
            "FROM analytics.consumer_statements WHERE market IN ('standard', ?) GROUP BY ALL",
            market,
        )
    )
    (found,) = query(
        full_warehouse,
        "SELECT claimed_t, moved_t, real_t FROM analytics.real_savings WHERE market = ?",
        market,
    )
    assert all(abs(tonnes) > 1 for tonnes in found)
    assert found == approx((falls["3"] + falls["4"], -falls["2"], sum(falls.values())), abs=0.01)
