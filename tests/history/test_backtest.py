"""The back-test against values worked by hand.

The standard market of the four hours, from Sunday 22:00, has coal 60, 100, 50 and 0 MW, gas 0, 20,
100 and 90 MW, the prices 30, 44, 70 and 60, and emissions of 60, 108, 90 and 36 t.
"""

import math
from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest

from carbonclear.errors import InputError
from carbonclear.sources.building.observed import observed_rows
from carbonclear.sources.read import read_source
from carbonclear.sources.readings import Assumption, Readings
from carbonclear.sources.scenario import load_scenario
from carbonclear.study.evidence import Evidence
from carbonclear.warehouse.draft import draft
from tests.pipeline.stored import change, contents, edit
from tests.reporting.pages import chart_data, study_page, table_rows, text_of
from tests.sources.helpers import dotted
from tests.sources.spoken import validated

SCORES = """
    SELECT quantity, modelled, observed, error_pct, mean_absolute_error, correlation, hours
    FROM analytics.backtest
"""
PRICE = (51, 53, -200 / 53, 5, 1048 / math.sqrt(932 * 1284), 4)
COAL = (210, 220, -1000 / 220, 10, 1100 / math.sqrt(1400 * 3800 / 3), 3)


def near(values):
    return pytest.approx(values, abs=1e-4)


def scores(query, warehouse, sql=SCORES):
    return {quantity: tuple(figures) for quantity, *figures in query(warehouse, sql)}


@pytest.fixture
def score(hours, hours_copy, query):
    """The stored study's scores against another file."""

    def against(text, **values):
        hours.with_name("observed.csv").write_text(text)
        source = read_source(load_scenario(hours).with_values(dotted(values)))
        with draft(hours_copy) as warehouse:
            Evidence(source.observed).store(warehouse, "history")
        return scores(query, hours_copy)

    return against


def series(header, first, minutes, *values, zone=""):
    start = datetime.fromisoformat(first)
    times = (start + timedelta(minutes=minutes * n) for n in range(len(values)))
    rows = [f"{time}{zone},{value}" for time, value in zip(times, values, strict=True)]
    return "\n".join([f"timestamp,{header}", *rows, ""])


def test_a_gap_leaves_its_hour_out_on_both_sides(hours_warehouse, query):
    found = scores(query, hours_warehouse)
    assert (found["price"], found["Coal"]) == (near(PRICE), near(COAL))
    assert found["Gas"][:4] == near((210, 200, 5, 7.5))


def test_odd_and_even_weeks_are_scored_apart(hours_warehouse, query):
    by_weeks = (
        "SELECT weeks, modelled, observed, mean_absolute_error, correlation, hours "
        "FROM analytics.backtest_weeks WHERE quantity = 'Coal' AND weeks <> 'all'"
    )
    assert scores(query, hours_warehouse, by_weeks) == {
        "odd": near((160, 150, 5, 1, 2)),
        "even": near((50, 70, 20, None, 1)),
    }


def test_shorter_steps_are_averaged_and_a_partial_hour_is_left_out(score):
    quarters = [40, 60, 45, 55, 100, 100, 90, 110, 70, 70, 70, 70, 5, "n/e", 5, 5]
    assert score(series("Coal", "2021-01-10 22:00", 15, *quarters)) == {"Coal": near(COAL)}
    energies = [20, 30, 50, 50, 30, 40, 1]
    assert score(series("coal (MWh)", "2021-01-10 22:00", 30, *energies)) == {"Coal": near(COAL)}


def test_longer_steps_are_compared_with_the_models_mean(score):
    # The model has 84 and 63 t/h. The periods before and after are not in the study.
    found = score(series("CO2 (t)", "2021-01-10 20:00", 120, 999, 160, 140, 999))
    assert found == {"emissions": near((294, 300, -2, 5.5, 1, 4))}
    # Of periods from 21:00, only that from 23:00 is whole.
    found = score(series("emissions (t/h)", "2021-01-10 21:00", 120, 999, 90, 999))
    assert found == {"emissions": near((198, 180, 10, 9, None, 2))}


def test_other_time_zones(score, hours):
    prices = (34, 40, 80, 58)
    assert score(series("price", "2021-01-10 17:00", 60, *prices, zone="-05:00")) == {
        "price": near(PRICE)
    }
    # Hours that start on the half hour have these means over the study's.
    halves = series("price", "2021-01-11 03:00", 60, 30, 38, 42, 118, -2, zone="+05:30")
    assert score(halves) == {"price": near(PRICE)}
    load = hours.with_name("load.csv")
    load.write_text(
        load.read_text().replace("timestamp", "timestamp,time zone").replace(":00", ":00,CET")
    )
    assert score(series("price", "2021-01-10 21:00", 60, *prices, zone="Z")) == {
        "price": near(PRICE)
    }


def test_a_long_table_on_a_local_clock(score):
    hours = ["10.01.2021 23:00", "11.01.2021 00:00", "11.01.2021 01:00"]
    rows = [f"{hour};Steinkohle;{mw},0" for hour, mw in zip(hours, (50, 100, 70), strict=True)]
    rows += [f"{hour};Wind;1,5" for hour in hours]
    layout = {"zone": "Europe/Berlin", "rename": {"Steinkohle": "Coal"}}
    settings = {f"columns__observed__{key}": value for key, value in layout.items()}
    assert score("\n".join(["timestamp;type;MW", *rows]), **settings) == {"Coal": near(COAL)}


def test_the_hour_that_repeats_in_autumn_counts_twice(hours):
    hours.with_name("observed.csv").write_text(
        "timestamp,price\n"
        + "".join(f"2021-10-31 0{hour}:00,{n}\n" for n, hour in enumerate((1, 2, 2, 3)))
    )
    scenario = load_scenario(hours).with_values({"columns.observed.zone": "Europe/Berlin"})
    utc = [datetime(2021, 10, 30, 23) + timedelta(hours=n) for n in range(4)]
    clock = pl.DataFrame({"interval_start": utc, "length_h": 1.0})
    assert observed_rows(read_source(scenario).observed, clock)["value"].to_list() == [0, 1, 2, 3]


def test_names_map_series_to_fuels_and_add_them_up(score):
    text = series("Unit A [GW],Unit B,Fossil,DE", "2021-01-10 22:00", 60, *["0.03,20,70,34"] * 2)
    names = {"Unit A [GW]": "coal", "Unit B": "Coal", "Fossil": "Gas+Coal", "DE": "price"}
    found = score(text, columns__observed__rename=names)
    assert {name: figures[:2] for name, figures in found.items()} == {
        "Coal": near((160, 100)),
        "Coal + Gas": near((180, 140)),
        "price": near((37, 34)),
    }


def test_weights_count_and_infeasible_intervals_do_not(hours_copy, query):
    hour = "UPDATE results.intervals SET {} WHERE hour(interval_start) = {}"
    change(hours_copy, hour.format("duration_h = 2", 22))
    change(hours_copy, hour.format("status = 'infeasible'", 1))
    # As if the hours were 30, 30, 44, 70 against 34, 34, 40, 80.
    correlation = 1222 / math.sqrt(1067 * 1476)
    assert scores(query, hours_copy)["price"] == near((43.5, 47, -350 / 47, 5.5, correlation, 4))


@pytest.mark.parametrize("seed", range(5))
def test_any_step_and_offset_gives_the_mean_of_the_minutes(seed):
    random, midnight = np.random.default_rng(seed), datetime(2021, 1, 1)
    step, offset = int(random.choice([5, 15, 25, 60])), int(random.integers(60))
    values = np.where(random.random(90) < 0.05, np.nan, random.normal(50, 30, 90))
    starts = [midnight + timedelta(minutes=offset + step * n) for n in range(90)]
    readings = Readings("f", pl.DataFrame({"interval_start": starts, "price": values}), step)
    hours = [midnight + timedelta(hours=n) for n in range(12)]
    found = observed_rows([readings], pl.DataFrame({"interval_start": hours, "length_h": 1.0}))
    by_minute = np.r_[[np.nan] * offset, values.repeat(step), [np.nan] * 720][:720]
    means = zip(hours, by_minute.reshape(12, 60).mean(axis=1), strict=True)
    expected = {hour: mean for hour, mean in means if not np.isnan(mean)}
    assert expected and dict(found["interval_start", "value"].rows()) == pytest.approx(expected)


def test_months_and_days_have_their_own_lengths(hours):
    hours.with_name("observed.csv").write_text(
        "date,Coal (GWh)\n2021-01-01,74.4\n2021-02-01,67.2\n2021-03-01,74.3\n2021-04-01,72\n"
    )
    scenario = load_scenario(hours).with_values({"time.zone": "Europe/Berlin"})
    (readings,) = read_source(scenario).observed
    assert readings.frame["Coal"].to_list() == near([100] * 4)  # March lacks an hour


def test_a_new_file_clears_nothing_again(run, hours, hours_copy, query):
    before = contents(hours_copy, "history")
    edit(hours.with_name("observed.csv"), ",,90", ",30,90")
    hours.write_text(hours.read_text() + 'scored_weeks = "even"\n')
    summary = run(hours, hours_copy)
    assert summary.intervals_solved == 0
    assert scores(query, hours_copy)["Coal"][:2] == near((210, 250))
    after = contents(hours_copy, "history")
    assert {table for table in after if after[table] != before[table]} == {"inputs.observed"}
    page = (summary.reports / "report.html").read_text()
    first = next(row for row in table_rows(page) if row[:1] == ["Coal (MWh)"])
    assert first[1:3] == ["50", "100"]

    hours.write_text(hours.read_text().partition("[observed]")[0])
    assert run(hours, hours_copy).intervals_solved == 0
    assert scores(query, hours_copy) == {}


def test_the_report_shows_it(hours_warehouse):
    page = study_page(hours_warehouse, "history")
    rows = table_rows(page)
    assert ["Coal (MWh)", "210", "220", "−4.5%", "10.0", "MW", "0.83", "3"] in rows
    assert ["Price (mean, €/MWh)", "51.00", "53.00", "−3.8%", "5.00", "€/MWh", "0.96", "4"] in rows
    (curve,) = chart_data(page, "Price duration curve")
    at = [row["price"] for row in curve["rows"] if row["share"] in (10, 50, 60, 100)]
    assert at == near([80, 58, 40, 34, 70, 60, 44, 30])
    (line,) = chart_data(page, "Coal, observed and modelled")
    assert [row["value"] for row in line["rows"]] == near([50, 100, 70, 60, 100, 50])
    (bars,) = chart_data(page, "Observed and modelled generation")
    assert [row["energy"] for row in bars["rows"]] == near([220, 210, 200, 210])


def test_a_sources_assumptions_reach_the_report(hours_copy):
    with draft(hours_copy) as warehouse:
        Evidence((), (Assumption("Gas", "It is <dear>.", "A guess"),)).store(warehouse, "history")
    page = study_page(hours_copy, "history")
    assert ["Gas", "It is <dear>.", "A guess"] in table_rows(page)
    assert "Back-test" not in text_of(page)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (series("Coal,Peat", "2021-01-10 22:00", 60, *["1,1"] * 4), "1 series is not compared"),
        (series("Coal", "2021-01-10 22:00", 60, 1, "-", 1), "Coal: 2 h of 4 h"),
        (series("Coal", "2020-01-10 22:00", 60, 1, 1), "nothing in it can be compared"),
        (series("CO2", "2021-01-10 22:00", 30, 1, 1), "read as t/h, though a row lasts 30"),
        (series("Coal", "2021-01-10 22:00", 60, 1, 1, zone="Z"), "converted to UTC"),
    ],
    ids=["unknown", "gaps", "other-year", "no-unit", "zone"],
)
def test_what_is_left_out_or_assumed_is_said(hours, text, said):
    hours.with_name("observed.csv").write_text(text)
    assert said in validated(hours).warnings


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (series("Peat", "2021-01-10 22:00", 60, 1, 1), r"after a fuel \(Coal, Gas\)"),
        (series("Coal", "2021-01-10 22:00", 60, 1, "x"), "line 3: 'x'"),
        (series("Coal", "2021-01-10 22:00", 60, 1, 1) + "2021-01-10 23:00,2\n", "line 4"),
        ("timestamp,Coal\n2021-01-10 22:00,1\nsoon,2\n2021-01-11 00:00,1\n", "line 3: 'soon'"),
    ],
    ids=["no-series", "word", "repeat", "time"],
)
def test_a_bad_file_is_refused(hours, text, said):
    hours.with_name("observed.csv").write_text(text)
    with pytest.raises(InputError, match=said):
        validated(hours)
