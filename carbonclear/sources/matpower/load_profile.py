"""Read the load profile that turns a MATPOWER snapshot into a series of intervals."""

import re
from pathlib import Path
from typing import Literal

from carbonclear.errors import InputError
from carbonclear.findings import OffendingRow, warning
from carbonclear.sources.layouts import TIME
from carbonclear.sources.source import Files, Series, SeriesLink
from carbonclear.sources.tables.cells import split_cells
from carbonclear.sources.tables.columns import Column, header_key, name_and_unit
from carbonclear.sources.tables.intervals import TimeLabels, Timing
from carbonclear.sources.tables.units import RATIO, SERIES
from carbonclear.sources.tables.wide import period_columns, series_table

_SCOPES: tuple[Literal["bus", "zone", "area"], ...] = ("bus", "zone", "area")


def read_load_profile(path: Path, labels: TimeLabels, files: Files) -> Series:
    """Read the columns `factor`, `total_mw`, `area N`, `zone N` and `bus N`."""
    data, file = files.read(path)
    cells = split_cells(data, file, TIME)
    found = {header: link for header in cells.headers if (link := _link(header, file))}
    # A lone column of MW can only be the whole load.
    found = found or {
        header: SeriesLink("load", "system", "total", file)
        for header in cells.headers
        if header_key(header) in ("mw", "demandmw", "mwload")
    }
    columns = {}
    for header, link in found.items():
        if link.column in columns or cells.headers.count(header) > 1:
            raise InputError(
                f"{file}: '{header}' drives the same loads as another column. Keep one."
            )
        kind: Literal["share", "number"] = "share" if link.role == "factor" else "number"
        quantity = RATIO if link.role == "factor" else SERIES
        columns[link.column] = Column(
            link.column, (name_and_unit(header)[0],), kind, True, quantity, is_name=True
        )
    if not columns:
        cause = "no column says which loads it drives"
        if period_columns(cells):
            cause = "it has a row for each day and a column for each hour. Give a row for each hour"
        raise InputError(
            f"{file}: {cause}. Its headers are: {', '.join(cells.headers)[:200]}.\n  Name the time "
            "'timestamp', and a column 'factor' (times every load), 'total_mw', or 'area 1', "
            "'zone 1' or 'bus 1' (MW)."
        )
    table, minutes = series_table(cells, list(columns.values()), Timing(labels))
    ignored = [OffendingRow(None, header) for header in files.noted(table).other_headers]
    files.notes += warning(
        file, "only time and load columns", "These columns are ignored.", ignored
    )
    return Series().joined(table, list(found.values()), minutes)


def _link(header: str, file: str) -> SeriesLink | None:
    name, unit = name_and_unit(header)
    key = header_key(name)
    if key in ("factor", "loadfactor", "scale", "multiplier"):
        return SeriesLink("factor", "system", "total", file)
    if key.removesuffix("mw") in ("total", "load", "totalload") and (unit or key.endswith("mw")):
        return SeriesLink("load", "system", "total", file)
    for scope in _SCOPES:
        if match := re.fullmatch(rf"{scope}[\s_-]*(\d+)[\s_]*(?:mw)?", name.casefold()):
            return SeriesLink("load", scope, match[1], file)
    return None
