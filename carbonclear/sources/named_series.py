"""Series in MW that belong to the rows of a component's table, each named after its row."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from carbonclear.findings import OffendingRow, warning
from carbonclear.sources.alignment import with_file
from carbonclear.sources.scenario.sections import Grid
from carbonclear.sources.series_key import read_series_key
from carbonclear.sources.source import Files, SeriesLink, Source
from carbonclear.sources.tables import units
from carbonclear.sources.tables.columns import Column
from carbonclear.sources.tables.intervals import Timing
from carbonclear.sources.tables.request import Request, any_of

_POWER = units.Quantity("MW", {**units.POWER.factors, **units.ENERGY.factors})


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
    columns = tuple(
        Column(f"system {name}", (name,), required=True, quantity=_POWER, is_name=True)
        for name in dict.fromkeys(names)
    )
    if_none = (
        f"no column is named after one of the {things} ({', '.join(names[:20])}). "
        "Rename its columns."
    )
    request = Request(role, any_of(columns), if_none, Timing(grid.time_labels), known=columns)
    read = read_series_key(path, request, files)
    file = read.table.file
    ignored = [OffendingRow(None, header) for header in read.table.other_headers]
    files.notes += warning(
        file,
        f"only columns for the {things}",
        f"To use one, name it after one of the {things}.",
        ignored,
        outcome="# [column is|columns are] ignored",
    )
    links = [SeriesLink(role, "system", name.removeprefix("system "), file) for name in read.names]
    return replace(source, series=with_file(source.series, read, links, files))


def series_id_of(source: Source, role: str, name_column: str) -> pl.Expr:
    """Each row's series, or null if it has none."""
    ids = {link.target: link.series_id for link in source.series.links if link.role == role}
    if not ids:
        return pl.lit(None, pl.String)
    return pl.col(name_column).replace_strict(ids, default=None, return_dtype=pl.String)
