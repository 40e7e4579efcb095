"""Folders and patterns: which files count, in which order, and which days they make ready."""

import gzip
import os
import threading
import time
from datetime import datetime, timedelta

import pytest

from carbonclear.errors import InputError
from carbonclear.sources.feeds import intake, listing
from tests.feeds.feed import (
    day,
    hourly,
    loads,
    read,
    states,
    write_day,
    write_file,
    write_scenario,
)


def at(number, hour):
    return list(hourly(number))[hour]


def said(source):
    return "\n".join(note.describe() for note in source.notes if not note.passed)


@pytest.fixture
def three_days(tmp_path):
    for number in (1, 2, 3):
        write_day(tmp_path, number)
    return write_scenario(tmp_path)


@pytest.mark.parametrize("key", ["load", "load/*.csv", "lo*/2023-07-0[1-3].csv", "**/2023*.csv"])
def test_a_folder_and_a_pattern_give_the_files_rows(key, three_days, tmp_path):
    assert loads(read(write_scenario(tmp_path, load=key))) == hourly(1) | hourly(2) | hourly(3)


def test_a_name_that_exists_is_no_pattern(tmp_path):
    write_file(tmp_path / "load[1].csv", hourly(1))
    write_file(tmp_path / "load1.csv", hourly(1, 500))
    source = read(write_scenario(tmp_path, load="load[1].csv"))
    assert (loads(source), source.calendar) == (hourly(1), None)


def test_a_folder_holds_tables_at_any_depth_and_says_what_else_it_has(three_days, tmp_path):
    write_file(tmp_path / "load/2023/07/04.csv", hourly(4))
    for name in ("README.txt", "plan.pdf", "x.csv.part", ".x.csv", "~$x.xlsx", ".rsync/x.csv"):
        write_file(tmp_path / "load" / name, hourly(1, 500))
    source = read(three_days)
    assert loads(source) == hourly(1) | hourly(2) | hourly(3) | hourly(4)
    assert "2 files are not read.\n  load/README.txt\n  load/plan.pdf" in said(source)


def test_no_file_and_too_many_are_refused(three_days, tmp_path, monkeypatch):
    monkeypatch.setattr(listing, "MAX_FEED_FILES", 2)
    with pytest.raises(InputError, match="more files than the limit of 2"):
        read(three_days)
    with pytest.raises(InputError, match=r"\*.zip: no file matches"):
        read(write_scenario(tmp_path, load="load/*.zip"))


def test_each_value_comes_from_the_last_name_that_gives_it(three_days, tmp_path):
    write_file(tmp_path / "load/2023-07-02_v10.csv", {at(2, 5): 10, at(2, 6): ""})
    write_file(tmp_path / "load/2023-07-02_v2.csv", {at(2, 5): 2, at(2, 6): 2, at(2, 20): 2})
    source = read(three_days)
    revised = {at(2, 5): 10, at(2, 6): 2, at(2, 20): 2}
    assert loads(source) == hourly(1) | hourly(2) | hourly(3) | revised
    assert "2023-07-02_v2.csv over load/2023-07-02.csv: 3 of its values" in said(source)


def test_files_may_each_hold_one_series(tmp_path):
    for number in (1, 2):
        write_day(tmp_path, number, 60, suffix="-north", header="area 1")
    write_day(tmp_path, 1, 40, suffix="-south", header="area 2")
    source = read(write_scenario(tmp_path))
    assert source.series.tables["load"].frame["area 1", "area 2"].row(3) == (63, 43)
    assert source.calendar.days[day(2)].cause == "'area 2' has no value for this day"


def test_a_short_correction_takes_the_feeds_step(tmp_path):
    """Alone, its one row would pass for an hour: 5 MW from 01:00."""
    ends = [datetime(2023, 7, 1) + timedelta(minutes=15 * n) for n in range(1, 97)]
    form = {"header": "total (MWh)", "time": "interval_end"}
    write_file(tmp_path / "load/a.csv", dict.fromkeys(ends, 25), **form)
    write_file(tmp_path / "load/b.csv", {datetime(2023, 7, 1, 2): 5}, **form)
    values = loads(read(write_scenario(tmp_path)))
    assert {t: mw for t, mw in values.items() if mw != 100} == {datetime(2023, 7, 1, 1, 45): 20}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (",105\n", ",1o5\n", "load/2023-07-02.csv, line 7, 'total_mw': '1o5'"),
        (",105\n", ",-105\n", "load/2023-07-02.csv, line 7, 'total_mw': -105 is negative"),
        ("05:00", "04:00", "line 7: 2023-07-02 04:00 is a repeat"),
        ("05:00", "05:07", "line 7: 05:07 is not on a step of 60 minutes"),
        ("2023-07-02 05:00", "2023-07-32 05:00", "load/2023-07-02.csv, line 7: '2023-07-32"),
        ("total_mw", "factor", "'factor' is a share, and in other files an amount"),
        ("timestamp", "timestamp (UTC)", "it is in UTC, and other files in no stated zone"),
        ("timestamp,total_mw", "<html>", "load/2023-07-02.csv"),
    ],
)
def test_a_fault_holds_back_its_day_alone(old, new, cause, three_days, tmp_path):
    path = tmp_path / "load/2023-07-02.csv"
    path.write_text(path.read_text().replace(old, new, 1))
    source = read(three_days)
    assert states(source) == ["ready", "held_back", "ready"]
    assert cause in source.calendar.days[day(2)].cause
    assert loads(source) == hourly(1) | hourly(3)


def test_a_name_that_one_file_alone_has_does_not_stop_the_others(three_days, tmp_path):
    write_day(tmp_path, 4, header="area 1")
    source = read(three_days)
    assert states(source) == ["ready", "ready", "ready", "held_back"]
    assert "no other file has the series 'area 1'" in source.calendar.days[day(4)].cause


def test_a_file_of_another_step_is_refused(three_days, tmp_path):
    halves = [datetime(2023, 7, 2) + timedelta(minutes=30 * n) for n in range(48)]
    write_file(tmp_path / "load/2023-07-02.csv", dict.fromkeys(halves, 100))
    assert "a row every 30 minutes, and other files every 60" in (
        read(three_days).calendar.days[day(2)].cause
    )


def test_a_bad_value_hides_an_earlier_one_until_a_later_file_mends_it(three_days, tmp_path):
    write_day(tmp_path, 2, 200, suffix="_v2", hours={5: "x"})
    assert states(read(three_days)) == ["ready", "held_back", "ready"]
    write_file(tmp_path / "load/2023-07-02_v3.csv", {at(2, 5): 205})
    assert loads(read(three_days)) == hourly(1) | hourly(2, 200) | hourly(3)


def test_only_the_first_and_the_last_day_may_be_unfinished(tmp_path):
    for number, absent in {1: 0, 2: None, 3: 23, 5: None, 6: 23}.items():
        write_day(tmp_path, number, hours={absent: None})
    source = read(write_scenario(tmp_path))
    assert states(source) == ["waiting", "ready", "missing", "missing", "ready", "waiting"]
    cause = "there is no row for 1 of its 24 intervals, the first at 23:00"
    assert source.calendar.days[day(3)].cause == cause
    source = read(write_scenario(tmp_path, "skip_days = [2023-07-03, 2023-07-05]"))
    assert states(source)[2:5] == ["skipped", "missing", "skipped"]


def test_a_day_that_one_feed_has_whole_is_late_in_the_other(three_days, tmp_path):
    for number in (1, 2):
        write_day(tmp_path, number, 500, feed="gas", header="G1")
    source = read(write_scenario(tmp_path, grid='availability = "gas"'))
    assert states(source) == ["ready", "ready", "missing"]
    assert source.calendar.days[day(3)].file == "gas"
    assert [len(table.frame) for table in source.series.tables.values()] == [48, 48]


def test_a_single_file_gives_only_the_feeds_days(three_days, tmp_path):
    week = {t: mw for number in range(7) for t, mw in hourly(number, 500 + number).items()}
    write_file(tmp_path / "gas.csv", week, "G1")
    source = read(write_scenario(tmp_path, grid='availability = "gas.csv"'))
    assert source.series.tables["gas.csv"].frame["generator G1"][::24].to_list() == [501, 502, 503]


@pytest.mark.parametrize(
    ("first", "hours"), [(datetime(2023, 3, 25, 23), 23), (datetime(2023, 10, 28, 22), 25)]
)
def test_a_day_is_whole_by_the_local_clock(first, hours, tmp_path):
    def write(count):
        values = {first + timedelta(hours=n): 100 + n for n in range(-24, count)}
        write_file(tmp_path / "load/a.csv", values, time="timestamp (UTC)")
        return read(write_scenario(tmp_path, '[time]\nzone = "Europe/Berlin"'))

    assert states(write(hours - 1)) == ["ready", "waiting"]
    assert states(write(hours)) == ["ready", "ready"]


def test_short_gaps_are_filled_only_where_the_setting_allows(tmp_path):
    write_day(tmp_path, 1, hours={22: 122, 23: None})
    write_day(tmp_path, 2, hours={0: "", 1: 152})
    write_day(tmp_path, 3, hours={5: None, 6: None, 7: None})
    write_day(tmp_path, 4, hours={5: None, 6: "x"})
    write_day(tmp_path, 5, hours={23: None})
    assert read(write_scenario(tmp_path)).calendar.ready == []
    source = read(write_scenario(tmp_path, "fill_minutes = 120"))
    assert states(source) == ["ready", "ready", "missing", "held_back", "waiting"]
    filled = source.calendar.filled["interval_start", "series", "value"].rows()
    assert filled == [(at(1, 23), "total_mw", 132), (at(2, 0), "total_mw", 142)]
    assert (loads(source)[at(1, 23)], loads(source)[at(2, 0)]) == (132, 142)


def test_only_new_and_changed_files_are_read(three_days, tmp_path, monkeypatch):
    cache, opened, read_bytes = tmp_path / "cache", [], intake.read_bytes
    read(three_days, cache)
    monkeypatch.setattr(intake, "read_bytes", lambda p, n: opened.append(n) or read_bytes(p, n))
    assert loads(read(three_days, cache)) == hourly(1) | hourly(2) | hourly(3)
    assert opened == []

    # The same size and the same time of change, as a copy that keeps times would leave.
    before = (tmp_path / "load/2023-07-02.csv").stat()
    os.utime(write_day(tmp_path, 2, 200), ns=(before.st_atime_ns, before.st_mtime_ns))
    write_day(tmp_path, 4)
    (tmp_path / "load/2023-07-01.csv").unlink()
    assert loads(read(three_days, cache)) == hourly(2, 200) | hourly(3) | hourly(4)
    assert opened == ["load/2023-07-02.csv", "load/2023-07-04.csv"]


def test_other_settings_and_a_damaged_cache_read_all_again(three_days, tmp_path):
    cache = tmp_path / "cache"
    read(three_days, cache)
    ending = write_scenario(tmp_path, grid='time_labels = "end"')
    assert loads(read(ending, cache))[at(1, 0)] == 101
    (cache / "load_profile.parquet").write_bytes(b"PAR1 half")
    assert loads(read(ending, cache))[at(1, 0)] == 101


def test_a_revision_that_turns_unreadable_does_not_bring_back_the_old_values(three_days, tmp_path):
    revision = write_day(tmp_path, 2, 200, suffix="_v2")
    read(three_days, tmp_path / "cache")
    revision.write_text("Service unavailable\n")
    for _ in range(2):
        assert states(read(three_days, tmp_path / "cache")) == ["ready", "held_back", "ready"]


def test_a_growing_file_is_not_half_read(three_days, tmp_path):
    """It has a whole day of rows, and its writer has more to say."""
    path, done = write_day(tmp_path, 2, 200, suffix="_v2"), threading.Event()

    def keep_writing():
        while not done.wait(0.01):
            with path.open("a") as stream:
                stream.write("\n")

    threading.Thread(target=keep_writing).start()
    try:
        source = read(write_scenario(tmp_path, settle=1))
    finally:
        done.set()
    assert loads(source) == hourly(1) | hourly(2) | hourly(3)
    assert "1 file is still being written" in said(source)


def test_a_file_that_stops_within_a_number_waits_until_it_is_old(three_days, tmp_path):
    path = write_day(tmp_path, 4)
    path.write_text(path.read_text()[:-2])
    source = read(three_days)
    assert states(source) == ["ready", "ready", "ready", "waiting"]
    assert source.calendar.days[day(4)].cause == "load/2023-07-04.csv is still being written"
    os.utime(path, (time.time() - 601,) * 2)
    assert loads(read(three_days))[at(4, 23)] == 12


@pytest.mark.parametrize(
    ("change", "hours", "state"),
    [
        (datetime(2023, 3, 12), [0, 1, *range(3, 24)], "missing"),
        (datetime(2023, 11, 5), [0, 1, *range(1, 24)], "held_back"),
    ],
)
def test_local_times_need_a_zone_when_the_clocks_change(change, hours, state, tmp_path):
    (tmp_path / "load").mkdir()
    for number, own in enumerate([range(24), hours, range(24)]):
        date = change + timedelta(days=number - 1)
        rows = [f"{date:%Y-%m-%d} {hour:02}:00,{100 + n}\n" for n, hour in enumerate(own)]
        (tmp_path / f"load/{number}.csv").write_text("".join(["timestamp,total_mw\n", *rows]))
    assert states(read(write_scenario(tmp_path))) == ["ready", state, "ready"]
    zone = 'zone = "America/New_York"'
    source = read(write_scenario(tmp_path, f"[time]\n{zone}\n[columns.load_profile]\n{zone}"))
    assert list(loads(source).values()) == [100 + n for k in (24, len(hours), 24) for n in range(k)]


def test_a_finer_feed_is_averaged_and_a_lost_quarter_is_a_gap(three_days, tmp_path):
    for number in (1, 2, 3):
        quarters = {
            t + timedelta(minutes=15 * n): 500 + n for t in hourly(number) for n in range(4)
        }
        quarters.pop(at(2, 5) + timedelta(minutes=30), None)
        write_file(tmp_path / f"gas/{number}.csv", quarters, "G1")
    source = read(write_scenario(tmp_path, grid='availability = "gas"'))
    assert states(source) == ["ready", "missing", "ready"]
    assert set(source.series.tables["gas"].frame["generator G1"]) == {501.5}


def test_a_file_of_one_price_a_day_holds_for_that_day(three_days, tmp_path):
    for number in (1, 2, 3):
        write_file(
            tmp_path / f"cost/{number}.csv", {day(number): 20 + number}, "G1", form="%Y-%m-%d"
        )
    source = read(write_scenario(tmp_path, grid='marginal_costs = "cost"'))
    costs = source.series.tables["cost"].frame["generator G1"].to_list()
    assert costs == [21] * 24 + [22] * 24 + [23] * 24


def test_long_tables_in_archives_are_mended_value_by_value(tmp_path):
    def write(name, rows):
        text = "".join(f"{start:%Y-%m-%d %H:%M},{area},{mw}\n" for start, area, mw in rows)
        (tmp_path / "load").mkdir(exist_ok=True)
        (tmp_path / "load" / name).write_bytes(gzip.compress(f"timestamp,name,mw\n{text}".encode()))

    for number in (1, 2, 3):
        rows = [(t, area, mw) for t, mw in hourly(number).items() for area in ("area 1", "area 2")]
        rows[10] = (at(number, 5), "area 1", "x") if number == 2 else rows[10]
        write(f"{number}.csv.gz", rows)
    source = read(write_scenario(tmp_path))
    assert states(source) == ["ready", "held_back", "ready"]
    assert "load/2.csv.gz, line 12" in source.calendar.days[day(2)].cause
    write("2b.csv.gz", [(at(2, 5), "area 1", 7), (at(2, 5), "area 2", 9), (at(2, 6), "area 2", 8)])
    source = read(write_scenario(tmp_path))
    assert [state.cause for state in source.calendar.days.values()] == [""] * 3
    frame = source.series.tables["load"].frame
    assert frame["area 1", "area 2"][29:31].rows() == [(7, 9), (106, 8)]


def test_observations_and_carbon_prices_may_be_feeds(three_days, tmp_path):
    for number, value in {1: 50, 2: "x", 3: 70}.items():
        write_day(tmp_path, number, 30, feed="seen", header="price", hours={3: value})
    for number in (1, 3):
        write_file(
            tmp_path / f"eua/{number}.csv", {day(number): 80 + number}, "price", form="%Y-%m-%d"
        )
    more = '[observed]\nfile = "seen"\n[markets]\ncarbon_price = "eua"'
    source = read(write_scenario(tmp_path, more))
    assert states(source) == ["ready"] * 3
    assert source.carbon_price.frame["price"].to_list() == [81, 83]
    assert source.observed[0].frame["price"][3::24].to_list() == [50, None, 70]
