"""Read the load profile that turns a MATPOWER snapshot into a series of intervals."""

import re
from typing import Literal

from carbonclear.errors import InputError
from carbonclear.findings import Finding, OffendingRow
from carbonclear.sources.layouts import TIME
from carbonclear.sources.source import Series, SeriesLink, note
from carbonclear.sources.tables.cells import split_cells
from carbonclear.sources.tables.columns import Column, header_key
from carbonclear.sources.tables.series_file import series_table

_SCOPES: tuple[Literal["bus", "zone", "area"], ...] = ("bus", "zone", "area")


def read_load_profile(data: bytes, file: str) -> tuple[Series, list[Finding]]:
    """Read the columns `factor`, `total_mw`, `area N`, `zone N` and `bus N`."""
    cells = split_cells(data, file, TIME)
    links, columns = [], {}
    for header in cells.headers:
        link = _link(header, file)
        if link is None:
            continue
        if link.column in columns:
            raise InputError(
                f"{file}: '{header}' drives the same loads as another column. Keep one."
            )
        links.append(link)
        kind: Literal["share", "number"] = "share" if link.role == "factor" else "number"
        columns[link.column] = Column(link.column, (header,), kind, required=True, is_name=True)
    if not links:
        raise InputError(
            f"{file}: no column says which loads it drives. Name one 'factor' (times every load), "
            "'total_mw', or 'area 1', 'zone 1' or 'bus 1' (MW)."
        )
    table, minutes = series_table(cells, list(columns.values()), stated_minutes=None)
    ignored = [OffendingRow(None, header) for header in table.other_headers]
    notes = note(file, "only time and load columns", "These columns are ignored.", ignored)
    return Series({file: table}, tuple(links), minutes, file), notes


def _link(header: str, file: str) -> SeriesLink | None:
    key = header_key(header)
    if key in ("factor", "loadfactor", "scale", "multiplier"):
        return SeriesLink("factor", "system", "total", file)
    if key in ("totalmw", "loadmw", "totalloadmw"):
        return SeriesLink("load", "system", "total", file)
    for scope in _SCOPES:
        if match := re.fullmatch(rf"{scope}[\s_-]*(\d+)[\s_(]*(?:mw)?\)?", header.casefold()):
            return SeriesLink("load", scope, match[1], file)
    return None
