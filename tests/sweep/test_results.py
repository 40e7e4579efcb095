"""What a sweep stores, against plain runs and against a market worked by hand."""

import pytest

from tests.browser import PHONE, chromium, visiting

NAME = "<b>it's</b> [a] sweep"
METRICS = (
    "emissions_t_per_h, generation_cost_usd_per_h, generation_mwh_per_h, welfare_usd_per_h, "
    "emissions_change_pct, generation_cost_change_pct, generation_change_pct, welfare_change_pct, "
    "changed_intervals, intervals"
)


@pytest.fixture(scope="module")
def swept(sweep, drawn, tmp_path_factory):
    vary = {"bids.carbon_cost_scale": [1, 2], "markets.carbon_tax": [10, 80]}
    warehouse = tmp_path_factory.mktemp("swept") / "swept.duckdb"
    return sweep(drawn, warehouse, name=NAME, draws=3, vary=vary)


def test_a_member_equals_a_plain_run_with_the_other_solver(swept, drawn, run, query, tmp_path):
    scenario, plain = tmp_path / "plain.toml", tmp_path / "plain.duckdb"
    scenario.write_text(
        f"grid.source = '{drawn.parent}'\nbids.seed = 2\nbids.carbon_cost_scale = 2\n"
        "markets.carbon_tax = 80\n"
    )
    run(scenario, plain, solver="ecos")
    expected = query(plain, f"SELECT {METRICS} FROM analytics.yearly_averages ORDER BY market")
    found = query(
        swept.warehouse,
        f"SELECT {METRICS} FROM analytics.sweep_members "
        "WHERE seed = 2 AND point = ? ORDER BY market",
        "bids.carbon_cost_scale=2 markets.carbon_tax=80",
    )
    assert found == [pytest.approx(row, abs=1e-3) for row in expected]


def test_shared_markets_are_cleared_once_and_every_member_is_checked(swept, query):
    assert (swept.state["members"], swept.clearings_made) == (12, 3 + 6 + 6)
    feasibility = "SELECT count(*) FROM analytics.sweep_verdicts WHERE check_name = 'feasibility'"
    assert query(swept.warehouse, feasibility) == [(12 * 3,)]
    assert swept.state["violations"] == 0 < swept.state["audited_solves"]
    assert query(swept.warehouse, "SELECT count(*) FROM results.generators") == [(0,)]


def test_spreads_are_those_of_the_draws(swept, query):
    where = (
        "WHERE market = 'carbon_aware' AND point = 'bids.carbon_cost_scale=1 markets.carbon_tax=10'"
    )
    (low,), (middle,), (high,) = query(
        swept.warehouse, f"SELECT emissions_t_per_h FROM analytics.sweep_members {where} ORDER BY 1"
    )
    (spread,) = query(
        swept.warehouse,
        f"SELECT mean, p05, median, p75 FROM analytics.sweep_spreads {where} AND metric = ?",
        "emissions_t_per_h",
    )
    assert low < middle < high
    assert spread == pytest.approx(
        ((low + middle + high) / 3, 0.9 * low + 0.1 * middle, middle, (middle + high) / 2)
    )


def test_the_page_draws_offline_and_keeps_the_name_as_text(swept):
    with chromium() as browser, visiting(browser, swept.reports / "sweep.html", PHONE) as visit:
        visit.assert_sound(least_charts=3)
        assert NAME in visit.text


def test_the_equivalent_tax_and_who_pays_worked_by_hand(sweep, query, tmp_path):
    # Two loads of 50 MW, coal at 10 $/MWh and 1 t/MWh, wind at 30. Bidding 40 $/t, one load takes
    # wind at 30, which halves emissions. A tax of 10 leaves them at 100 t and one of 50 ends them,
    # so half-way is 30. Those taxes raise the price by 10 and 20, and collect 1,000 and nothing.
    files = {
        "bus.csv": "Bus ID,MW Load,Area\n1,50,1\n2,50,1\n",
        "branch.csv": "UID,From Bus,To Bus,X,Cont Rating\nL,1,2,0.1,500\n",
        "gen.csv": "GEN UID,Bus ID,Fuel,PMax MW,Fuel Price $/MMBTU,Output_pct_0,HR_avg_0\n"
        "A,1,Coal,200,1,1,10000\nB,1,Wind,200,3,1,10000\n",
        "bids.csv": "bus,utility,carbon_cost\n1,99,0\n2,99,40\n",
        "two.toml": "grid.source = '.'\ngrid.series = 'none'\nbids.file = 'bids.csv'\n"
        "demand.flexibility = [1, 1]\nemission_factors.Coal = 1\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    scenario, warehouse = tmp_path / "two.toml", tmp_path / "two.duckdb"
    tax = "SELECT equivalent_tax, lower_tax, upper_tax FROM analytics.sweep_equivalent_tax"

    sweep(scenario, warehouse, vary={"markets.carbon_tax": [10]})
    assert query(warehouse, tax) == [(None, None, None)]
    summary = sweep(scenario, warehouse, vary={"markets.carbon_tax": [10, 50, 70]})
    assert summary.clearings_made == 2
    assert query(warehouse, tax) == [(30, 10, 50)]
    gains = "SELECT party, [bids_gain_usd_per_h, tax_gain_usd_per_h] FROM analytics.sweep_who_pays"
    assert dict(query(warehouse, gains)) == {
        "carbon-agnostic consumers": [0, -750],
        "consumers with a carbon cost": [-1000, -750],
        "clean generators": [0, 0],
        "emitting generators": [0, 0],
        "transmission owner": [0, 0],
        "carbon manager or tax office": [0, 500],
    }
