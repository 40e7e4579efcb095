"""Find the interval that each row of a series stands for, whichever way its time is written."""

import re
from dataclasses import dataclass
from datetime import time, timedelta
from typing import Literal

import polars as pl

from carbonclear.errors import InputError
from carbonclear.findings import Finding, OffendingRow, warning
from carbonclear.sources.tables.table import Table
from carbonclear.sources.tables.timestamps import calendar_dates, parse_timestamps, zone_offset

TimeLabels = Literal["start", "end"]

_MINUTES_A_DAY = 1440
_USUAL_PERIODS_A_DAY = (24, 48, 96, 144, 288)
_DATES = (("year", "month", "day"), ("date",))
_CLOCKS = (("period",), ("hour", "minute"), ("time",), ("hour",))
_RANGE = r"(?i)^(.*?\d:\d\d(?:\s*[ap]m|z|[+-]\d\d:\d\d)??)(\s*(?:-|–|to|/)\s*)(.*\d:\d\d.*)$"
_SAYS_END = re.compile(r"(?i)end(ing)?(\b|_)|^he$")
_SAYS_START = re.compile(r"(?i)start|begin|^hb$")


@dataclass(frozen=True)
class Timing:
    """What a scenario and its grid say of their series' times."""

    labels: TimeLabels = "start"
    stated_minutes: int | None = None
    usual_minutes: int = 60


@dataclass(frozen=True)
class Intervals:
    """Each row's start, null where unreadable, from the time columns `used`."""

    starts: pl.Series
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


def find_intervals(table: Table, timing: Timing) -> Intervals:
    frame, file, used = table.frame, table.file, time_columns(table)
    has_periods = len(used) > 1 and used[-1] == "period"
    text, has_ranges = _one_text(frame, used[:-1] if has_periods else used)
    times = parse_timestamps(text, frame["line"], file)
    local, notes = times["local"], []

    def assume(expectation: str, advice: str, row: int = 0) -> None:
        notes.extend(
            warning(file, expectation, advice, [OffendingRow(frame["line"][row], text[row])])
        )

    if "is_inferred" in times.columns:
        advice = f"They are read as running to {local.max():%d %B %Y}, which leaves no gap."  # type: ignore[str-bytes-safe]
        assume("dates that show which part is the day", advice, -1)
    if has_periods:
        periods = frame["period"].str.replace(r"[.,]00?$", "").cast(pl.Int32, strict=False)
        minutes = timing.stated_minutes or _period_minutes(periods, local, timing.usual_minutes)
        last = _MINUTES_A_DAY // minutes
        start = local + pl.duration(minutes=(pl.lit(periods).cast(pl.Int64) - 1) * minutes)
        local = pl.select(pl.when(periods.is_between(1, last)).then(start)).to_series()
        fault = f"is not a date with a period from 1 to {last}"
    else:
        minutes = timing.stated_minutes or _commonest_step(local) or timing.usual_minutes
        fault, header = "is not a date and time", table.headers[used[-1]]
        is_late = _midnights_that_close_a_day(local)
        local = pl.select(local + pl.duration(days=pl.lit(is_late).cast(pl.Int64))).to_series()
        closing = (is_late | times["is_24"]).arg_true()
        step, first = timedelta(minutes=minutes), local.arg_min() or 0
        if has_ranges or (_SAYS_START.search(header) and not len(closing)):
            pass
        elif timing.labels == "end" or _SAYS_END.search(header):
            local -= step
        elif len(closing) and local.dt.time()[first] != time(0):
            advice = (
                "A day closes with midnight, so every time is read as the end of its interval. "
                'Set time_labels = "end" under [grid] to confirm that.'
            )
            assume("times that mark the start of their interval", advice, closing[0])
            local -= step
        elif minutes < _MINUTES_A_DAY and local[first] and (local[first] - step).time() == time(0):
            advice = (
                "Times are read as the start of their interval. If they mark its end, set "
                "time_labels = \"end\" under [grid]. If not, name the column 'interval_start'."
            )
            assume("a first time other than one step after midnight", advice, first)
    offsets, zone = _offsets(table, times["offset"], used)
    starts = pl.select(local - pl.duration(minutes=pl.lit(offsets))).to_series()
    return Intervals(starts, minutes, used, fault, zone, notes)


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
    return is_late & bool(is_in_order and (later.diff().filter(is_late) == steps.mode()[0]).all())


def _offsets(
    table: Table, written: pl.Series, used: tuple[str, ...]
) -> tuple[pl.Series, str | None]:
    """Minutes to take off for UTC, and the zone that the times are then in, if it is known."""
    zones = table.frame["zone"].str.to_lowercase()
    if written.is_not_null().any():
        return written.fill_null(0), "utc"
    if zones.n_unique() == 1:
        in_header = re.search(r"(?i)utc|gmt", table.headers[used[-1]])
        return written.fill_null(0), "utc" if in_header else zones[0]
    offsets = pl.select(zone_offset(pl.lit(zones))).to_series()
    for row in offsets.is_null().arg_true()[:1]:
        raise InputError(
            f"{table.file}, line {table.frame['line'][row]}: the time zone '{zones[row] or ''}' is "
            "not known. Give its offset from UTC, such as +01:00."
        )
    return offsets, "utc"


def _period_minutes(periods: pl.Series, dates: pl.Series, usual_minutes: int) -> int:
    # The commonest last period, so that one stray or missing row does not change the step.
    days = pl.DataFrame({"period": periods, "date": dates}).drop_nulls()
    last = days.group_by("date").agg(pl.max("period"))["period"].mode().max()
    if not isinstance(last, int) or last not in _USUAL_PERIODS_A_DAY:
        return usual_minutes
    is_part_of_a_day = dates.n_unique() == 1 and last * usual_minutes < _MINUTES_A_DAY
    return usual_minutes if is_part_of_a_day else _MINUTES_A_DAY // last


def _commonest_step(starts: pl.Series) -> int | None:
    step = starts.drop_nulls().unique().sort().diff().drop_nulls().dt.total_minutes().mode().min()
    return step if isinstance(step, int) else None
