"""Read the load profile that turns a MATPOWER snapshot into a series of intervals."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from carbonclear.findings import OffendingRow, warning
from carbonclear.sources.alignment import with_file
from carbonclear.sources.series_key import read_series_key
from carbonclear.sources.source import Files, Series, SeriesLink
from carbonclear.sources.tables.columns import Column, header_key, name_and_unit
from carbonclear.sources.tables.intervals import TimeLabels, Timing
from carbonclear.sources.tables.request import Request
from carbonclear.sources.tables.table import Table
from carbonclear.sources.tables.units import RATIO, SERIES

_SCOPES: tuple[Literal["bus", "zone", "area"], ...] = ("bus", "zone", "area")
_IF_NONE = (
    "no column says which loads it drives.\n  Name a series 'factor' "
    "(times every load), 'total_mw', or 'area 1', 'zone 1' or 'bus 1' (MW)."
)


def read_load_profile(
    path: Path, labels: TimeLabels, files: Files, buses: Table | None = None
) -> Series:
    """Read the columns `factor`, `total_mw`, `area N`, `zone N` and `bus N`."""
    in_grid = None if buses is None else _places(buses)
    timing = Timing(labels)
    request = Request("load_profile", _pick, _IF_NONE, timing, lone="total_mw", in_grid=in_grid)
    read = read_series_key(path, request, files)
    table = read.table
    ignored = [OffendingRow(None, header) for header in table.other_headers]
    files.notes += warning(
        table.file,
        "only time and load columns",
        "To use one, name it 'factor', 'total_mw', or as in 'area 1', 'zone 1' or 'bus 1'.",
        ignored,
        outcome="# [column is|columns are] ignored",
    )
    links = _links([table.headers[name] for name in read.names], table.file)
    return with_file(Series(), read, list(links.values()), files)


def _places(buses: Table) -> frozenset[str]:
    """The columns that name a bus, zone or area of this grid."""
    named = buses.frame.rename({"bus_id": "bus"})
    return frozenset(f"{scope} {name}" for scope in _SCOPES for name in named[scope].unique())


def _pick(headers: Sequence[str]) -> list[Column]:
    columns = []
    for header, link in _links(headers, "").items():
        kind: Literal["share", "number"] = "share" if link.role == "factor" else "number"
        quantity = RATIO if link.role == "factor" else SERIES
        name = name_and_unit(header)[0]
        columns.append(Column(link.column, (name,), kind, True, quantity, is_name=True))
    return columns


def _links(headers: Sequence[str], file: str) -> dict[str, SeriesLink]:
    found = {header: link for header in headers if (link := _link(header, file))}
    # A lone column of MW can only be the whole load.
    return found or {
        header: SeriesLink("load", "system", "total", file)
        for header in headers
        if header_key(header) in ("mw", "demandmw", "mwload")
    }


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
