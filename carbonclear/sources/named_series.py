"""Series in MW that belong to the rows of a component's table, each named after its row."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from carbonclear.errors import InputError
from carbonclear.findings import OffendingRow, warning
from carbonclear.sources.layouts import TIME
from carbonclear.sources.scenario.sections import Grid
from carbonclear.sources.source import Files, SeriesLink, Source
from carbonclear.sources.tables import units
from carbonclear.sources.tables.cells import split_cells
from carbonclear.sources.tables.columns import Column, find_matches
from carbonclear.sources.tables.intervals import Timing
from carbonclear.sources.tables.table import Table
from carbonclear.sources.tables.wide import period_columns, series_table


def with_named_series(
    source: Source,
    role: str,
    names: Sequence[str],
    path: Path,
    grid: Grid,
    files: Files,
    things: str = "",
) -> Source:
    """Read a series for each of `names` that has a column in the file.

    Messages call them `things`, or else by their role.
    """
    things = things or role
    data, file = files.read(path)
    links = {name: SeriesLink(role, "system", name, file) for name in names}
    columns = {
        name: Column(link.column, (name,), required=True, quantity=units.POWER, is_name=True)
        for name, link in links.items()
    }
    cells = split_cells(data, file, [*TIME, *columns.values()])
    # A table of days by hours has no header that could name its series.
    if not period_columns(cells):
        found = find_matches(cells.headers, list(columns.values()))
        columns = {name: column for name, column in columns.items() if column.name in found}
    if not columns:
        raise InputError(
            f"{file}: no column is named after one of the {things} ({', '.join(names[:20])}). "
            "Rename its columns."
        )
    table, minutes = series_table(cells, list(columns.values()), Timing(grid.time_labels))
    ignored = [OffendingRow(None, header) for header in files.noted(table).other_headers]
    files.notes += warning(file, f"only columns for the {things}", "These are ignored.", ignored)

    step = source.series.interval_minutes
    if source.series.tables and minutes > step and minutes % step == 0:
        advice = f"Each value is held for the {minutes // step} intervals that it covers."
        row = OffendingRow(None, f"a row every {minutes} minutes")
        files.notes += warning(file, f"a row every {step} minutes", advice, [row])
        table, minutes = _held(table, minutes, step), step
    series = source.series.joined(table, [links[name] for name in columns], minutes)
    return replace(source, series=series)


def series_id_of(source: Source, role: str, name_column: str) -> pl.Expr:
    """Each row's series, or null if it has none."""
    ids = {link.target: link.series_id for link in source.series.links if link.role == role}
    if not ids:
        return pl.lit(None, pl.String)
    return pl.col(name_column).replace_strict(ids, default=None, return_dtype=pl.String)


def _held(table: Table, minutes: int, step: int) -> Table:
    offsets = pl.DataFrame({"offset": range(0, minutes, step)})
    start = pl.col("interval_start") + pl.duration(minutes="offset")
    rows = table.frame.join(offsets, how="cross").with_columns(start).drop("offset")
    return replace(table, frame=rows.sort("interval_start", "line"))
