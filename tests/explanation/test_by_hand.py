"""Explanations of small markets, against values worked by hand."""

import shutil

import pytest

import carbonclear
from carbonclear.errors import InputError
from tests.explanation.conftest import HOUR, write_files

CAUSES = "SELECT cause, change_t FROM analytics.saving_causes"


def approx(expected):
    return pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("solver", ["ecos", "highs"])
def test_the_hour_of_the_docs_without_its_files(solver, run, explain, query, tmp_path):
    warehouse = tmp_path / "w.duckdb"
    run(write_files(tmp_path / "grid", HOUR), warehouse, solver=solver)
    shutil.rmtree(tmp_path / "grid")
    summary = explain(warehouse)

    assert summary.explanation.state["solver"] == solver
    assert dict(query(warehouse, CAUSES)) == approx({"demand": -14, "dispatch": -18})
    points = query(
        warehouse, "SELECT bidding_share, claimed_t, real_t FROM analytics.bidding_curve"
    )
    curve = {share: (claimed, real) for share, claimed, real in points}
    assert len(curve) == 11
    for share, expected in {0: (0, 0), 0.2: (16, 0), 0.5: (32, 22), 1: (56, 56)}.items():
        assert curve[share] == approx(expected)
    assert [list(row.values()) for row in summary.headline()] == [
        ["Demand", "−14.00", "44%"],
        ["Dispatch", "−18.00", "56%"],
        ["The study's change", "−32.00", "100%"],
    ]
    page = (summary.reports / "report.html").read_text()
    assert "by −20.00 t/h in the standard market and by −8.00 t/h in the carbon-aware" in page
    assert "mean of 40.00 $/t" in page


def test_a_study_without_a_saving_gets_no_shares(run, explain, query, tmp_path):
    """At 1 $/t the plant is assigned the wind, and nothing else changes."""
    files = HOUR | {"bids.csv": HOUR["bids.csv"].replace("35,40", "35,1")}
    run(write_files(tmp_path / "grid", files), tmp_path / "w.duckdb")
    summary = explain(tmp_path / "w.duckdb")
    assert dict(query(tmp_path / "w.duckdb", CAUSES)) == approx({"demand": 0, "dispatch": 0})
    assert {row["Share of the saving"] for row in summary.headline()} == {"–"}


def test_a_study_without_bidders_is_refused(run, explain, tmp_path):
    files = HOUR | {"bids.csv": HOUR["bids.csv"].replace("35,40", "35,0")}
    run(write_files(tmp_path / "grid", files), tmp_path / "w.duckdb")
    with pytest.raises(InputError, match="No consumer of the study 'hour' bids a carbon cost"):
        explain(tmp_path / "w.duckdb")


def day_files(settings, loads=(50,) * 24, coal_mw=200):
    """One bidder. Wind blows until noon at 25 $/MWh, so only a carbon cost prefers it to coal."""

    def series(name, values):
        rows = (f"2021,3,1,{hour},{value}\n" for hour, value in enumerate(values, 1))
        return f"Year,Month,Day,Period,{name}\n" + "".join(rows)

    return {
        "bus.csv": "Bus ID,MW Load,Area\n1,0,1\n2,50,1\n",
        "branch.csv": HOUR["branch.csv"],
        "gen.csv": "GEN UID,Bus ID,Fuel,PMax MW,Cost $/MWh\n"
        f"wind,1,Wind,100,25\ncoal,1,Coal,{coal_mw},20\n",
        "timeseries_pointers.csv": "Simulation,Category,Object,Parameter,Data File\n"
        "DAY_AHEAD,Area,1,MW Load,load.csv\nDAY_AHEAD,Generator,wind,PMax MW,wind.csv\n",
        "load.csv": series("1", loads),
        "wind.csv": series("wind", [100] * 12 + [0] * 12),
        "stores.csv": "name,bus,power_mw,energy_mwh,round_trip_efficiency,cost\nS,2,10,60,1,1\n",
        "bids.csv": "bus,utility,carbon_cost\n2,100,40\n",
        "day.toml": '[grid]\nsource = "."\n[bids]\nfile = "bids.csv"\n'
        f"[emission_factors]\nCoal = 1.0\n{settings}",
    }


FIXED = "[demand]\nflexibility = [1, 1]\n"
STORE = '[storage]\nfile = "stores.csv"\n'


def test_what_shifting_and_a_store_add(run, explain, query, tmp_path):
    """Wind saves 50 MW for 12 hours. Shifting moves 10 MW more there, and the store 60 MWh."""
    files = day_files("[demand]\ndaily_energy = [1, 1]\n" + STORE)
    run(write_files(tmp_path / "grid", files), tmp_path / "w.duckdb")
    explain(tmp_path / "w.duckdb")
    shifting, storage = query(
        tmp_path / "w.duckdb",
        "SELECT added_t, saving_without_t FROM analytics.extension_savings ORDER BY extension",
    )
    assert (shifting, storage) == (approx((120, 660)), approx((60, 720)))


def test_the_studys_infeasible_intervals_are_left_out(run, explain, query, tmp_path):
    """The first hour asks for more than there is, so wind replaces coal in only 11."""
    files = day_files(FIXED, loads=[400] + [50] * 23)
    run(write_files(tmp_path / "grid", files), tmp_path / "w.duckdb")
    summary = explain(tmp_path / "w.duckdb")
    assert dict(query(tmp_path / "w.duckdb", CAUSES)) == approx({"demand": 0, "dispatch": -550})
    assert summary.explanation.warnings() == []


def test_intervals_that_need_an_extension_are_counted(run, explain, tmp_path):
    """Coal cannot meet the last hour without the store."""
    files = day_files(FIXED + STORE, loads=[50] * 23 + [65], coal_mw=60)
    run(write_files(tmp_path / "grid", files), tmp_path / "w.duckdb")
    found = explain(tmp_path / "w.duckdb").explanation
    assert found.extensions[0]["intervals_left_out"] == 1
    assert found.warnings()[0].startswith("Without storage, the market is infeasible in 1 interval")


def test_from_python_through_prefect(run, tmp_path, capsys):
    run(write_files(tmp_path / "grid", HOUR), tmp_path / "w.duckdb", name="-it's <b>")
    study = carbonclear.explain("-it's <b>", all_days=True, warehouse=tmp_path / "w.duckdb")
    causes = dict(study.frame("saving_causes").select("cause", "change_t").rows())
    assert causes == approx({"demand": -14, "dispatch": -18})
    assert "Clearing again" in capsys.readouterr().out
    assert "Claimed and real saving" in study.charts()
