"""Put the series of all files on the study's clock and step."""

from dataclasses import replace

import polars as pl

from carbonclear.findings import OffendingRow, warning
from carbonclear.sources.source import Files, Series, SeriesLink
from carbonclear.sources.tables.series_file import SeriesFile
from carbonclear.sources.tables.table import Table


def with_file(series: Series, read: SeriesFile, links: list[SeriesLink], files: Files) -> Series:
    """With one more file, on the clock and step of those that came before it."""
    table, minutes, step = read.table, read.minutes, series.interval_minutes
    if series.tables and minutes > step and minutes % step == 0:
        advice = f"Each value is held for the {minutes // step} intervals that it covers."
        row = OffendingRow(None, f"a row every {minutes} minutes")
        files.notes += warning(table.file, f"a row every {step} minutes", advice, [row])
        table, minutes = _held(table, minutes, step), step
    return series.joined(table, links, minutes)


def _held(table: Table, minutes: int, step: int) -> Table:
    offsets = pl.DataFrame({"offset": range(0, minutes, step)})
    start = pl.col("interval_start") + pl.duration(minutes="offset")
    rows = table.frame.join(offsets, how="cross").with_columns(start).drop("offset")
    return replace(table, frame=rows.sort("interval_start", "line"))
