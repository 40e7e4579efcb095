"""Find the interval that each row of a series stands for, whichever way its time is written."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import time, timedelta
from typing import Literal

import polars as pl

from carbonclear.errors import InputError
from carbonclear.findings import Finding, OffendingRow, warning
from carbonclear.sources.tables.clocks import NO_ZONE, WallTimes, on_one_clock
from carbonclear.sources.tables.layout import Layout
from carbonclear.sources.tables.table import Table
from carbonclear.sources.tables.time_columns import SAYS_END, SAYS_START
from carbonclear.sources.tables.timestamps import calendar_dates, parse_timestamps
from carbonclear.sources.tables.zones import zone_in, zone_named, zone_offset

TimeLabels = Literal["start", "end"]

_MINUTES_A_DAY = 1440
_USUAL_PERIODS_A_DAY = (24, 48, 96, 144, 288)
# The minutes of a period, by their number on a day when the clocks change.
_PERIODS_ON_A_CHANGE = {46: 30, 50: 30, 92: 15, 100: 15}
_DATES = (("year", "month", "day"), ("date",))
_CLOCKS = (("period",), ("hour", "minute"), ("time",), ("hour",))
_RANGE = r"(?i)^(.*?\d:\d\d(?:\s*[ap]m|z|[+-]\d\d:\d\d|\s*\(\w+\))??)"
_RANGE += r"(\s*(?:-|–|to|/)\s*)(.*\d:\d\d.*)$"
# The second of two like hours, as in 02X, 2*, 2B:00 or 02:00 DST. The first may have an A.
_REPEAT_MARK = r"(?i)(\d)\s*(?:x|\*|dst)$|((?:^|\s)0?[1-4])b(:\d\d|$)"
_FIRST_MARK = r"(?i)((?:^|\s)0?[1-4])a(:\d\d|$)"
_TRUE = ("y", "yes", "true", "1")


@dataclass(frozen=True)
class Timing:
    """What a scenario and its grid say of their series' times."""

    labels: TimeLabels = "start"
    stated_minutes: int | None = None
    usual_minutes: int = 60


@dataclass(frozen=True)
class Intervals:
    """Each row's start, null where unreadable, from the time columns `used`.

    `is_skipped` marks the times that a clock jumps over in spring.
    """

    starts: pl.Series
    is_skipped: pl.Series
    minutes: int
    used: tuple[str, ...]
    fault: str
    zone: str | None
    notes: list[Finding]


def time_columns(table: Table) -> tuple[str, ...]:
    def first(options: tuple[tuple[str, ...], ...]) -> tuple[str, ...]:
        return next((names for names in options if set(names) <= table.headers.keys()), ())

    date, clock = first(_DATES), first(_CLOCKS)
    if clock == ("period",) and len(date) == 3:
        return (*date, *clock)
    if stamp := first((("timestamp",), ("interval_end",))):
        is_only_a_clock = not table.frame[stamp[0]].str.contains(r"\d{4}|\d[-/.]\w+[-/.]\d").any()
        return (*date, *stamp) if is_only_a_clock else stamp
    return (*date, *clock) if date else first((("time",), ("hour",), ("period",), ("day",)))


def find_intervals(table: Table, timing: Timing, layout: Layout) -> Intervals:
    file, used = table.file, time_columns(table)
    frame = _without_marks(table.frame, used[-1])
    numbers = frame[used[-1]].str.replace(r"[.,]00?$", "").cast(pl.Int64, strict=False)
    has_25_hours = used[-1] == "hour" and 25 in numbers
    has_periods = len(used) > 1 and (used[-1] == "period" or has_25_hours)
    text, has_ranges = _one_text(frame, used[:-1] if has_periods else used)
    times = parse_timestamps(text, frame["line"], file, layout.dates)
    local, notes = times["local"], []

    def assume(expectation: str, outcome: str, advice: str, row: int) -> None:
        rows = [OffendingRow(frame["line"][row], text[row])]
        notes.extend(warning(file, expectation, advice, rows, outcome=outcome))

    if "is_inferred" in times.columns:
        last = local.arg_max() or 0
        day = local[last] - timedelta(days=times["is_24"][last])
        outcome = f"day and month could be swapped, and the last date is read as {day:%d %B %Y}"
        advice = 'Set dates = "day-first" or "month-first" under [columns] to settle that.'
        assume("dates that show which part is the day", outcome, advice, last)
    if has_periods:
        minutes = 60 if has_25_hours else _period_minutes(numbers, local, timing)
        # The day on which the clocks go back has an hour more.
        is_valid = numbers.is_between(1, (_MINUTES_A_DAY + 60) // minutes)
        start = local + pl.duration(minutes=(pl.lit(numbers) - 1) * minutes)
        midnight, local, are_ends = local, pl.select(pl.when(is_valid).then(start))[:, 0], False
        fault = f"is not a date with a period from 1 to {_MINUTES_A_DAY // minutes}"
    else:
        minutes = timing.stated_minutes or _commonest_step(local) or timing.usual_minutes
        fault, header = "is not a date and time", table.headers[used[-1]]
        labels = "start" if has_ranges else layout.labels
        local, are_ends = _starts(times, minutes, header, labels, timing.labels, assume)
        is_numbered = len(used) > 1 and are_ends and not numbers.has_nulls()
        midnight = local.dt.truncate("1d") if is_numbered else local.clear(len(local))
    offsets, zone = _offsets(table, times["offset"], used, layout)
    rows = pl.DataFrame({"local": local, "offset": offsets, "midnight": midnight})
    wall = WallTimes(rows.with_columns(frame["is_marked"]), minutes, are_ends)
    clock = on_one_clock(wall, zone, is_set=bool(layout.zone))
    if clock.changes_at is not None:
        outcome = "the clocks change here, so times are counted on by the clock of the first row"
        advice = 'Set zone under [columns], as in zone = "America/New_York".'
        assume("times in the zone stated" if zone else NO_ZONE, outcome, advice, clock.changes_at)
    if has_25_hours and not clock.starts.filter(numbers == 25).has_nulls():
        outcome = "a day has 25 hours, which are read as counted from midnight"
        advice = "If hour 25 is the repeated hour, move its row to follow the first of the two."
        assume("a day of 24 hours", outcome, advice, (numbers == 25).arg_max() or 0)
    is_skipped = clock.starts.is_null() & local.is_not_null()
    if not has_periods and is_skipped.any():
        fault += " on a clock that changes for summer"
    return Intervals(clock.starts, is_skipped, minutes, used, fault, clock.zone, notes)


def _starts(
    times: pl.DataFrame,
    minutes: int,
    header: str,
    labels: TimeLabels | None,
    usual_labels: TimeLabels,
    assume: Callable[[str, str, str, int], None],
) -> tuple[pl.Series, bool]:
    """Each interval's start, and whether the file gave its end."""
    is_late = _midnights_that_close_a_day(times["local"])
    local = pl.select(times["local"] + pl.duration(days=pl.lit(is_late).cast(pl.Int64)))[:, 0]
    closing = (is_late | times["is_24"]).arg_true()
    step, first = timedelta(minutes=minutes), local.arg_min() or 0
    if labels == "start" or (not labels and SAYS_START.search(header) and not len(closing)):
        return local, False
    says_end = "end" in (labels, usual_labels) or bool(SAYS_END.search(header))
    confirm = 'Set time_labels = "end" under [grid] to confirm that.'
    expected = "times that mark the start of their interval"
    next_minute = local + timedelta(minutes=1)
    is_last_minute = local.count() and (next_minute == next_minute.dt.truncate(step)).all()
    if is_last_minute and minutes >= (2 if says_end else 15):
        if not says_end:
            assume(expected, "each time is read as its interval's last minute", confirm, first)
        return next_minute - step, False
    if says_end:
        return local - step, True
    if len(closing) and local.dt.time()[first] != time(0):
        outcome = "a day closes with midnight, so each time is read as the end of its interval"
        assume(expected, outcome, confirm, closing[0])
        return local - step, True
    if minutes < _MINUTES_A_DAY and local[first] and (local[first] - step).time() == time(0):
        outcome = "the first time is one step after midnight, and is read as an interval's start"
        advice = (
            'If times mark the end, set time_labels = "end" under [grid]. If not, name the '
            "column 'interval_start'."
        )
        assume("a first time other than one step after midnight", outcome, advice, first)
    return local, False


def _without_marks(frame: pl.DataFrame, name: str) -> pl.DataFrame:
    """Move what marks a repeated hour out of the time, into `is_marked`."""
    text = pl.col(name)
    if name == "hour":
        is_the_repeat = (text == "25") & text.shift().str.contains(r"^0?[1-4]$")
        text = pl.when(is_the_repeat).then(text.shift() + "x").otherwise(text)
    flag = pl.col("repeat") if "repeat" in frame.columns else pl.lit("")
    is_marked = text.str.contains(_REPEAT_MARK) | flag.str.to_lowercase().is_in(_TRUE)
    bare = text.str.replace(_REPEAT_MARK, "${1}${2}${3}").str.replace(_FIRST_MARK, "${1}${2}")
    return frame.with_columns(bare.alias(name), is_marked=is_marked.fill_null(False))


def _one_text(frame: pl.DataFrame, names: tuple[str, ...]) -> tuple[pl.Series, bool]:
    """The time columns as one text a row, and whether that was the start of a range."""
    last, has_ranges = _range_starts(frame[names[-1]])
    frame = frame.with_columns(last)
    if names[0] == "year":
        parts = (pl.col(name).str.replace(r"[.,]00?$", "") for name in names[:3])
        date, clock = calendar_dates(*parts).dt.strftime("%Y-%m-%d"), names[3:]
    else:
        date, clock = pl.col(names[0]), names[1:]
    if clock:
        # A workbook's date cell comes with a time, and its time cell with Excel's first day.
        date = date.str.replace(r"[T ]00:00(:00(\.0+)?)?$", "")
        serial = date.str.extract(r"^([2-7]\d{4})$").cast(pl.Int64, strict=False)
        date = pl.coalesce((pl.date(1899, 12, 30) + pl.duration(days=serial)).cast(pl.String), date)
        date = pl.concat_str(date, _clock(frame, clock), separator=" ")
    return frame.select(date).to_series(), has_ranges


def _clock(frame: pl.DataFrame, names: tuple[str, ...]) -> pl.Expr:
    text = pl.col(names[0]).str.replace(r"(?i)^h[eb]?\s*(\d)", "${1}")
    if len(names) == 2:
        hour, minute = (part.str.replace(r"[.,]00?$", "") for part in (text, pl.col(names[1])))
        return pl.concat_str(hour, minute.str.zfill(2), separator=":")
    days = frame[names[0]].str.replace(",", ".").cast(pl.Float64, strict=False)
    if days.is_between(0, 1, closed="none").any() and not (days > 1).any():
        minutes = (pl.lit(days) * _MINUTES_A_DAY).round().cast(pl.Int64, strict=False)
        return pl.format("{}:{}", minutes // 60, (minutes % 60).cast(pl.String).str.zfill(2))
    text = text.str.replace(r"^1900-01-01 00:", "24:").str.replace(r"^1899-12-3[01] ", "")
    return text.str.replace(r"^(\d{1,2})[.,]00?$", "${1}").str.replace(
        r"^(\d\d)(\d\d)$", "${1}:${2}"
    )


def _range_starts(text: pl.Series) -> tuple[pl.Series, bool]:
    if not text.head(1).str.contains(_RANGE).all():
        return text, False
    start, mark, end = text.str.extract_groups(_RANGE).struct.unnest()
    # 02:00-03:00 is a range, unless all rows end in the same one or two offsets from UTC.
    if (mark == "-").all() and end.n_unique() <= 2 and (end.str.len_chars() <= 5).all():
        return text, False
    return start.fill_null(text).alias(text.name), True


def _midnights_that_close_a_day(local: pl.Series) -> pl.Series:
    """Rows that run 1:00 to 23:00 and then 0:00, all under one date."""
    is_late = ((local.dt.time() == time(0)) & (local.diff() < timedelta(0))).fill_null(False)
    later = pl.select(local + pl.duration(days=pl.lit(is_late).cast(pl.Int64))).to_series()
    steps = later.diff().drop_nulls()
    is_in_order = len(steps) > 1 and (steps >= timedelta(0)).all()
    is_one_step = is_in_order and (later.diff().filter(is_late) == steps.mode().min()).all()
    return is_late & bool(is_one_step)


def _offsets(
    table: Table, written: pl.Series, used: tuple[str, ...], layout: Layout
) -> tuple[pl.Series, str | None]:
    """The minutes east of UTC of the rows that state them, and the zone of the others."""
    header = table.headers[used[-1]]
    zone = zone_named(layout.zone or "") or zone_in(header) or zone_in(table.headers[used[0]])
    if written.is_not_null().any() or "zone" not in table.headers:
        return written, zone
    zones = table.frame["zone"]
    if zones.str.to_lowercase().n_unique() == 1:
        own = zones[0] and (zone_named(zones[0]) or zones[0].lower())
        # Beside a time in UTC, the column is about the local time.
        return written, zone if layout.zone or zone == "utc" else own or zone
    if zone_in(header) == "utc":
        return written, "utc"
    offsets = pl.select(zone_offset(pl.lit(zones).str.to_lowercase())).to_series()
    for row in offsets.is_null().arg_true()[:1]:
        raise InputError(
            f"{table.file}, line {table.frame['line'][row]}: the time zone '{zones[row] or ''}' is "
            "not known. Give its offset from UTC, such as +01:00."
        )
    return offsets, "utc"


def _period_minutes(periods: pl.Series, dates: pl.Series, timing: Timing) -> int:
    if timing.stated_minutes:
        return timing.stated_minutes
    usual_minutes = timing.usual_minutes
    # The commonest last period, so that one stray or missing row does not change the step.
    days = pl.DataFrame({"period": periods, "date": dates}).drop_nulls()
    last = days.group_by("date").agg(pl.max("period"))["period"].mode().max()
    if isinstance(last, int) and last in _PERIODS_ON_A_CHANGE and last * usual_minutes > 1500:
        return _PERIODS_ON_A_CHANGE[last]
    if not isinstance(last, int) or last not in _USUAL_PERIODS_A_DAY:
        return usual_minutes
    is_part_of_a_day = dates.n_unique() == 1 and last * usual_minutes < _MINUTES_A_DAY
    return usual_minutes if is_part_of_a_day else _MINUTES_A_DAY // last


def _commonest_step(starts: pl.Series) -> int | None:
    step = starts.drop_nulls().unique().sort().diff().drop_nulls().dt.total_minutes().mode().min()
    return step if isinstance(step, int) else None
