"""Times, units and remarks as operators write them. Python's zoneinfo gives the right times."""

import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from carbonclear.errors import InputError
from tests.sources.published import HOUR, JULY, clean, hours, lines, read, series, warnings_of

NEW_YORK, BERLIN = "America/New_York", "Europe/Berlin"
CHANGES = {
    (NEW_YORK, "spring"): datetime(2023, 3, 12),
    (NEW_YORK, "autumn"): datetime(2023, 11, 5),
    (BERLIN, "spring"): datetime(2023, 3, 26),
    (BERLIN, "autumn"): datetime(2023, 10, 29),
}


def wall(place, day, days=2, step=HOUR):
    """The local start and end of each interval from the midnight before `day`."""
    zone = ZoneInfo(place)
    first, last = (
        (day + timedelta(n)).replace(tzinfo=zone).astimezone(UTC) for n in (-1, days - 1)
    )
    starts = [first + n * step for n in range((last - first) // step)]
    return [(t.astimezone(zone), (t + step).astimezone(zone)) for t in starts]


def counted(t):
    return (t.astimezone(UTC) - t.replace(hour=0, minute=0, fold=0).astimezone(UTC)) // HOUR + 1


SPELLINGS = {
    "02X": ("Date,Hour Ending", lambda t, _: f"{t:%F},{t.hour + 1:02}{'X' * t.fold}"),
    "2*": ("Date,HE", lambda t, _: f"{t:%F},{t.hour + 1}{'*' * t.fold}"),
    "DST": ("Hour Ending", lambda t, _: f"{t:%m/%d/%Y} {t.hour + 1:02}:00{' DST' * t.fold}"),
    "flag": ("OperDay,HourEnding,DSTFlag", lambda t, _: f"{t:%F},{t.hour + 1}:00,{'NY'[t.fold]}"),
    "2B": ("Date,Time", lambda t, _: f"{t:%d.%m.%Y},{t.hour}{'B' * t.fold}:00"),
    "twice": ("timestamp", lambda t, _: f"{t:%F %R}"),
    "the clock at the end": ("Interval End", lambda _, end: f"{end:%F %R}"),
    "counted hours": ("Date,Hour Ending", lambda t, _: f"{t:%F},{counted(t)}"),
    "counted periods": ("Date,Period", lambda t, _: f"{t:%F},{counted(t)}"),
    "25 in its place": ("Date,HE", lambda t, _: f"{t:%F},{25 if t.fold else t.hour + 1}"),
    "zones in a range": ("MTU", lambda t, end: f"{t:%d/%m/%Y %T (%Z)} - {end:%d/%m/%Y %T (%Z)}"),
}


def written(spelling, intervals):
    header, time = SPELLINGS[spelling]
    return [f"{header},load", *(f"{time(*interval)},{n}" for n, interval in enumerate(intervals))]


def in_utc(intervals):
    return intervals[0][0].astimezone(UTC).replace(tzinfo=None), {"load": [*range(len(intervals))]}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_each_spelling_of_a_clock_change_is_read_in_its_zone(spelling):
    for (place, _), day in CHANGES.items():
        intervals = wall(place, day)
        found = clean(lines(*written(spelling, intervals)), zone=place)
        assert (found.zone, series(found)) == ("utc", in_utc(intervals)), (place, day)


@pytest.mark.parametrize("spelling", [s for s in SPELLINGS if s != "zones in a range"])
def test_without_a_zone_the_repeated_hour_is_counted_on_with_a_warning(spelling):
    found = clean(lines(*written(spelling, wall(NEW_YORK, CHANGES[NEW_YORK, "autumn"], 3))))
    assert series(found) == (datetime(2023, 11, 4), {"load": list(range(73))})
    assert not found.zone and "the clocks change here" in warnings_of(found)


@pytest.mark.parametrize("spelling", ["twice", "the clock at the end"])
def test_quarter_hours_repeat_in_rising_or_falling_order(spelling):
    intervals = wall(BERLIN, CHANGES[BERLIN, "autumn"], step=HOUR / 4)
    header, *rows = written(spelling, intervals)
    for order in (rows, rows[::-1]):
        assert series(clean(lines(header, *order), zone=BERLIN)) == in_utc(intervals)


def test_shuffled_rows_need_a_mark_on_the_repeated_hour():
    intervals = wall(NEW_YORK, CHANGES[NEW_YORK, "autumn"])

    def shuffled(spelling):
        header, *rows = written(spelling, intervals)
        return lines(header, *random.Random(1).sample(rows, len(rows)))

    assert series(clean(shuffled("flag"), zone="EPT")) == in_utc(intervals)
    with pytest.raises(InputError, match="repeat"):
        clean(shuffled("twice"), zone="EPT")


def test_a_repeat_on_another_day_stays_a_repeat():
    rows = [f"{t},{n}" for n, t in hours(5)]
    with pytest.raises(InputError, match="repeat"):
        clean(lines("timestamp,load", *rows[:2], *rows[1:]))


def test_the_hour_that_spring_skips_may_have_a_row_but_no_value():
    text = lines(
        "Time (CET/CEST),load", *(f"2023-03-26 0{h}:00,{v}" for h, v in enumerate("12-34"))
    )
    assert series(clean(text).in_utc()) == (datetime(2023, 3, 25, 23), {"load": [1, 2, 3, 4]})
    with pytest.raises(InputError, match=r"line 4: .* on a clock that changes"):
        clean(text.replace(",-", ",9"))


@pytest.mark.parametrize(
    ("header", "hours_east"),
    [("Datetime (PST)", -8), ("time_utc", 0), ("Time (UTC+05:30)", 5.5), ("MTU (CET/CEST)", 2)],
)
def test_a_zone_in_the_header_is_known_and_moves_no_time(header, hours_east):
    found = clean(lines(f"{header},load", *(f"{t},1" for _, t in hours(3))))
    assert (series(found)[0], series(found.in_utc())[0]) == (JULY, JULY - hours_east * HOUR)


@pytest.mark.parametrize("header", ["DATE,START TIME,END TIME", "DATE,NOTE,END TIME"])
def test_a_meters_quarter_hours_end_on_their_last_minute(header):
    starts = [JULY + n * HOUR / 4 for n in range(4)]
    rows = (f"{t:%F},{t:%R},{t + timedelta(minutes=14):%R},500" for t in starts)
    found = clean(lines("Name,A site", "", f"{header},load (kWh)", *rows))
    assert series(found) == (JULY, {"load": [2] * 4})


def test_a_doubtful_date_is_settled_by_a_setting_or_the_files_name():
    text = lines("timestamp,load", "03/04/2023 00:00,1", "03/04/2023 01:00,2")
    with pytest.raises(InputError, match=r'\[columns.key\]\n  dates = "month-first"  # or "day-f'):
        read(text)
    assert series(clean(text, dates="day first"))[0] == datetime(2023, 4, 3)
    assert series(clean(text, "load_20230304.csv"))[0] == datetime(2023, 3, 4)


def test_the_scenario_may_name_the_time_and_say_that_it_is_an_end():
    text = lines("timestamp,Tag,Uhr,load", *(f"x,{t:%F},{t + HOUR:%R},{n}" for n, t in hours(3)))
    assert series(clean(text, time=["tag", "uhr"], labels="end")) == (JULY, {"load": [0, 1, 2]})


def quarters(*units):
    rows = (f"{JULY + n * HOUR / 4},50,25,{unit}" for n, unit in enumerate(units))
    return lines("timestamp,wind,solar,Units", *rows)


def test_energy_in_a_column_of_units_becomes_power():
    found = clean(quarters("kWh", "KWH", ""))
    assert series(found)[1] == {"wind": [0.2] * 3, "solar": [0.1] * 3}
    assert found.table.other_headers == ()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (quarters("kWh", "MWh"), "line 3: the unit changes from kWh to MWh"),
        (quarters("kVArh", "kVArh"), "line 2: the unit 'kVArh' is not known"),
        (quarters("therm", "therm"), r"'wind \(therm\)' is not in MW"),
        (quarters("kW", "kW").replace("wind", "wind_mw"), "says mw, and the column of units says"),
    ],
)
def test_a_doubtful_unit_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_tagged_rows_with_a_second_header_and_a_trailer():
    rows = (f'"D","03/0{4 + n // 24}/2023","{n % 24 + 1:02}",{n}000' for n in range(1, 48))
    head = ['"C","A report"', '"H","Date","Hour Ending","load"', '"H","Date","HE","kWh"']
    found = clean(lines(*head, *rows, '"T","47 lines"'))
    assert series(found) == (datetime(2023, 3, 4, 1), {"load": list(range(1, 48))})
    assert "line 51: T, 47 lines" in warnings_of(found)


def part(first, header="timestamp,load,wind"):
    rows = (f"{t},{first + n},0" for n, t in hours(2, JULY + first * HOUR))
    return lines(f"Report {first}", header, *rows, "Source: us, and others, 2023, all rights kept")


def test_files_that_were_joined_are_read_as_one():
    found = clean(part(0) + part(2, "\ufeffTimestamp,load,wind"))
    assert series(found)[1]["load"] == [0, 1, 2, 3]
    assert "4 rows with a total, a remark or a repeated header are skipped" in warnings_of(found)


@pytest.mark.parametrize("header", ["timestamp,wind,load", "timestamp,load (kW),wind", "x,kW,kW"])
def test_a_joined_file_with_another_header_is_refused(header):
    with pytest.raises(InputError, match="line 7: this looks like a header"):
        read(part(0) + part(2, header))


@pytest.mark.parametrize("last", ["2023-0", "Tuesday 2 o'clock,5", ",5"])
def test_a_last_row_that_may_be_data_is_no_trailer(last):
    with pytest.raises(InputError, match="line 4"):
        clean(lines("timestamp,load", *(f"{t},1" for _, t in hours(2)), last))
