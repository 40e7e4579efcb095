"""Pages of studies that are not a feasible year on a map."""

from datetime import date
from itertools import pairwise

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from carbonclear.reporting.study.layout import lay_out
from tests.browser import chromium, visiting
from tests.grids import write_small_grid
from tests.reporting.pages import chart_data, numbers_in_row, text_of


def drawn_page(summary, least_charts):
    report = summary.reports / "report.html"
    with chromium() as browser, visiting(browser, report) as visit:
        visit.assert_sound(least_charts)
    return report.read_text(encoding="utf-8")


def test_a_snapshot_without_coordinates(run, tmp_path):
    page = drawn_page(run("three-bus", tmp_path / "w.duckdb"), least_charts=9)
    # The paper's table has 37 t without carbon costs and 29 t with these.
    assert "cut emissions by 21.6%" in page
    assert "2000" not in text_of(page).partition("Settings and versions Setting")[0]
    assert "the layout only shows connections" in page


def test_two_years_with_infeasible_hours(run, query, tmp_path):
    scenario = write_small_grid(tmp_path / "grid", start=date(2021, 12, 31))
    scenario.write_text(scenario.read_text() + "[demand]\nscale = 2\n")
    summary = run(scenario, tmp_path / "w.duckdb")
    page = drawn_page(summary, least_charts=15)

    ((feasible, paid),) = query(
        summary.warehouse,
        """
        SELECT count(DISTINCT interval_start) AS hours, sum(price * demand_mw) / hours
        FROM results.consumers WHERE market = 'standard'
        """,
    )
    assert 0 < feasible < 48
    assert "Infeasible, and left out" in page and f"over {feasible} hours" in page
    assert numbers_in_row(page, "Consumers pay")[0] == pytest.approx(paid, abs=0.51)
    years = chart_data(page, "Change in emissions by day and hour")
    assert [year["rows"][0]["day"] for year in years] == ["2021-12-31", "2022-01-01"]
    assert sum(len(year["rows"][0]["hour"]) for year in years) == feasible


def test_one_bus_with_five_minute_intervals_that_never_change(run, tmp_path):
    periods = "".join(f"2021,3,1,{period},50\n" for period in range(1, 289))
    files = {
        "bus.csv": "Bus ID,MW Load,Area\n1,50,1\n",
        "branch.csv": "UID,From Bus,To Bus,X,Cont Rating\n",
        "gen.csv": "GEN UID,Bus ID,Fuel,PMax MW,Cost $/MWh\nG,1,NG,100,10\n",
        "load.csv": "Year,Month,Day,Period,1\n" + periods,
        "timeseries_pointers.csv": "Simulation,Category,Object,Parameter,Data File\n"
        "REAL_TIME,Area,1,MW Load,load.csv\n",
        "bids.csv": "bus,utility,carbon_cost\n1,70,5\n",
        "one.toml": '[grid]\nsource = "."\nseries = "real-time"\n[bids]\nfile = "bids.csv"\n',
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    page = drawn_page(run(tmp_path / "one.toml", tmp_path / "w.duckdb"), least_charts=8)
    assert "leave emissions, cost and generation unchanged" in page
    assert "288 5-minute intervals" in page and "This grid has no branches" in page
    # The consumer takes 1.2 × 50 MW of gas at 10 $/MWh, and its carbon costs 5 × 0.6042 $/MWh.
    assert numbers_in_row(page, "Emissions (t/h)")[0] == pytest.approx(60 * 0.6042, abs=0.05)
    assert numbers_in_row(page, "Consumers pay") == [600, 781, 181]


@pytest.mark.parametrize("side", [5, 45])
def test_the_layout_unfolds_a_square_mesh(side):
    buses = np.arange(side**2).reshape(side, side)
    branches = [pair for rows in (buses, buses.T) for row in rows for pair in pairwise(row)]
    true_places = np.column_stack(np.divmod(buses.ravel(), side))
    assert np.corrcoef(pdist(lay_out(side**2, branches)), pdist(true_places))[0, 1] > 0.95


def test_the_layout_separates_leaves_and_islands():
    distances = squareform(pdist(lay_out(7, [(0, 1), (0, 2), (0, 3), (4, 5)])))
    assert distances[~np.eye(7, dtype=bool)].min() > 0.2 * distances[0, 1]
