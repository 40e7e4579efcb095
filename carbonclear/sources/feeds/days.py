"""Decide for each day whether the feeds have all that it needs, and keep only those that do."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import polars as pl

from carbonclear.sources.feeds.clock import StudyClock, study_clock
from carbonclear.sources.feeds.state import Calendar, Day, Feed
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source
from carbonclear.sources.tables.table import Table

MAY_BE_NEGATIVE = ("cost", "fuel_price", "min_flow", "max_flow")
# The market clears without these, so a fault in them holds back no day.
NOT_NEEDED = ("observed",)
_START = pl.col("interval_start")
_DATE_IN_NAME = re.compile(r"(?<!\d)(\d{4})[-_.]?(\d\d)[-_.]?(\d\d)")


def with_calendar(
    source: Source, scenario: Scenario, feeds: list[Feed], now: datetime | None = None
) -> Source:
    """The source with its calendar, and with the series of the ready days alone."""
    if not feeds or not source.series.tables:
        return source
    now = now or datetime.now(UTC).replace(tzinfo=None)
    clock = study_clock(source, scenario, feeds, now)
    days = dict.fromkeys(clock.ends, Day("ready"))
    days |= _absences(source, scenario, feeds, clock, now)
    days |= _unread_files(feeds, days)
    for day, file, cause in reversed(list(_faults(source, feeds, clock))):
        days[day] = Day("held_back", cause, file)
    days |= dict.fromkeys(days.keys() & set(scenario.feed.skip_days), Day("skipped"))
    first, last = scenario.grid.first_day or date.min, scenario.grid.last_day or date.max
    origins = _origins(feeds, clock)
    days = {
        day: replace(state, files=tuple(origins[day]), sha256=_hash_of(origins[day]))
        for day, state in sorted(days.items())
        if first <= day <= last
    }

    ready = pl.col("day").is_in([day for day, state in days.items() if state.status == "ready"])
    wanted = clock.intervals.filter(ready)
    is_wanted = _START.is_in(wanted["interval_start"].implode())
    tables = {
        n: replace(t, frame=t.frame.filter(is_wanted)) for n, t in source.series.tables.items()
    }
    hours = source.hours
    if hours is not None and len(hours) > 1:  # a row for each of a network's snapshots
        hours = hours.filter(
            next(iter(source.series.tables.values())).frame.select(is_wanted)[:, 0]
        )
    filled = _filled(feeds, clock).filter(ready)
    calendar = Calendar(tuple(feeds), days, wanted["day"], clock.shifts, filled)
    series = replace(source.series, tables=tables)
    return replace(source, series=series, hours=hours, calendar=calendar)


def on_days(source: Source, days: Collection[date]) -> Source:
    """The source with the series of only some of its ready days."""
    assert source.calendar
    keep = source.calendar.row_days.is_in(list(days))
    tables = {n: replace(t, frame=t.frame.filter(keep)) for n, t in source.series.tables.items()}
    hours = source.hours
    return replace(
        source,
        series=replace(source.series, tables=tables),
        hours=hours.filter(keep) if hours is not None and len(hours) == len(keep) else hours,
        calendar=replace(source.calendar, row_days=source.calendar.row_days.filter(keep)),
    )


def with_days(source: Source, days: dict[date, Day]) -> Source:
    """The source with these days no longer ready, or not ready for another reason."""
    assert source.calendar
    calendar = source.calendar.with_days(days)
    return on_days(replace(source, calendar=calendar), calendar.ready)


def _absences(
    source: Source, scenario: Scenario, feeds: list[Feed], clock: StudyClock, now: datetime
) -> dict[date, Day]:
    """The days of which some series lacks an interval. Each waits, or is missing."""
    gaps = {name: _gaps(table, clock) for name, table in source.series.tables.items()}
    fed = [feed.name for feed in feeds if feed.name in gaps]
    days: dict[date, Day] = {}
    for name, by_day in gaps.items():
        times = source.series.tables[name].frame["interval_start"].drop_nulls()
        for day, (last, is_partial, cause) in by_day.items():
            is_tail = times.is_empty() or last >= times[-1]
            hours_late = None
            if (due_hours := scenario.feed.due_hours) is not None:
                hours_late = (now - clock.ends[day]) / timedelta(hours=1) - due_hours
                waits = hours_late <= 0
            else:  # a day that one feed has whole is late in the others
                is_unfinished = all(day in gaps[other] for other in fed)
                waits = is_tail and is_unfinished and day == next(reversed(clock.ends))
            if day == next(iter(clock.ends)) and last < clock.first:
                waits, cause = True, f"the feed starts within this day, at {clock.first:%H:%M}"
            if waits:
                days.setdefault(day, Day("waiting", cause, name))
            elif day not in days or days[day].status == "waiting":
                late = hours_late if is_tail else None
                days[day] = Day("missing", cause, name, is_partial=is_partial, hours_late=late)
    return days


def _gaps(table: Table, clock: StudyClock) -> dict[date, tuple[datetime, bool, str]]:
    """By day, the last interval that a table lacks, whether it has others, and that in words."""
    first_absent = pl.coalesce(
        pl.lit(None, pl.String),
        *(
            pl.when(pl.col(column).is_null()).then(pl.lit(table.header(column) or column))
            for column in table.required
            if column in table.frame.columns and table.frame[column].has_nulls()
        ),
    )
    given = table.frame.select(_START, absent=first_absent, has_row=True)
    rows = clock.intervals.join(given, "interval_start", "left", maintain_order="left")
    lacking = rows.with_columns(whole_day=pl.len().over("day")).filter(
        pl.col("has_row").is_null() | pl.col("absent").is_not_null()
    )
    days = lacking.group_by("day", maintain_order=True).agg(
        _START.last().alias("last"),
        pl.len(),
        pl.first("whole_day", "absent", "local_start"),
    )
    gaps = {}
    for day, last, count, whole, header, local in days.iter_rows():
        what = f"'{header}' has no value" if header else "there is no row"
        extent = f"{count:,} of its {whole:,} intervals, the first at {local:%H:%M}"
        gaps[day] = last, count < whole, f"{what} for {extent if count < whole else 'this day'}"
    return gaps


def _unread_files(feeds: list[Feed], days: dict[date, Day]) -> dict[date, Day]:
    """A day without data is put down to an unread file that has its date in its name."""
    found = {}
    for feed in (feed for feed in feeds if feed.key not in NOT_NEEDED):
        states = {
            n: Day("waiting", f"{n} is still being written", feed.name) for n in feed.unsettled
        }
        states |= {r.name: Day("held_back", r.message, feed.name) for r in feed.refused}
        for name, state in states.items():
            for match in _DATE_IN_NAME.finditer(name):
                with suppress(ValueError):
                    day = date(*map(int, match.groups()))
                    is_next = bool(days) and day == max(days) + timedelta(days=1)
                    if is_next or (day in days and days[day].status != "ready"):
                        found[day] = state
    return found


def _faults(
    source: Source, feeds: list[Feed], clock: StudyClock
) -> Iterator[tuple[date, str, str]]:
    """The day, the file and the cause of each value that cannot be used."""
    by_name = {feed.name: feed for feed in feeds}
    for feed in (feed for feed in feeds if feed.key not in NOT_NEEDED and feed.flaws):
        starts = pl.Series([flaw.start for flaw in feed.flaws])
        # A value of a coarse series may reach into a second day.
        for minutes in {0, feed.minutes - 1}:
            days = clock.days_of(starts, clock.shifts[feed.name] + minutes)
            yield from ((d, feed.name, f.text) for d, f in zip(days, feed.flaws, strict=True) if d)
    for name, table in source.series.tables.items():
        if name not in by_name:
            times = table.frame.select("line", _START).drop_nulls()
            repeats = times.filter(~_START.is_first_distinct())
            days = clock.days_of(repeats["interval_start"], 0)
            for day, line in zip(days, repeats["line"], strict=True):
                yield from (
                    [(day, name, f"{name}, line {line}: its time is a repeat")] if day else ()
                )
            continue
        links = [k for k in source.series.links if k.file == name and k.role not in MAY_BE_NEGATIVE]
        columns = list(dict.fromkeys(link.column for link in links))
        negative = table.frame.filter(pl.any_horizontal(False, pl.col(columns) < 0))
        negative = negative.with_columns(day=clock.days_of(negative["interval_start"], 0))
        for row in negative.drop_nulls("day").unique("day", keep="first").iter_rows(named=True):
            column = next(column for column in columns if (row[column] or 0) < 0)
            start = row["interval_start"] - timedelta(minutes=clock.shifts[name])
            place, header = by_name[name].place(start, column), table.header(column) or column
            yield row["day"], name, f"{place}, '{header}': {row[column]:g} is negative"


def _origins(feeds: list[Feed], clock: StudyClock) -> dict[date, dict[str, str]]:
    """By day, the hash of each file with rows on it."""
    origins: dict[date, dict[str, str]] = defaultdict(dict)
    for feed in (feed for feed in feeds if feed.key not in NOT_NEEDED):
        hashes = {file.name: file.sha256 for file in feed.files}
        days = clock.days_of(feed.rows["interval_start"], clock.shifts[feed.name])
        pairs = feed.rows.select("file", day=days).drop_nulls().unique(maintain_order=True)
        for file, day in pairs.iter_rows():
            origins[day][file] = hashes[file]
    return origins


def _hash_of(hashes: dict[str, str]) -> str:
    return hashlib.sha256("".join(hashes.values()).encode()).hexdigest()


def _filled(feeds: list[Feed], clock: StudyClock) -> pl.DataFrame:
    return pl.concat(
        feed.filled.select(
            day=clock.days_of(feed.filled["interval_start"], clock.shifts[feed.name]),
            interval_start=_START + pl.duration(minutes=clock.shifts[feed.name]),
            feed=pl.lit(feed.name),
            series=pl.col("column").replace(
                {name: header for file in feed.files for name, header in file.headers.items()}
            ),
            value="value",
        )
        for feed in feeds
    )
