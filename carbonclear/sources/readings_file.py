"""Turn a series file into readings on the clock of the grid's series."""

from dataclasses import replace

import polars as pl

from carbonclear.errors import InputError
from carbonclear.findings import OffendingRow, warning
from carbonclear.sources.readings import MINUTES_A_DAY, Readings
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Files, Source
from carbonclear.sources.tables.series_file import SeriesFile
from carbonclear.sources.tables.timestamps import zone_offset

# What operators write where they have no value.
_NO_VALUE = r"(?i)^'?(-+|–|—|n/?e|n\.a\.?|#n/a)'?(\s|$)"


def readings_of(read: SeriesFile, source: Source, scenario: Scenario, files: Files) -> Readings:
    """With the file's own column names. Rows without a time are left to the gate."""
    faults = read.table.faults
    is_gap = pl.col("fault").str.contains(_NO_VALUE) & (pl.col("column") != "interval_start")
    table = replace(read.table, faults=faults.filter(~is_gap))
    frame = table.frame.drop_nulls("interval_start").select(
        _on_the_grids_clock(read, source, scenario, files).alias("interval_start"), *read.names
    )
    return Readings(table.file, frame, read.minutes, table)


def _on_the_grids_clock(
    read: SeriesFile, source: Source, scenario: Scenario, files: Files
) -> pl.Expr:
    start, file = pl.col("interval_start"), read.table.file
    zones = (table.units.get("interval_start") for table in source.series.tables.values())
    theirs, own = next(filter(None, zones), ""), read.zone
    is_dated = read.minutes >= MINUTES_A_DAY
    if is_dated and not own and scenario.time.zone:  # a date is a day of the study's calendar
        local = start.dt.replace_time_zone(
            scenario.time.zone, ambiguous="earliest", non_existent="null"
        )
        # Where the clocks go forward at midnight, the day starts at one.
        later = start.dt.offset_by("1h").dt.replace_time_zone(
            scenario.time.zone, ambiguous="earliest", non_existent="null"
        )
        start = pl.coalesce(local, later).dt.convert_time_zone("UTC").dt.replace_time_zone(None)
        return start + pl.duration(minutes=_offset_minutes(theirs, file))
    if own == theirs or (is_dated and not own):
        return start
    if not own:
        outcome = f"its times state no zone, so they are read as {theirs.upper()}, like the grid's"
        advice = "If they are not, give each its offset, or set zone under [columns] for this file."
    elif not theirs:
        outcome = "its times are converted to UTC, since the grid's series state no zone"
        advice = "If those are not in UTC, give their times an offset, such as +01:00."
    if not (own and theirs):
        row = OffendingRow(None, read.table.headers["interval_start"])
        files.notes += warning(file, "a time zone in every file or none", advice, [row], outcome)
    shift = _offset_minutes(theirs, file) - _offset_minutes(own, file) if own else 0
    return start + pl.duration(minutes=shift)


def _offset_minutes(zone: str, file: str) -> int:
    """How far east of UTC a clock is. Plain times are taken as UTC."""
    minutes: int | None = pl.select(zone_offset(pl.lit(zone or "utc"))).item()
    if minutes is None:
        raise InputError(
            f"{file}: its times cannot be set against the grid's, because the time zone '{zone}' "
            "is not known. Give its offset from UTC, such as +01:00."
        )
    return minutes
