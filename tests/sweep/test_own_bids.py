"""One consumer's bid as a sweep key, and the screen for misreports."""

import pytest

from carbonclear.errors import InputError
from carbonclear.study.request import request_for
from carbonclear.sweep.request import parse_vary
from carbonclear.sweep.screen import gains, plan_screen
from carbonclear.warehouse.schema import open_for_reading
from tests.steps import without_prefect


def test_consumer_three_of_the_papers_example(sweep, query, tmp_path):
    vary = parse_vary(["consumers.3.carbon_cost=0,10,25"])
    summary = sweep("three-bus", tmp_path / "w.duckdb", vary=vary)
    aware = "WHERE market = 'carbon_aware' ORDER BY member"
    welfare = query(
        summary.warehouse, f"SELECT welfare_usd_per_h FROM analytics.sweep_members {aware}"
    )
    assert [value for (value,) in welfare] == pytest.approx([405, 295, 235])
    own = "SELECT energy_mwh_per_h, assigned_t_per_h, emissions_t_per_h "
    own += f"FROM analytics.sweep_consumers {aware}"
    assert query(summary.warehouse, own)[1:] == [pytest.approx((15, 9, 29)), (0, 0, 20)]
    assert "everyone else" in (summary.reports / "sweep.html").read_text()


def test_an_unknown_consumer_or_field_is_refused(sweep, tmp_path):
    with pytest.raises(InputError, match="no consumer '33'"):
        sweep("three-bus", tmp_path / "w.duckdb", vary={"consumers.33.utility": [1, 2]})
    with pytest.raises(InputError, match=r"consumers\.NAME\.carbon_cost"):
        sweep("three-bus", tmp_path / "w.duckdb", vary={"consumers.3.colour": [1, 2]})


def screened(folder, cheap_mw):
    """Cheap power costs 10 $/MWh and dear power 50. Big wants 60 MW and Tiny 1 MW, both at 60."""
    files = {
        "bus.csv": "Bus ID,MW Load\n1,0\n2,0",
        "branch.csv": "UID,From Bus,To Bus,X,Cont Rating\nL,1,2,0.1,999",
        "gen.csv": f"GEN UID,Bus ID,Fuel,PMax MW,Cost $/MWh\nA,1,NG,{cheap_mw},10\nB,1,NG,99,50",
        "bids.csv": "consumer,bus,utility,carbon_cost,max_mw\nBig,2,60,0,60\nTiny,2,60,1,1",
        "s.toml": 'grid.source = "."\ngrid.series = "none"\nbids.file = "bids.csv"',
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    request = request_for(folder / "s.toml", warehouse=folder / "w.duckdb", solver="highs")
    plan = plan_screen(request, [], largest=2, days=1)
    without_prefect(plan.sweep)
    with open_for_reading(request.warehouse) as opened:
        return {row["consumer_id"]: row for row in gains(opened, plan).to_dicts()}


def test_a_consumer_who_sets_the_price_gains_and_a_tiny_one_does_not(tmp_path):
    # Truthful, Big keeps (60 − 50) × 60. Bidding 30, it gets 49 MW at 30 and keeps 30 × 49.
    # A carbon cost of 60 $/t does better: it gets 49 MW at 60 − 60 × 0.6042 before carbon.
    found = screened(tmp_path, cheap_mw=50)
    assert list(found) == ["Big", "Tiny"]
    assert found["Big"]["gain_usd_per_h"] == pytest.approx(60 * 0.6042 * 49 - 600, abs=0.5)
    assert found["Big"]["emissions_change_t_per_h"] == pytest.approx(-11 * 0.6042, abs=0.02)
    assert found["Tiny"]["gain_usd_per_h"] == 0


def test_a_tie_in_prices_is_no_market_power(tmp_path):
    # Cheap supply meets demand exactly, so any price from 10 to 50 clears.
    assert [row["gain_usd_per_h"] for row in screened(tmp_path, cheap_mw=61).values()] == [0, 0]
