"""Put each series file on the study's clock and step, which are those of the first file."""

import math
from dataclasses import replace
from datetime import datetime, timedelta

import polars as pl

from carbonclear.errors import InputError
from carbonclear.findings import Finding, OffendingRow, warning
from carbonclear.sources.limits import MAX_INTERVALS, MAX_SERIES_VALUES, refuse_above
from carbonclear.sources.source import Files, Series, SeriesLink
from carbonclear.sources.tables.series_file import SeriesFile
from carbonclear.sources.tables.table import Table
from carbonclear.sources.tables.zones import fixed_offset

_START = pl.col("interval_start")


def with_file(series: Series, read: SeriesFile, links: list[SeriesLink], files: Files) -> Series:
    """With one more file, on the clock and step of those that came before it."""
    written, read = read, aligned(series, read, files)
    table = read.table
    if shift_minutes(written.zone, read.zone) and not read.is_feed:
        table = _over_the_study(table, series, written.zone, files)
    if table.file in series.tables and links:  # one file may serve several keys
        table = replace(table, file=f"{table.file} ({links[0].role})")
        links = [replace(link, file=table.file) for link in links]
    return series.joined(table, links, read.minutes)


def aligned(series: Series, read: SeriesFile, files: Files) -> SeriesFile:
    """The same period on the study's clock and step. What is lacking stays so."""
    if not series.tables:
        return read
    moved, notes = _on_the_clock(series, read)
    files.notes += notes
    starts, own = (t.frame["interval_start"] for t in (_first(series), moved.table))
    if (
        own.equals(starts)
        or own.has_nulls()
        or starts.has_nulls()
        or not (len(own) and len(starts))
    ):
        return moved
    minutes, step, file = read.minutes, series.interval_minutes, read.table.file
    # Between zones that are half an hour apart, each hour is made of two halves.
    apart = shift_minutes(read.zone, moved.zone) and (own[0] - starts[0]) // timedelta(minutes=1)
    part = math.gcd(minutes, step, apart)
    if part == minutes == step:
        return moved
    table = _held(moved.table, minutes, part) if part < minutes else moved.table
    outcome = f"each value is held for the {minutes // step} intervals that it covers"
    if part < step:
        table = _averaged(table, moved.names, part, step, starts[0])
        outcome = f"its values are averaged over each interval of {step} minutes"
    advice = f"The study takes its intervals from {_first(series).file}."
    row = OffendingRow(None, f"a row every {minutes} minutes")
    files.notes += warning(file, f"a row every {step} minutes", advice, [row], outcome=outcome)
    return replace(moved, table=table, minutes=step)


def shift_minutes(zone: str, study_zone: str) -> int:
    """What to add to a time in `zone` for the study's clock. It is 0 if either is not known."""
    own, study = fixed_offset(zone), fixed_offset(study_zone)
    return 0 if own is None or study is None else study - own


def _first(series: Series) -> Table:
    return next(iter(series.tables.values()))


def _on_the_clock(series: Series, read: SeriesFile) -> tuple[SeriesFile, list[Finding]]:
    stated = (t for t in series.tables.values() if t.units.get("interval_start"))
    study, file = next(stated, _first(series)), read.table.file
    zone = study.units.get("interval_start", "")
    if bool(zone) != bool(read.zone):
        plain, other = (file, study.file) if zone else (study.file, file)
        row = OffendingRow(None, f"{other} is in {(zone or read.zone).upper()}")
        outcome = f"its times state no zone, and are taken to be on the clock of {other}"
        advice = "If they are not, set zone under [columns], or give both files the same clock."
        return read, warning(plain, "a time zone in each file", advice, [row], outcome=outcome)
    if fixed_offset(zone) is None or fixed_offset(read.zone) is None:
        return read, []  # the gate refuses unknown zones that differ
    minutes = shift_minutes(read.zone, zone)
    rows = [OffendingRow(None, f"{read.zone.upper()} here, {zone.upper()} in {study.file}")]
    outcome = f"its times are moved by {minutes / 60:+g} h, onto the clock of {study.file}"
    advice = (
        "Each zone is a fixed offset. For times that follow summer time, set zone under [columns], "
        'as in "America/Los_Angeles".'
    )
    notes = warning(file, "one time zone in all files", advice, rows, outcome=outcome)
    return read.shifted(minutes, zone), notes if minutes else []


def _over_the_study(table: Table, series: Series, zone: str, files: Files) -> Table:
    """Days in two zones never cover the same hours, so one file must reach beyond the other."""
    study, own = _first(series), table.frame["interval_start"]
    starts = study.frame["interval_start"]
    if starts.has_nulls() or own.has_nulls() or not (len(starts) and len(own)):
        return table
    if own[0] > starts[0] or own[-1] < starts[-1]:
        study_zone = table.units["interval_start"].upper()
        raise InputError(
            f"{table.file}: its times are in {zone.upper()}, and those of {study.file} are in "
            f"{study_zone}. In {study_zone} it covers {_period(own)}, and the study needs "
            f"{_period(starts)}.\n  Add the rows that it lacks. If a header names the wrong zone, "
            "set zone under [columns]."
        )
    is_within = own.is_between(starts[0], starts[-1])
    beyond = table.frame.filter(~is_within).select("line", _START.dt.strftime("%Y-%m-%d %H:%M"))
    files.notes += warning(
        table.file,
        "only the study's intervals",
        f"To clear them too, add them to {study.file}.",
        [OffendingRow(*row) for row in beyond.rows()],
        outcome=f"# [interval lies|intervals lie] outside {study.file} and [is|are] left out",
    )
    return replace(table, frame=table.frame.filter(is_within))


def _period(starts: pl.Series) -> str:
    return f"{starts[0]:%Y-%m-%d %H:%M} to {starts[-1]:%Y-%m-%d %H:%M}"


def _held(table: Table, minutes: int, step: int) -> Table:
    count = table.frame.height * (minutes // step)
    refuse_above(MAX_INTERVALS, count, f"intervals of {step} minutes", table.file)
    refuse_above(MAX_SERIES_VALUES, count * table.frame.width, "values", table.file)
    # A daily value lasts 23 or 25 hours when the clocks change.
    gap = (_START.shift(-1) - _START).dt.total_minutes()
    length = pl.when((minutes >= 1440) & ((gap - minutes).abs() == 60)).then(gap).otherwise(minutes)
    rows = table.frame.with_columns(offset=pl.int_ranges(0, length, step)).explode("offset")
    rows = rows.with_columns(_START + pl.duration(minutes="offset")).drop("offset")
    return replace(table, frame=rows.sort("interval_start", "line"))


def _averaged(table: Table, names: list[str], minutes: int, step: int, origin: datetime) -> Table:
    """An interval that lacks a row is left out, and one with an empty cell is empty."""
    since = (_START - origin).dt.total_minutes()
    odd = table.frame.filter(~_START.is_first_distinct() | (since % minutes != 0))
    for line, start in odd.select("line", _START).head(1).rows():
        raise InputError(
            f"{table.file}, line {line}: {start:%Y-%m-%d %H:%M} is a repeat, or lies between the "
            f"study's steps of {minutes} minutes. Remove the row or correct its time."
        )
    is_empty = pl.any_horizontal(pl.col(names).is_null())
    groups = table.frame.with_columns(_START - pl.duration(minutes=since % step))
    means = groups.group_by("interval_start", maintain_order=True).agg(
        pl.coalesce(pl.col("line").filter(is_empty).first(), pl.first("line")),
        *(pl.when(pl.col(n).null_count() == 0).then(pl.col(n).mean()).alias(n) for n in names),
        parts=pl.len(),
    )
    whole = means.filter(parts=step // minutes).select(table.frame.columns)
    if whole.is_empty():
        raise InputError(
            f"{table.file}: its rows fill no interval of {step} minutes. Add the missing rows."
        )
    return replace(table, frame=whole)
