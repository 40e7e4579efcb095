"""The report's real savings and fuels, on a day of half hours worked by hand.

One bus has 10 MW of wind (free), 100 MW of coal (20 $/MWh, 1 t/MWh) and 100 MW of gas (30 $/MWh,
0.5 t/MWh). Green takes 30 MW and bids 40 $/t, and Plain takes 70 MW.

The standard market runs the wind and 90 MW of coal at a price of 20, so Green has 27 t/h and Plain
63. With the bid, Green pays 50 $/MWh for gas with its carbon, against 60 for coal. It takes the
wind and 20 MW of gas, which is 10 t/h, and Plain takes 70 MW of coal. The wind earns Green's 50.
"""

import pytest
from pytest import approx

from carbonclear.reporting.savings import describe_saving
from carbonclear.reporting.study.fuel_colours import fuel_colours
from tests.reporting.pages import chart_data, numbers_in_row, table_rows, text_of

FILES = {
    "bus.csv": "Bus ID,MW Load,Area\n1,100,1\n",
    "branch.csv": "UID,From Bus,To Bus,X,Cont Rating\n",
    "gen.csv": "GEN UID,Bus ID,Fuel,PMax MW,Cost $/MWh\n"
    "W,1,Wind,10,0\nC,1,Coal,100,20\nG,1,NG,100,30\n",
    "load.csv": "Year,Month,Day,Period,1\n" + "".join(f"2021,3,1,{n},0\n" for n in range(1, 49)),
    "timeseries_pointers.csv": "Simulation,Category,Object,Parameter,Data File\n"
    "DAY_AHEAD,Area,1,MW Load,load.csv\n",
    "bids.csv": "consumer,bus,utility,carbon_cost,max_mw\n"
    "Load,1,100,0,\nGreen,1,100,40,30\nPlain,1,100,0,70\n",
    "hand.toml": 'grid.source = "."\nbids.file = "bids.csv"\nmarkets.carbon_tax = 10\n'
    "emission_factors = { Coal = 1.0, NG = 0.5 }\n",
}


@pytest.fixture(scope="module")
def summary(run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("by-hand")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    return run(folder / "hand.toml", folder / "w.duckdb")


@pytest.fixture(scope="module")
def page(summary):
    return (summary.reports / "report.html").read_text(encoding="utf-8")


def test_the_top_gives_claimed_moved_and_real_tonnes_and_no_cause(page):
    text = text_of(page)
    assert (
        "take 30% of the standard market's energy. The tonnes assigned to them fall by 17.0 t/h, "
        "everyone else's rise by 7.0 t/h, and the system's emissions fall by 10.0 t/h. "
        "So 59% of the claimed saving is real."
    ) in text
    assert "carbonclear explain hand" in text and "comes from" not in text


def test_welfare_is_compared_on_one_basis(page):
    # Generation costs 1,800 $/h, and 2,000 with the bid. The tax of 10 $/t changes no dispatch.
    assert numbers_in_row(page, "Welfare before carbon ($/h)") == [8200, 8000, -2.44, 8200, 0]
    # Green values its 27 and 10 t/h at 40 $/t.
    assert "7,120 $/h in the standard market and 7,600 $/h in the carbon-aware" in text_of(page)


def test_earnings_by_fuel(summary, page, query):
    rows = query(
        summary.warehouse,
        "SELECT generation_mwh, earnings_usd_per_mwh, earnings_change_usd_per_mwh "
        "FROM analytics.fuel_earnings WHERE market <> 'standard' ORDER BY market, fuel",
    )
    with_bids = [(70 * 24, 20, 0), (20 * 24, 30, None), (10 * 24, 50, 30)]
    # The tax raises the price to 30 $/MWh, of which coal keeps 20.
    with_tax = [(90 * 24, 20, 0), (0, None, None), (10 * 24, 30, 10)]
    assert rows == [approx(row, abs=1e-3) for row in with_bids + with_tax]
    assert ["Wind", "20.00", "50.00", "+30.00"] in table_rows(page)
    assert ["NG", "–", "30.00", "–"] in table_rows(page)
    assert ["Coal", "90.0", "70.0", "−20.0"] in table_rows(page)


def test_generation_is_stacked_by_fuel(summary, page, query):
    def first_hour(title):
        (data,) = chart_data(page, title)
        assert len(data["rows"]) == 24 * 3
        return [(row["fuel"], row["mw"], row["high"]) for row in data["rows"][:3]]

    aware = [("Coal", 70, 70), ("NG", 20, 90), ("Wind", 10, 100)]
    assert first_hour("Generation in the carbon-aware market") == aware
    assert first_hour("The difference") == [("Coal", -20, -20), ("NG", 20, 20), ("Wind", 0, 20)]
    assert query(
        summary.warehouse,
        "SELECT DISTINCT round(generation_change_mwh, 3) FROM analytics.interval_fuels "
        "WHERE market = 'carbon_aware' AND fuel = 'Coal'",
    ) == [(-10,)]


@pytest.mark.parametrize(
    ("claimed", "moved", "ending"),
    [
        (10, 10, "change by less than 0.1 t/h. So none of the claimed saving is real."),
        (10, 12, "emissions rise by 2.0 t/h. So none of the claimed saving is real."),
        (10, -2, "emissions fall by 12.0 t/h. So the real saving is larger than the claimed one."),
        (-1, -3, "everyone else's fall by 3.0 t/h, and the system's emissions fall by 2.0 t/h."),
    ],
)
def test_unusual_savings_in_words(claimed, moved, ending):
    real = claimed - moved
    saving = {"claimed_t": claimed, "moved_t": moved, "real_t": real, "hours": 1}
    saving |= {"bidding_share": 0.2, "real_share": real / claimed if claimed > 0 else None}
    assert describe_saving(saving).endswith(ending)


def test_fuels_of_one_kind_or_none_get_different_colours():
    fuels = ["CCGT", "OCGT", "onwind", "offwind", "a", "b", "c", "d", "e"]
    assert len(set(fuel_colours(fuels))) == len(fuels)
