"""One series in many spellings gives one result or a refusal, and no input gives a traceback."""

import resource
from contextlib import suppress
from datetime import datetime, timedelta

import psutil
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from carbonclear.errors import InputError
from carbonclear.sources import layouts
from carbonclear.sources.read import read_source
from carbonclear.sources.scenario import load_scenario
from carbonclear.sources.tables import units
from carbonclear.sources.tables.cells import split_cells
from carbonclear.sources.tables.columns import Column
from carbonclear.sources.tables.intervals import Timing
from carbonclear.sources.tables.table import read_table
from carbonclear.sources.tables.wide import series_table
from tests.sources.helpers import CASE, write_case
from tests.sources.spoken import validated

HOUR = timedelta(hours=1)
LOAD = [Column("load", ("load",), required=True, quantity=units.SERIES, is_name=True)]
SEEDED = settings(derandomize=True, database=None, deadline=timedelta(seconds=20), max_examples=120)

# A header, and how it writes the hour that starts at t.
TIMES = {
    "timestamp": lambda t: f"{t:%Y-%m-%d %H:%M}",
    "Datetime": lambda t: f"{t:%d.%m.%Y %H:%M}",
    "DATETIME": lambda t: f"{t:%m/%d/%Y %I:%M %p}",
    "TimeStamp": lambda t: f"{t:%d/%m/%Y %H:%M}",
    "Interval End": lambda t: f"{t + HOUR:%Y-%m-%dT%H:%M:%S}",
    "Timestamp": lambda t: f"{t:%Y-%m-%d} {t.hour + 1:02}:00",
    "MTU": lambda t: f"{t:%d.%m.%Y %H:%M} - {t + HOUR:%d.%m.%Y %H:%M}",
    "interval_start": lambda t: f"{(t - datetime(1899, 12, 30)) / timedelta(days=1):.6f}",
    "Date|Hour Ending": lambda t: f"{t:%Y-%m-%d}|{t.hour + 1}",
    "Date|HE": lambda t: f"{t:%d-%b-%Y}|HE{t.hour + 1:02}",
    "Date|Hour": lambda t: f"{t:%Y-%m-%d}|{t.hour + 1}",
    "date|hour": lambda t: f"{t:%Y-%m-%d}|{t.hour}",
    "Date|Time": lambda t: f"{t:%Y-%m-%d}|{(t.hour + 1) % 24}:00",
    "date|time": lambda t: f"{t:%Y%m%d}|{t:%H:%M}-{t + HOUR:%H:%M}",
    "Year|Month|Day|Period": lambda t: f"{t.year}|{t.month}|{t.day}|{t.hour + 1}",
    "": lambda t: f"{t:%Y-%m-%d %H:%M:%S}",
}
NUMBERS = {
    "load": lambda mw: f"{mw}",
    "Load (MW)": lambda mw: f"{mw:,.2f}",
    "LOAD [MW]": lambda mw: f"{mw:.2f}".replace(".", ","),
    "Load": lambda mw: f"{mw:,.1f}".translate(str.maketrans(",.", ".,")),
    "load (kW)": lambda mw: f"{mw * 1000:.0f}",
    "load_GW": lambda mw: f"{mw / 1000:.6f}",
    "load (MWh)": lambda mw: f"{mw:e}",
}


def series(data, labels="start"):
    table, _ = series_table(split_cells(data, "load.csv", layouts.TIME), LOAD, Timing(labels))
    if len(table.faults):
        raise InputError(table.faults["fault"][0])
    return table


def spelled(first, values, time, number, delimiter=";", extra=""):
    rows = [f"{TIMES[time](first + n * HOUR)}|{NUMBERS[number](v)}" for n, v in enumerate(values)]
    lines = [f"{time}|{number}", *rows]
    quoted = (delimiter.join(f'"{cell}"' for cell in line.split("|")) for line in lines)
    return "\n".join([*quoted, extra.replace("|", delimiter)])


def assert_hours(table, first, values):
    assert table.frame["interval_start"].to_list() == [first + n * HOUR for n in range(len(values))]
    assert table.frame["load"].to_list() == pytest.approx(values)


@pytest.mark.parametrize("time", TIMES)
def test_each_way_to_write_the_time_is_read(time):
    first, values = datetime(2023, 3, 4), [100.5 + n for n in range(48)]
    assert_hours(series(spelled(first, values, time, "load").encode()), first, values)


@SEEDED
@given(
    day=st.dates(datetime(2015, 1, 1).date(), datetime(2035, 1, 1).date()),
    halves=st.lists(st.integers(0, 8000), min_size=48, max_size=48),
    days=st.integers(1, 2),
    time=st.sampled_from(list(TIMES)),
    number=st.sampled_from(list(NUMBERS)),
    delimiter=st.sampled_from(",;\t"),
    extra=st.sampled_from(["", "# checked", "Total|12"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_no_spelling_gives_another_number(
    day, halves, days, time, number, delimiter, extra, encoding
):
    first, values = datetime(day.year, day.month, day.day), [n / 2 for n in halves[: 24 * days]]
    with suppress(InputError):
        table = series(spelled(first, values, time, number, delimiter, extra).encode(encoding))
        assert_hours(table, first, values)


def test_stamps_one_step_after_midnight_are_doubted_and_the_setting_settles_them():
    data = spelled(datetime(2023, 3, 4, 1), [7.5] * 24, "timestamp", "load").encode()
    assert "time_labels" in series(data).notes[0].advice
    assert_hours(series(data, "end"), datetime(2023, 3, 4), [7.5] * 24)
    assert series(data, "end").notes == ()


def test_a_zone_column_tells_the_repeated_hour_apart():
    clock = [(1, "CEST"), (2, "CEST"), (2, "CET"), (3, "CET")]
    rows = "".join(f"2022-10-30 {h:02}:00,{zone},{n}\n" for n, (h, zone) in enumerate(clock))
    table = series(f"interval_start,Time Zone,load\n{rows}".encode())
    assert_hours(table, datetime(2022, 10, 29, 23), [0, 1, 2, 3])


def test_a_table_of_days_by_hours_is_one_series():
    rows = [["Date", *(f"HE{h}" for h in range(1, 25))], ["2023-03-04", *range(24)]]
    data = "\n".join(",".join(map(str, row)) for row in rows).encode()
    assert_hours(series(data), datetime(2023, 3, 4), list(range(24)))


def test_thousands_that_the_column_settles():
    rows = "".join(f'2023-03-04 0{n}:00,"{mw:,}"\n' for n, mw in enumerate([940, 1010, 1200]))
    assert_hours(
        series(f"timestamp,load\n{rows}".encode()), datetime(2023, 3, 4), [940, 1010, 1200]
    )


def test_a_workbook_with_dates_and_drifting_times_in_separate_cells(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "load.xlsx") as book:
        sheet = book.add_worksheet()
        day, clock = (book.add_format({"num_format": form}) for form in ("yyyy-mm-dd", "hh:mm"))
        sheet.write_row(0, 0, ["Date", "Time", "load"])
        for n in range(24):
            sheet.write_datetime(n + 1, 0, datetime(2023, 3, 4), day)
            sheet.write_number(n + 1, 1, max(n / 24 - 1e-8, 0), clock)
            sheet.write_number(n + 1, 2, n)
    table = series((tmp_path / "load.xlsx").read_bytes())
    assert_hours(table, datetime(2023, 3, 4), list(range(24)))


def test_a_year_without_its_leap_day_is_cleared_with_a_word(tmp_path):
    rows = "".join(f"2024-{day} {h:02}:00,1\n" for day in ("02-28", "03-01") for h in range(24))
    (tmp_path / "load.csv").write_text("timestamp,factor\n" + rows)
    reading = validated(write_case(tmp_path, grid__load_profile=tmp_path / "load.csv"))
    assert (len(reading.inputs.series), "29 February" in reading.warnings) == (48, True)


def test_small_files_that_would_cost_much_are_refused(tmp_path):
    (tmp_path / "deep.toml").write_text("a." * 5000 + "b = 1")
    with pytest.raises(InputError, match="too many dots"):
        load_scenario(tmp_path / "deep.toml")
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["bus", "utility", "carbon_cost"])
        sheet.write(9000, 2000, "stray")
    with pytest.raises(InputError, match="stray cells"):
        read_table((tmp_path / "far.xlsx").read_bytes(), "far.xlsx", layouts.BIDS)


SCRAPS = st.sampled_from(
    [
        *",;\"\n\t #%$()[]{}-+.:/='\x00é−",
        *("1e999", "nan", "Inf", "9" * 30, "24:00", "0", "2023-02-30", "+99:99", "Total", "MW"),
        *("Time Zone", "Period", "Hour", "Date", "mpc.gen", "];", "...", "(%)", "(kW)"),
    ]
)
CHANGES = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), SCRAPS), min_size=1, max_size=5)


@pytest.fixture(scope="module")
def capped_memory():
    """Beyond 2 GB more than the process has now, an allocation fails."""
    before = resource.getrlimit(resource.RLIMIT_DATA)
    resource.setrlimit(
        resource.RLIMIT_DATA, (psutil.Process().memory_info().data + 2**31, before[1])
    )
    yield
    resource.setrlimit(resource.RLIMIT_DATA, before)


def damaged(text, changes):
    for place, length, scrap in changes:
        at = int(place * len(text))
        text = text[:at] + scrap + text[at + length :]
    return text


@SEEDED
@given(CHANGES, st.sampled_from(list(TIMES)), st.sampled_from(list(NUMBERS)))
def test_a_damaged_series_is_read_or_refused(capped_memory, changes, time, number):
    text = damaged(spelled(datetime(2023, 3, 4), [1234.5] * 3, time, number), changes)
    with suppress(InputError):
        assert len(series(text.encode()).frame) <= text.count("\n") + 1


@SEEDED
@given(CHANGES)
def test_a_damaged_table_is_read_or_refused(capped_memory, changes):
    text = damaged("bus,utility ($/MWh),carbon_cost,share\n1,$70,5,40%\n2,6.5,0,\n", changes)
    with suppress(InputError):
        assert len(read_table(text.encode(), "bids.csv", layouts.BIDS).frame) <= text.count("\n")


@SEEDED
@given(CHANGES)
def test_a_damaged_case_is_read_or_refused(capped_memory, tmp_path_factory, changes):
    folder = tmp_path_factory.getbasetemp()
    with suppress(InputError):
        assert read_source(write_case(folder, damaged(CASE, changes))).format == "matpower"
