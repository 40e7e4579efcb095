"""The intervals that the feeds' days should have, on the study's clock."""

from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

import polars as pl

from carbonclear.errors import InputError
from carbonclear.inputs import UTC_OFFSET
from carbonclear.sources.building.clock import clock_series, stated_zones
from carbonclear.sources.feeds.state import Feed
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Series, Source
from carbonclear.sources.tables.zones import fixed_offset

_START = pl.col("interval_start")


@dataclass(frozen=True)
class StudyClock:
    """Whole local days, from the first that a feed touches to the last that is there or due.

    Attributes:
        intervals: `interval_start`, `local_start` and `day` of each.
        ends: When each day ends, in UTC. Times that state no zone are taken as UTC.
        first: The earliest time that any feed has.
        shifts: By feed, the minutes that take its times to the study's clock.
    """

    intervals: pl.DataFrame
    minutes: int
    ends: dict[date, datetime]
    first: datetime
    shifts: dict[str, int]

    def days_of(self, starts: pl.Series, shift: int) -> pl.Series:
        """The day of each time, or null outside the calendar."""
        times = starts.cast(pl.Datetime("us")) + timedelta(minutes=shift)
        if self.intervals.is_empty():
            return pl.Series("day", [None] * len(times), pl.Date)
        known = self.intervals["interval_start"]
        at = known.search_sorted(times, side="right").cast(pl.Int64) - 1
        is_within = (at >= 0) & (times < known[-1] + timedelta(minutes=self.minutes))
        days = self.intervals["day"].gather(at.clip(0))
        return pl.select(day=pl.when(is_within).then(days)).to_series()


def study_clock(source: Source, scenario: Scenario, feeds: list[Feed], now: datetime) -> StudyClock:
    tables, minutes = source.series.tables, source.series.interval_minutes
    leading, step = next(iter(tables.values())), timedelta(minutes=minutes)
    east = fixed_offset(next(iter(stated_zones(source).values()), "")) or 0
    shifts = {feed.name: east if feed.zone == "utc" else 0 for feed in feeds}
    to_utc = timedelta(minutes=-east)
    times = leading.frame["interval_start"].drop_nulls()
    if times.is_empty():
        raise InputError(
            f"{leading.file}: no row has a readable time. Write it as 2020-01-31 13:00."
        )
    # Series that keep their own step, such as a carbon price, do not say which days there are.
    spans = [
        (feed.rows["interval_start"] + timedelta(minutes=shifts[feed.name])).sort()
        for feed in feeds
        if feed.name in tables
    ] or [times]
    first, last = min(span[0] for span in spans), max(span[-1] for span in spans)
    due_hours = scenario.feed.due_hours
    due = last if due_hours is None else now - to_utc - timedelta(hours=due_hours)

    if source.hours is not None and len(source.hours) > 1:
        starts = times.unique().sort()  # a network's snapshots may be uneven
    else:
        margin, beat = timedelta(days=2), times.dt.epoch("s") % (60 * minutes)
        anchor = times.filter(beat == beat.mode().min())[0]
        begin = anchor + (first - margin - anchor) // step * step
        starts = pl.datetime_range(begin, max(last, due) + margin, step, eager=True)
    table = replace(leading, frame=pl.DataFrame({"interval_start": starts}))
    bare = replace(source, series=Series(tables | {leading.file: table}), hours=None)
    clock = clock_series(bare, scenario)
    offset_h = pl.col(UTC_OFFSET) if UTC_OFFSET in clock.columns else pl.lit(0.0)
    local = _START + pl.duration(minutes=(offset_h * 60).round().cast(pl.Int64))
    end = (_START.max() + step).over("day")
    is_reached = _START.min().over("day") <= last
    if due_hours is not None:
        is_reached |= end <= due
    intervals = clock.select(_START, local_start=local, day=local.dt.date()).filter(
        end > first, is_reached
    )
    ends = intervals.group_by("day", maintain_order=True).agg(_START.max() + step + to_utc)
    return StudyClock(intervals, minutes, dict(ends.iter_rows()), first, shifts)
