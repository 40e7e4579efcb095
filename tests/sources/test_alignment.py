"""Several series files in one scenario: their clocks, their steps and their `[columns]`."""

import re
import tomllib
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from carbonclear.errors import InputError
from carbonclear.sources.scenario import Scenario, load_scenario
from tests.sources.helpers import inputs_of, write_case
from tests.sources.published import JULY, lines
from tests.sources.spoken import validated


def rows(header, minutes, values):
    return lines(
        header, *(f"{JULY + timedelta(minutes=n * minutes)},{v}" for n, v in enumerate(values))
    )


@pytest.fixture
def study(tmp_path):
    def write(load, units=None, **settings):
        (tmp_path / "load.csv").write_text(load)
        if units:
            (tmp_path / "units.csv").write_text(units)
            settings["grid__availability"] = tmp_path / "units.csv"
        return write_case(tmp_path, grid__load_profile=tmp_path / "load.csv", **settings)

    return write


def available(scenario):
    return inputs_of(scenario).series["max/G1"].to_list()


LOAD = rows("timestamp,total_mw", 60, [50, 50])
IN_PST = rows("Datetime (PST),total_mw", 60, [50, 50])


def test_a_coarser_series_is_held(study):
    scenario = study(rows("timestamp,total_mw", 30, [50] * 4), rows("timestamp,G1", 60, [7, 9]))
    reading = validated(scenario)
    assert reading.inputs.series["max/G1"].to_list() == [7, 7, 9, 9]
    assert "units.csv: each value is held for the 2 intervals" in reading.warnings


def test_a_finer_series_is_averaged(study):
    assert available(study(LOAD, rows("timestamp,G1", 20, [1, 2, 6, 10, 10, 40]))) == [3, 20]
    # 40 minutes of 3 and 20 of 6, and then 20 of 6 and 40 of 9.
    assert available(study(LOAD, rows("timestamp,G1", 40, [3, 6, 9]))) == [4, 8]


@pytest.mark.parametrize(
    ("new", "message"),
    [
        ("", "1 missing from 2023-07-18 01:00"),
        ("2023-07-18 01:15:00,\n", "line 7: empty"),
        ("2023-07-18 01:00:00,5\n", "line 7: 2023-07-18 01:00 is a repeat"),
    ],
)
def test_an_average_hides_no_fault(study, new, message):
    text = rows("timestamp,G1", 15, range(8)).replace("2023-07-18 01:15:00,5\n", new)
    with pytest.raises(InputError, match=message):
        validated(study(LOAD, text))


def test_files_in_two_zones_are_aligned(study):
    reading = validated(study(IN_PST, rows("Datetime (UTC),G1", 60, range(24))))
    assert reading.inputs.series["interval_start", "max/G1"].row(0) == (JULY, 8)
    assert "moved by -8 h" in reading.warnings and "22 intervals lie outside" in reading.warnings


def test_zones_half_an_hour_apart_share_each_hour(study):
    assert available(study(IN_PST, rows("Time (UTC+05:30),G1", 60, range(24)))) == [13.5, 14.5]


def test_the_same_hours_in_two_zones_are_not_one_clock(study):
    with pytest.raises(InputError, match=r"(?s)in UTC, and those of load.csv are in PST.*needs"):
        inputs_of(study(IN_PST, rows("Datetime (UTC),G1", 60, [1, 2])))


def test_a_file_without_a_zone_is_doubted_until_the_scenario_gives_one(study):
    units = rows("timestamp,G1", 60, range(3))
    assert "state no zone" in validated(study(IN_PST, rows("timestamp,G1", 60, [1, 2]))).warnings
    assert available(study(IN_PST, units, columns__availability__zone="America/Los_Angeles")) == [
        1,
        2,
    ]


def test_the_grid_says_which_of_two_columns_names_the_loads(study):
    text = lines("timestamp,zone,load_area,mw", f"{JULY},1,1,30", f"{JULY},2,2,45")
    assert inputs_of(study(text)).series.drop("interval_start").to_dicts() == [
        {"load/1": 30, "load/2": 45}
    ]


def test_one_long_file_serves_two_keys(study, tmp_path):
    text = lines("timestamp,name,value", f"{JULY},total_mw,30", f"{JULY},G1,45")
    found = inputs_of(study(text, grid__availability=tmp_path / "load.csv")).series
    assert found["load/total", "max/G1"].row(0) == (30, 45)


def test_a_section_is_read_from_toml_and_an_idle_one_is_named(study, tmp_path):
    study(lines("at,area,kwh", *(f"2023-07-18 0{h}:00,{a},9000" for h in "01" for a in "NS")))
    (tmp_path / "s.toml").write_text(
        '[grid]\nsource = "tiny.m"\nload_profile = "load.csv"\n[columns.inflow]\nzone = "UTC"\n'
        '[columns.load_profile]\ntime = "at"\nrename = { N = "area 1", S = "area 2" }\n'
    )
    reading = validated(load_scenario(tmp_path / "s.toml"))
    assert reading.inputs.series["load/2"].to_list() == [9, 9]
    assert "[columns.inflow]" in reading.warnings and "[columns.load" not in reading.warnings


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("columns.load.time", r"as in \[columns.load_profile\]"),
        ("columns.load_profile.tz", "takes time, name, value"),
        ("columns.load_profile.zone", "zone = 'x': expected a time zone"),
        ("columns.load_profile.unit", "unit = 'x': expected a unit"),
    ],
)
def test_a_wrong_setting_is_refused(key, message):
    with pytest.raises(InputError, match=message):
        Scenario().with_values({key: "x"})


def test_only_settings_that_are_set_tell_studies_apart():
    plain = Scenario()
    zoned = plain.with_values({"columns.observed.zone": "UTC"})
    assert zoned.settings().keys() - plain.settings().keys() == {"columns.observed.zone"}
    assert not any(key.startswith("columns") for key in plain.settings())
    assert Scenario.model_validate(zoned.model_dump(mode="json")) == zoned


def test_a_price_for_each_mwh_is_no_energy(study, tmp_path):
    prices = rows("timestamp,unit,price_per_mwh", 30, ["G1,40", "G1,44"])
    (tmp_path / "costs.csv").write_text(prices)
    load = rows("timestamp,total_mw", 30, [50, 50])
    found = inputs_of(study(load, grid__marginal_costs=tmp_path / "costs.csv")).series
    assert found["cost/G1"].to_list() == [40, 44]


def test_the_manuals_file_gives_its_table(study):
    page = (Path(__file__).parents[2] / "docs/series-files.md").read_text(encoding="utf-8")
    text, section = (re.search(f"(?s)```{kind}\n(.*?)```", page)[1] for kind in ("csv", "toml"))
    rename = tomllib.loads(section)["columns"]["load_profile"]["rename"]
    assert inputs_of(study(text, columns__load_profile__rename=rename)).series.rows() == [
        (datetime(2025, 1, 6, 0, 0), 30, 40),
        (datetime(2025, 1, 6, 0, 15), 32, 44),
    ]


def test_a_lone_load_takes_the_unit_of_its_column_of_units(study):
    text = rows("timestamp,usage,Units", 30, ["500,kWh", "1500,kWh"])
    found = inputs_of(study(text, columns__load_profile__value="usage"))
    assert found.series["load/total"].to_list() == [1, 3]
