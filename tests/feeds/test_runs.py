"""A feed over many runs: what is published, what is recorded, and what is not done again."""

import hashlib
import random
from contextlib import suppress
from functools import partial

import pytest

from carbonclear.errors import InputError
from carbonclear.quality import gate
from carbonclear.sources import read
from carbonclear.sources.feeds.days import with_calendar
from carbonclear.study.summary import HeldBackError
from tests.feeds.feed import day, hourly, loads, write_day, write_file, write_scenario
from tests.feeds.feed import read as read_feed
from tests.pipeline.stored import contents

CALENDAR = "SELECT status FROM analytics.feed_calendar ORDER BY day"


def test_a_week_of_mornings(run, query, tmp_path, monkeypatch):
    scenario, warehouse = write_scenario(tmp_path, "fill_minutes = 60"), tmp_path / "w.duckdb"

    def calendar():
        return [status for (status,) in query(warehouse, CALENDAR)]

    for number, hours in {1: {}, 2: {7: "x"}, 3: {5: None}, 4: {23: None}}.items():
        write_day(tmp_path, number, hours=hours)
    with pytest.raises(HeldBackError, match=r"2023-07-02.csv, line 9") as failure:
        run(scenario, warehouse)
    assert failure.value.summary.intervals_solved == 48
    assert calendar() == ["loaded", "held_back", "loaded", "waiting"]
    filled = "SELECT day(interval_start), hour(interval_start), value FROM meta.filled_values"
    assert query(warehouse, filled) == [(3, 5, 105)]

    # With nothing new the alert fires again, and the warehouse is the very same file.
    before = warehouse.stat()
    with pytest.raises(HeldBackError, match=r"2023-07-02.csv, line 9"):
        run(scenario, warehouse)
    assert (warehouse.stat().st_ino, warehouse.stat().st_mtime_ns) == (
        before.st_ino,
        before.st_mtime_ns,
    )

    validated, suites_for = [], gate.suites_for

    def spying(source, scenario):
        validated.append(source.series.tables["load"].frame["interval_start"].dt.day().unique())
        return suites_for(source, scenario)

    monkeypatch.setattr(gate, "suites_for", spying)
    mended = write_day(tmp_path, 2)
    write_day(tmp_path, 1, 110, suffix="_v2")
    assert run(scenario, warehouse).intervals_solved == 48
    assert [days.sort().to_list() for days in validated] == [[1, 2]]
    assert calendar() == ["revised", "loaded", "loaded", "waiting"]
    # Ten MW more for 24 hours, at 0.5 t/MWh and 20 $/MWh, on top of 2,676 MWh.
    assert query(
        warehouse,
        "SELECT day, emissions_before_t, emissions_change_t, cost_change_usd, "
        "generation_change_mwh, files FROM analytics.revised_days WHERE market = 'standard'",
    ) == [
        (
            day(1),
            *(pytest.approx(value) for value in (1338, 120, 4800, 240)),
            "load/2023-07-01.csv, load/2023-07-01_v2.csv",
        )
    ]
    versions = query(
        warehouse,
        "SELECT sha256, first_start, last_start, is_present, status FROM meta.feed_files "
        "JOIN meta.runs USING (run_id) WHERE file = 'load/2023-07-02.csv' ORDER BY started_at",
    )
    assert versions[0][3:] == (False, "held_back")
    sha256 = hashlib.sha256(mended.read_bytes()).hexdigest()
    assert versions[1:] == [(sha256, min(hourly(2)), max(hourly(2)), True, "succeeded")]

    # Old files are moved away, the filled value arrives as it was guessed, and a revision is bad.
    for path in (tmp_path / "load").glob("2023-07-01*"):
        path.unlink()
    write_day(tmp_path, 3)
    write_day(tmp_path, 2, suffix="_v2", hours={0: -1})
    stored = contents(warehouse, "feed")
    with pytest.raises(HeldBackError, match="-1 is negative"):
        run(scenario, warehouse)
    assert calendar() == ["revised", "held_back", "loaded", "waiting"]
    assert (contents(warehouse, "feed"), query(warehouse, filled)) == (stored, [])

    page = (tmp_path / "w.duckdb.reports/feed/quality.html").read_text()
    assert (
        "4 days from 2023-07-01 to 2023-07-04: 1 loaded, 1 revised, 1 held back, 1 waiting." in page
    )
    assert all(words in page for words in ("+120.0", "+4,800", "Earlier ones are kept"))
    history = "SELECT count(*) FROM analytics.finding_history WHERE severity = 'error'"
    assert query(warehouse, history) == [(2,)]


def revised_days(chance):
    """Five daily files and four revisions by name, and the values that they come to."""
    files, final = {}, {}
    for number in range(1, 6):
        files[f"{day(number)}.csv"] = hourly(number, chance.randint(100, 150))
    # Revisions of single hours, of days, and across midnight, some of them over each other.
    times = [start for values in files.values() for start in values]
    for version in range(1, 5):
        first = chance.randrange(len(times))
        hours = times[first : first + chance.choice([1, 5, 24, 40])]
        files[f"revision-{version * 4}.csv"] = {t: chance.randint(100, 150) for t in hours}
    for values in files.values():
        final |= values
    return files, final


@pytest.mark.parametrize("seed", range(8))
def test_any_order_of_arrival_reads_as_one_file(seed, tmp_path):
    files, final = revised_days(chance := random.Random(seed))
    scenario = write_scenario(tmp_path)
    for name in chance.sample(list(files), len(files)):
        write_file(tmp_path / "load" / name, files[name])
        source = read_feed(scenario, tmp_path / "cache")
    assert loads(source) == final


def test_any_order_of_arrival_stores_what_one_file_does(run, tmp_path):
    files, final = revised_days(chance := random.Random(1))
    write_file(tmp_path / "one/all.csv", final)
    run(write_scenario(tmp_path / "one", load="all.csv"), tmp_path / "one.duckdb")

    scenario, arrivals = write_scenario(tmp_path), chance.sample(list(files), len(files))
    for morning in (arrivals[:4], arrivals[4:7], arrivals[7:]):
        for name in morning:
            write_file(tmp_path / "load" / name, files[name])
        with suppress(HeldBackError):
            run(scenario, tmp_path / "many.duckdb")
    assert run(scenario, tmp_path / "many.duckdb").intervals_solved == 0
    assert contents(tmp_path / "many.duckdb", "feed") == contents(tmp_path / "one.duckdb", "feed")


def test_linked_days_do_not_pass_a_hole(run, query, tmp_path):
    (tmp_path / "stores.csv").write_text(
        "name,bus,power_mw,energy_mwh,round_trip_efficiency\nS,1,10,40,0.9\n"
    )
    linked = '[storage]\nfile = "stores.csv"\ncycle = "none"\n[time]\nwindow_days = 1'
    scenario, warehouse = write_scenario(tmp_path, linked), tmp_path / "w.duckdb"
    for number in (1, 3):
        write_day(tmp_path, number)
    with pytest.raises(HeldBackError, match="2023-07-03: its state is linked to 2023-07-02"):
        run(scenario, warehouse)
    assert query(warehouse, CALENDAR) == [("loaded",), ("missing",), ("held_back",)]
    write_day(tmp_path, 2)
    summary = run(scenario, warehouse)
    assert (summary.intervals_solved, summary.violations) == (48, 0)


def test_what_is_stored_and_the_time_of_day_count_too(run, query, tmp_path, monkeypatch):
    scenario, warehouse = write_scenario(tmp_path, "due_hours = 6"), tmp_path / "w.duckdb"

    def run_at(number, hour):
        now = list(hourly(number))[hour]
        monkeypatch.setattr(read, "with_calendar", partial(with_calendar, now=now))
        return run(scenario, warehouse)

    old = [write_day(tmp_path, number) for number in (1, 2, 3)]
    run_at(4, 7)
    for path in old:
        path.unlink()
    write_day(tmp_path, 4, 300)
    write_day(tmp_path, 5)
    (jump,) = (warning for warning in run_at(6, 7).warnings if warning.file == "load")
    assert "2023-07-04: 'total_mw' averages 311.5, against 111.5 before" in jump.describe()

    # No file changes, and 6 July falls due.
    assert run_at(7, 5).intervals_solved == 0
    with pytest.raises(HeldBackError, match=r"1 day is overdue.\s+2023-07-06"):
        run_at(7, 8)

    write_day(tmp_path, 5, hours={23: None})
    write_day(tmp_path, 6)
    with pytest.raises(HeldBackError, match="2023-07-05: there is no row for 1 of its 24"):
        run_at(7, 8)
    assert query(warehouse, CALENDAR) == [*[("loaded",)] * 4, ("missing",), ("loaded",)]


def test_a_feed_without_a_good_day_and_a_sweep_with_a_bad_one_are_refused(run, sweep, tmp_path):
    write_day(tmp_path, 1, hours={3: "x"})
    with pytest.raises(InputError, match=r"(?s)line 5.*Nothing was cleared"):
        run(write_scenario(tmp_path), tmp_path / "w.duckdb")
    write_day(tmp_path, 2)
    with pytest.raises(InputError, match=r"(?s)line 5.*Nothing was cleared"):
        sweep(write_scenario(tmp_path), tmp_path / "w.duckdb", draws=2)
