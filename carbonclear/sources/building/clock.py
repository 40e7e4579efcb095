"""The series that say when an interval is: its weight, its length and the local clock."""

import numpy as np
import polars as pl

from carbonclear.errors import InputError
from carbonclear.inputs import LENGTH, SNAPSHOT_START, UTC_OFFSET, WEIGHT
from carbonclear.sources.scenario import Scenario
from carbonclear.sources.source import Source
from carbonclear.sources.tables.timestamps import zone_offset


def clock_series(source: Source, scenario: Scenario) -> pl.DataFrame:
    """`interval_start`, and each series of the clock that differs from its default."""
    # The gate has shown that every file holds the same intervals.
    table = next(iter(source.series.tables.values()), None)
    starts = table.frame["interval_start"] if table else pl.Series([SNAPSHOT_START])
    clock = pl.DataFrame({"interval_start": starts})
    if source.hours is not None and len(source.hours) == len(clock):
        weight, length = source.hours[WEIGHT], source.hours[LENGTH]
        if not np.allclose(weight, source.series.interval_minutes / 60):
            clock = clock.with_columns(weight)
        if not np.allclose(length, weight):
            clock = clock.with_columns(length)
    if scenario.time.zone and table:
        utc = starts.dt.offset_by(f"{-_written_offset_minutes(source)}m")
        local = utc.dt.replace_time_zone("UTC").dt.convert_time_zone(scenario.time.zone)
        offset_h = (local.dt.replace_time_zone(None) - starts).dt.total_minutes() / 60
        if (offset_h != 0).any():
            clock = clock.with_columns(offset_h.alias(UTC_OFFSET))
    return clock


def stated_zones(source: Source) -> dict[str, str]:
    """The time zone of each series file that states one. Times with offsets are read into UTC."""
    tables = source.series.tables.items()
    return {file: zone for file, table in tables if (zone := table.units.get("interval_start"))}


def _written_offset_minutes(source: Source) -> int:
    """How far east of UTC the files' times are. Plain times are taken as UTC."""
    for file, zone in stated_zones(source).items():
        minutes: int | None = pl.select(zone_offset(pl.lit(zone))).item()
        if minutes is None:
            raise InputError(
                f"{file}: its time zone '{zone}' is not known, so time.zone cannot be applied. "
                "Give its offset from UTC, such as +01:00, or remove zone under [time]."
            )
        return minutes
    return 0
