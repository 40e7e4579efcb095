"""Put times as they are written onto a clock that never changes."""

from dataclasses import dataclass, replace
from datetime import timedelta

import polars as pl

from carbonclear.sources.tables.zones import fixed_offset, prevailing_zone, zone_named

NO_ZONE = "a time zone for local times"
# One place for each rule by which clocks go back. The rule alone gives the length of each day.
_RULES = (
    "America/New_York",
    "Europe/Brussels",
    "Europe/London",
    "Europe/Athens",
    "Australia/Sydney",
)


@dataclass(frozen=True)
class WallTimes:
    """A file's times as a clock on the wall shows them.

    Attributes:
        rows: `local`, the start; `offset`, the minutes east of UTC if they are written;
            `is_marked`, whether the row says that it is the repeat; and `midnight`, its day's
            start, if the rows are numbered within their day.
        are_ends: Whether the file gave each interval's end.
    """

    rows: pl.DataFrame
    minutes: int
    are_ends: bool = False


@dataclass(frozen=True)
class Clock:
    """Each row's start, null if there is no such time.

    Attributes:
        zone: The fixed zone of `starts`, if it is known.
        changes_at: The first row after the clocks change, if only its times showed that.
    """

    starts: pl.Series
    zone: str | None
    changes_at: int | None = None


def on_one_clock(times: WallTimes, zone: str | None, is_set: bool) -> Clock:
    """`zone` is the scenario's if `is_set`, and else the file's own.

    Times with offsets become UTC, and so do those in a place that the scenario names. Others stay
    on the clock of the first row, so that a file in which the clocks never change is unchanged.
    """
    local, written = times.rows["local"], times.rows["offset"]
    if zone and "/" in zone and zone_named(zone):
        utc = _in_utc(times, zone)
        is_utc = is_set or written.filter(local.is_not_null()).is_not_null().all()
        return Clock(utc, "utc") if is_utc else _on_first_clock(local, utc)
    if written.is_not_null().any():
        offsets = written.fill_null(fixed_offset(zone or "") or 0)
        return Clock(pl.select(local - pl.duration(minutes=pl.lit(offsets))).to_series(), "utc")
    within_days = local.set(_is_past_its_day(times), None)
    if is_set or not (_repeats(local) or _is_past_its_day(times).any()):
        return Clock(within_days, zone)
    # A header such as "Time (CET)" often stands over local times.
    for place in filter(None, [prevailing_zone(zone)] if zone else _RULES):
        utc = _in_utc(times, place)
        if not _repeats(utc) and not utc.filter(_is_past_its_day(times)).has_nulls():
            clock = _on_first_clock(local, utc)
            changes_at = (clock.starts != local).arg_max()
            return replace(clock, zone=zone and clock.zone, changes_at=changes_at)
    return Clock(within_days, zone)


def _repeats(times: pl.Series) -> bool:
    return times.drop_nulls().is_duplicated().any()


def _is_past_its_day(times: WallTimes) -> pl.Series:
    return (times.rows["local"] - times.rows["midnight"] >= timedelta(days=1)).fill_null(False)


def _on_first_clock(local: pl.Series, utc: pl.Series) -> Clock:
    first = utc.arg_min()
    if first is None:
        return Clock(utc, None)
    offset = local[first] - utc[first]
    hours, minutes = divmod(int(abs(offset).total_seconds()) // 60, 60)
    sign = "-" if offset < timedelta(0) else "+"
    return Clock(utc + offset, f"utc{sign}{hours:02}:{minutes:02}" if offset else "utc")


def _in_utc(times: WallTimes, place: str) -> pl.Series:
    """A repeated time that nothing tells from its twin stays a repeat, for the gate to report."""

    def utc(local: pl.Expr, which: str = "earliest") -> pl.Expr:
        aware = local.dt.replace_time_zone(place, ambiguous=pl.lit(which), non_existent="null")
        return aware.dt.convert_time_zone("UTC").dt.replace_time_zone(None)

    def comes_twice(local: pl.Expr) -> pl.Expr:
        return (utc(local) != utc(local, "latest")).fill_null(False)

    def holds(condition: pl.Expr) -> bool:
        return bool(times.rows.select(condition).item())

    start, step = pl.col("local"), timedelta(minutes=times.minutes)
    is_doubled = comes_twice(start) | (comes_twice(start + step) & times.are_ends)
    marked, moves = pl.col("is_marked"), start.filter(~is_doubled).diff().dt.total_minutes()
    if holds(marked.any() & (is_doubled | ~marked).all()):
        is_second = marked
    elif holds((moves >= 0).all()):
        is_second = ~start.is_first_distinct()
    elif holds((moves <= 0).all()):
        is_second = ~start.is_last_distinct()
    else:
        is_second = pl.lit(False)

    def resolved(local: pl.Expr) -> pl.Expr:
        return pl.when(is_second).then(utc(local, "latest")).otherwise(utc(local))

    # Some label an hour by its start plus one, and others by what the clock shows at its end.
    readings = [resolved(start)]
    if times.are_ends:
        shows_end = holds((start.is_duplicated() & is_doubled & ~comes_twice(start)).any())
        readings.insert(0 if shows_end else 1, resolved(start + step) - step)
    # Numbers that run to 23 or 25 hours on the day of a change count on from midnight.
    midnight, elapsed = pl.col("midnight"), start - pl.col("midnight")
    length = utc(midnight + timedelta(days=1)) - utc(midnight)
    is_counted = (length != timedelta(days=1)) & (elapsed.max().over(midnight) + step == length)
    return times.rows.select(
        pl.when(pl.col("offset").is_not_null())
        .then(start - pl.duration(minutes="offset"))
        .when(is_counted)
        .then(utc(midnight) + elapsed)
        .when(~_is_past_its_day(times))
        .then(pl.coalesce(readings))
    ).to_series()
