"""Tables with a row for each time and name, in the layouts of operators. All values are made up."""

import random
import tomllib
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from carbonclear.errors import InputError
from tests.sources.published import HOUR, JULY, clean, hours, lines, read, series, warnings_of

WIND, SOLAR = [10, 11, 12], [20, 21, 22]
ROWS = [(t, name, mw + n) for n, t in hours(3) for name, mw in (("wind", 10), ("solar", 20))]


def table(header, row, rows=ROWS):
    return lines(header, *(row(*cells) for cells in rows))


def us(t):
    return f"{t.month}/{t.day}/{t.year} {t.hour % 12 or 12}:00:00 {t:%p}"


LAYOUTS = {
    "plain": ("timestamp,unit,mw", lambda t, name, mw: f"{t},{name},{mw}"),
    "pjm": (
        "datetime_beginning_ept,datetime_beginning_utc,fuel_type,mw,is_renewable",
        lambda t, name, mw: f"{us(t - 4 * HOUR)},{us(t)},{name.title()},{mw},True",
    ),
    "eia api": (
        "period,respondent,respondent-name,fueltype,type-name,value,value-units",
        lambda t, n, mw: f'{t + HOUR:%Y-%m-%dT%H},XY,"X, Y",{n[:3]}_,{n},{mw},megawatthours',
    ),
    "eia 930": (
        "Balancing Authority,Data Date,Hour Number,Local Time at End of Hour,"
        "UTC Time at End of Hour,Demand (MW)",
        lambda t, n, mw: f"{n},07/17/2023,{t.hour + 20},{us(t - 4 * HOUR)},{us(t + HOUR)},{mw}",
    ),
    "entso-e files": (
        "UpdateTime(UTC)\tDateTime(UTC)\tResolutionCode\tAreaMapCode\tProductionType\tOutput[MW]",
        lambda t, name, mw: f"2023-08-01 10:41:07\t{t}.000\tPT60M\tAT\t{name}\t{mw}.00",
    ),
    "entso-e site": (
        '"MTU (CET/CEST)","Area","Production Type","Generation (MW)"',
        lambda t, n, mw: f"{t + 2 * HOUR:%d/%m/%Y %T} - {t + 3 * HOUR:%d/%m/%Y %T},BZN|AT,{n},{mw}",
    ),
    "gridstatus": (
        ",Time,Interval Start,Interval End,Market,Location,Location Type,Load",
        lambda t, name, mw: "{0},{1},{1},{2},DAY,{3},Zone,{0}".format(
            mw, f"{t - 4 * HOUR}-04:00", f"{t - 3 * HOUR}-04:00", name
        ),
    ),
    "gridstatus.io": (
        "interval_start_local,interval_start_utc,interval_end_local,interval_end_utc,fuel,mw",
        lambda t, name, mw: f"{t - 4 * HOUR},{t},{t - 3 * HOUR},{t + HOUR},{name},{mw}",
    ),
    "nyiso": (
        "Time Stamp,Time Zone,Name,PTID,Integrated Load",
        lambda t, name, mw: f"{t - 4 * HOUR:%m/%d/%Y %T},EDT,{name},6{len(name)},{mw}",
    ),
    "a unit for each name": (
        "timestamp;series;value;unit",
        lambda t, n, mw: f"{t};{n};{mw * 1000};kW" if n == "wind" else f"{t};{n};{mw},0;MWh",
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_is_recognised_in_any_order_of_rows(layout):
    rows = random.Random(layout).sample(ROWS, len(ROWS))
    found = clean(table(*LAYOUTS[layout], rows)).in_utc()
    assert series(found) == (JULY, {"wind": WIND, "solar": SOLAR})


def pasted(text, **settings):
    """The settings that the error offers."""
    with pytest.raises(InputError) as error:
        read(text, **settings)
    _, section, rest = str(error.value).partition("[columns.key]")
    return tomllib.loads(section + rest)["columns"]["key"]


def test_two_columns_of_values_are_a_doubt_that_the_offered_section_settles():
    text = table("timestamp,fuel,Output (MW),Use (MW)", lambda t, n, mw: f"{t},{n},{mw},1")
    assert pasted(text) == {"name": "fuel", "value": "Output (MW)"}
    assert series(clean(text, **pasted(text)))[1] == {"wind": WIND, "solar": SOLAR}
    assert series(clean(text, value="use"))[1] == {"wind": [1] * 3, "solar": [1] * 3}


def test_a_further_division_of_the_rows_is_never_added_up_or_dropped():
    rows = [(t, name, f"{kind},{mw * size}") for t, name, mw in ROWS for kind, size in KINDS]
    text = table("timestamp,fuel,type,value", lambda *cells: ",".join(map(str, cells)), rows)
    assert pasted(text)["only"] == {"type": "actual"}
    assert series(clean(text, **pasted(text)))[1]["wind"] == WIND
    assert series(clean(text, only={"type": "Forecast"}))[1]["wind"] == [20, 22, 24]
    with pytest.raises(InputError, match=r"leaves no row. Under 'type' the file has: actual, fore"):
        read(text, only={"type": "plan"})


KINDS = (("actual", 1), ("forecast", 2))
AREAS = lines(
    "timestamp,load_area,mw",
    *(f"{t},{a},{mw + n}" for n, t in hours(2) for a, mw in (("N", 1), ("S", 5), ("ALL", 6 + n))),
)


def test_an_operators_names_are_renamed_and_those_given_one_name_add_up():
    unknown = dict.fromkeys(("N", "S", "ALL"), "?")
    assert pasted(AREAS) == {"name": "load_area", "value": "mw", "rename": unknown}
    assert pasted(AREAS, **pasted(AREAS)) == {"rename": unknown}
    found = clean(AREAS, rename={"n": "zone 1", "S": "zone 1"})
    assert series(found)[1] == {"zone 1": [6, 8]}
    assert found.table.other_headers == ("ALL, under 'load_area'",)
    with pytest.raises(InputError, match="line 5: this time has no row"):
        clean(AREAS.replace("2023-07-18 01:00:00,S,6\n", ""), rename={"N": "load", "S": "load"})


def test_one_series_needs_only_its_column_and_its_rows():
    found = clean(AREAS, value="mw", only={"load_area": "S"}, unit="GW")
    assert series(found)[1] == {"load": [5000, 6000]}
    assert "read in GW, against what the file says" in warnings_of(found)


def test_numbers_under_zone_name_zones():
    text = table("timestamp,Zone,MW", lambda t, name, mw: f"{t},{len(name) - 3}.0,{mw}")
    assert series(clean(text))[1] == {"zone 1": WIND, "zone 2": SOLAR}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("solar,21", "solar,x", "line 5: 'x' is not a number"),
        ("solar,21", "solar,", "line 5: empty"),
        ("solar,21", "sloar,21", "line 4: this time has no row for it"),
        ("solar,21", ",21", "line 5: 'unit' is empty"),
        ("solar,21", "wind,21", "line 4: this time has no row for it"),
    ],
)
def test_a_fault_has_the_line_of_its_own_row(old, new, message):
    with pytest.raises(InputError, match=message):
        clean(table(*LAYOUTS["plain"]).replace(old, new))


def test_a_setting_that_names_no_column_lists_them():
    with pytest.raises(
        InputError, match=r"'site', and there is no such column.*timestamp, unit, mw"
    ):
        read(table(*LAYOUTS["plain"]), name="site")


def test_each_name_has_its_own_repeated_hour():
    clock = [0, 1, 1, *range(2, 9)]
    rows = [
        f"2023-11-05 {hour:02}:00,{name},{mw + n}"
        for name, mw in (("wind", 10), ("solar", 20))
        for n, hour in enumerate(clock)
    ]
    found = clean(lines("datetime_beginning_ept,fuel,mw", *rows)).in_utc()
    expected = {"wind": list(range(10, 20)), "solar": list(range(20, 30))}
    assert series(found) == (datetime(2023, 11, 5, 4), expected)


@pytest.mark.parametrize("title", ["A report,,,,\n,,,,", "Time of,Time of,Rest,Rest,Rest"])
def test_a_title_is_not_taken_for_an_operators_header(title):
    found = clean(f"{title}\n{table(*LAYOUTS['pjm'])}```")
    assert series(found) == (JULY, {"wind": WIND, "solar": SOLAR})


def test_a_row_of_units_is_never_dropped_as_another_name():
    header, *rows = table("timestamp,fuel,value", LAYOUTS["plain"][1]).splitlines()
    assert series(clean(lines(header, "-,-,GW", *rows)))[1]["wind"] == [10_000, 11_000, 12_000]
    with pytest.raises(InputError, match="line 4: this looks like a header or a row of units"):
        read(lines(header, *rows[:2], "-,-,GW", *rows[2:]))


@settings(derandomize=True, database=None, deadline=None, max_examples=20)
@given(st.lists(st.tuples(*[st.integers(0, 999)] * 3), min_size=2, max_size=6), st.data())
def test_any_long_table_gives_back_its_values(values, data):
    names = ("wind", "solar", "not sought")
    rows = [
        (t, *pair) for n, t in hours(len(values)) for pair in zip(names, values[n], strict=True)
    ]
    layout = data.draw(st.sampled_from(["plain", "pjm", "eia api", "entso-e files", "nyiso"]))
    found = clean(table(*LAYOUTS[layout], data.draw(st.permutations(rows)))).in_utc()
    expected = {name: [row[at] for row in values] for at, name in enumerate(names[:2])}
    assert series(found) == (JULY, expected)


def test_a_zone_of_several_areas_is_offered_its_areas_and_not_one_of_them():
    text = AREAS.replace(":00,", ":00,wind,").replace("timestamp,", "timestamp,zone,")
    offered = pasted(text, name="zone")
    assert offered["name"] == "load_area" and "only" not in offered


def test_a_renamed_column_keeps_a_unit_from_within_its_header():
    text = lines("timestamp,Load [GW] - North", *(f"{t},{n}" for n, t in hours(2)))
    assert series(clean(text, rename={"Load [GW] - North": "load"}))[1] == {"load": [0, 1000]}
