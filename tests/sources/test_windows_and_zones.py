"""The keys that link days or move their midnight, and the stores file's optional columns."""

from datetime import date, datetime, timedelta
from types import SimpleNamespace

import psutil
import pytest

from carbonclear.errors import InputError
from carbonclear.inputs import UTC_OFFSET
from carbonclear.sources.scenario import Scenario
from tests.sources.helpers import inputs_of, write_case
from tests.sources.spoken import validated

STORE = "name,bus,power_mw,energy_mwh,round_trip_efficiency{}\ndam,1,10,500,0.81{}\n"


def series(path, header, value, hours=72, start=datetime(2023, 3, 24, 23), zone="Z"):
    times = (f"{start + timedelta(hours=n):%Y-%m-%dT%H:%M}{zone}" for n in range(hours))
    path.write_text(f"interval_start,{header}\n" + "".join(f"{t},{value}\n" for t in times))
    return path


def case(folder, headers="", cells="", **times):
    (folder / "stores.csv").write_text(STORE.format(headers, cells))
    profile = series(folder / "load.csv", "total_mw", 90, **times)
    return write_case(folder, grid__load_profile=profile, storage__file=folder / "stores.csv")


def windows(inputs):
    return inputs.table("windows").rows()


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({}, []),
        ({"time__window_days": 7}, []),
        ({"storage__cycle": "study"}, [(None, 0)]),
        ({"storage__cycle": "none", "time__window_days": 2}, [(2, 0)]),
        ({"storage__cycle": "study", "time__look_ahead_days": 3}, [(1, 3)]),
        ({"markets__emission_cap": 7200, "time__window_days": "all"}, [(None, 0)]),
    ],
)
def test_only_linked_days_get_windows(values, expected, tmp_path):
    assert windows(inputs_of(case(tmp_path), **values)) == expected


def test_a_large_study_rolls_by_default():
    assert windows(inputs_of("flexible-year")) == []
    assert windows(inputs_of("flexible-year", storage__cycle="study")) == [(3, 1)]


def test_the_choice_is_said_and_a_window_too_large_is_refused(tmp_path, monkeypatch):
    scenario = case(tmp_path).with_values({"storage.cycle": "study"})
    assert 'window_days = "all": the 4 days clear together' in validated(scenario).warnings
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=1e6))
    with pytest.raises(InputError, match=r"(?s)fits in memory.*Set window_days = 1"):
        validated(scenario, time__window_days="all")
    assert windows(validated(scenario, time__window_days=1).inputs) == [(1, 0)]


def test_a_cap_is_spread_over_the_hours_of_the_study(tmp_path):
    inputs = inputs_of(case(tmp_path), markets__emission_cap=2400, grid__last_day="2023-03-24")
    assert inputs.table("emission_cap").item() == 2400  # that day has one hour


def test_days_follow_the_local_clock(tmp_path):
    scenario = case(tmp_path, hours=71)
    assert "Set zone under [time]" in validated(scenario).warnings
    reading = validated(scenario, time__zone="Europe/Berlin")
    assert reading.inputs.clock["day"].rle().struct.field("len").to_list() == [24, 23, 24]
    assert "UTC" not in reading.warnings
    short = inputs_of(scenario, time__zone="Europe/Berlin", grid__first_day="2023-03-26")
    assert short.series["interval_start"][0] == datetime(2023, 3, 25, 23)
    assert short.days == [date(2023, 3, 26), date(2023, 3, 27)]
    assert UTC_OFFSET not in inputs_of(scenario, time__zone="UTC").series.columns


def test_plain_times_are_taken_as_utc_and_that_is_said(tmp_path):
    reading = validated(case(tmp_path, zone=""), time__zone="Asia/Kolkata")
    assert set(reading.inputs.series[UTC_OFFSET]) == {5.5}
    assert "taken as UTC" in reading.warnings


def test_a_reservoir_in_the_stores_file(tmp_path):
    scenario = case(
        tmp_path, ",charge_mw,inflow (kW),standing_loss,initial_mwh", ",0,4000,0.1%,200"
    )
    reading = validated(scenario, storage__inflow=series(tmp_path / "rain.csv", "dam", 3))
    expected = {
        "max_charge_mw": 0,
        "discharge_efficiency": 0.81,
        "inflow_mw": 4,
        "standing_loss": 0.001,
        "cycle": "none",
        "initial_mwh": 200,
    }
    row = reading.row("storage", "dam")
    assert {key: row[key] for key in expected} == expected
    assert set(reading.inputs.series[row["inflow_series_id"]]) == {3}
    warnings = validated(scenario, storage__cycle="study").warnings
    assert "1 initial level (" in warnings and 'is ignored, since cycle is "study"' in warnings


@pytest.mark.parametrize(
    ("header", "cell", "words"),
    [
        ("inflow_mw", -1, "no negative inflow"),
        ("standing_loss", 2, "a standing loss below 1"),
        ("initial_mwh", 501, "from 0 to the store's energy"),
    ],
)
def test_a_wrong_value_in_the_stores_file_is_refused(header, cell, words, tmp_path):
    with pytest.raises(InputError, match=rf"(?s)stores\.csv.*{words}.*line 2"):
        validated(case(tmp_path, f",{header}", f",{cell}"))


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("time.window_days", 0, 'from 1, or "all"'),
        ("time.window_days", True, 'from 1, or "all"'),
        ("time.zone", "Berlin", "Europe/Berlin"),
        ("markets.emission_cap", -1, "tonnes from 0"),
        ("storage.cycle", "week", "'day', 'study' or 'none'"),
        ("grid.capacities", "optimized", "only a PyPSA network"),
    ],
)
def test_a_wrong_setting_is_refused(key, value, words):
    with pytest.raises(InputError, match=words):
        Scenario().with_values({key: value})


def test_lost_load_must_cost_more_than_any_utility(tmp_path):
    with pytest.raises(InputError, match="above every utility"):
        inputs_of(case(tmp_path), demand__lost_load_cost=20)
