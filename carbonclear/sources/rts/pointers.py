"""Follow timeseries_pointers.csv to the series of a grid in RTS-GMLC format."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Literal

from carbonclear.errors import InputError
from carbonclear.findings import Finding, OffendingRow, warning
from carbonclear.sources import layouts
from carbonclear.sources.alignment import with_file
from carbonclear.sources.rts.folder import find_series_file, find_table
from carbonclear.sources.scenario.sections import Grid
from carbonclear.sources.source import Files, Series, SeriesLink
from carbonclear.sources.tables.columns import Column, header_key
from carbonclear.sources.tables.intervals import Timing
from carbonclear.sources.tables.request import Request, any_of
from carbonclear.sources.tables.series_file import read_series_file
from carbonclear.sources.tables.table import Table
from carbonclear.sources.tables.units import SERIES

# Each link comes with the headers that its column may have.
_LinksByFile = dict[Path, list[tuple[SeriesLink, tuple[str, ...]]]]

_USUAL_MINUTES = {"day-ahead": 60, "real-time": 5}
_INFLOW = ("generator", "naturalinflow")
_MEANINGS: dict[
    tuple[str, str],
    tuple[Literal["max", "min", "load"], Literal["generator", "bus", "zone", "area"]],
] = {
    ("generator", "pmaxmw"): ("max", "generator"),
    ("generator", "pminmw"): ("min", "generator"),
    _INFLOW: ("max", "generator"),
    ("area", "mwload"): ("load", "area"),
    ("region", "mwload"): ("load", "area"),
    ("zone", "mwload"): ("load", "zone"),
    ("bus", "mwload"): ("load", "bus"),
}


def read_series(
    pointers: Table, folder: Path, grid: Grid, files: Files
) -> tuple[Series, list[Finding]]:
    """Read one simulation's series, and warn of pointers that have no meaning here."""
    simulation = grid.series
    by_file, unused = _links_by_file(pointers.complete(), folder, simulation, files)
    if not by_file:
        raise InputError(
            f"{pointers.file}: no {simulation.upper().replace('-', '_')} row points at a load or "
            'a generator\'s limit. Add some, or change series under [grid]; "none" needs none.'
        )
    stated_minutes = _stated_minutes(folder, simulation, files)
    timing = Timing(grid.time_labels, stated_minutes, _USUAL_MINUTES[simulation])
    read, links = [], []
    for path, wanted in by_file.items():
        by_name = {
            link.column: Column(link.column, headers, required=True, quantity=SERIES, is_name=True)
            for link, headers in wanted
        }
        columns = tuple(by_name.values())
        request = Request("source", any_of(columns), "", timing, known=columns, needs_all=True)
        read.append(read_series_file(*files.read(path), request))
        name = files.noted(read[-1].table).file
        links += [replace(link, file=name) for link, _ in wanted]
    series = Series()
    # The finest file sets the step.
    for one in sorted(read, key=lambda one: one.minutes):
        series = with_file(series, one, [], files)
    advice = "Only loads and generators' limits are read here. Remove the others to confirm that."
    notes = warning(
        pointers.file,
        "pointers only to loads and generators' limits",
        advice,
        unused,
        outcome="# [pointer is|pointers are] ignored",
    )
    return replace(series, links=tuple(links), declared_in=pointers.file), notes


def _links_by_file(
    pointers: Table, folder: Path, simulation: str, files: Files
) -> tuple[_LinksByFile, list[OffendingRow]]:
    """The simulation's links, and the pointers that make none."""
    rows, unused, lost_loads = [], [], []
    for row in pointers.frame.iter_rows(named=True):
        meaning = (header_key(row["category"]), header_key(row["parameter"]))
        run = header_key(row["simulation"])
        is_known_run = run in map(header_key, _USUAL_MINUTES)
        if meaning[0] == "reserve" or (is_known_run and run != header_key(simulation)):
            continue
        if is_known_run and meaning in _MEANINGS:
            rows.append((meaning, row))
        else:
            words = (row[name] for name in ("simulation", "category", "target", "parameter"))
            unused.append(OffendingRow(row["line"], ", ".join(words)))
            if re.fullmatch(r"(mw)?(load|demand)(mw)?", meaning[1]):
                lost_loads.append((is_known_run, unused[-1]))
    has_load = any(meaning[1] == "mwload" for meaning, _ in rows)
    for lost in (row for is_ours, row in lost_loads if is_ours or not has_load):
        raise InputError(
            f"{pointers.file}, line {lost.line}: the load '{lost.value}' cannot be placed. Give "
            "DAY_AHEAD or REAL_TIME, the Category Area, Zone or Bus, and the Parameter MW Load."
        )

    units = _storage_units(folder, files) if any(m == _INFLOW for m, _ in rows) else {}
    limited = {row["target"] for meaning, row in rows if meaning == ("generator", "pmaxmw")}
    paths = {name: find_series_file(folder, name) for name in {r["data_file"] for _, r in rows}}
    by_file: _LinksByFile = defaultdict(list)
    for meaning, row in rows:
        role, scope = _MEANINGS[meaning]
        target = units.get(row["target"], row["target"]) if meaning == _INFLOW else row["target"]
        if meaning == _INFLOW and target in limited:
            unused.append(OffendingRow(row["line"], f"the inflow of {target}, which has a PMax MW"))
            continue
        path = paths[row["data_file"]]
        if path is None:
            raise InputError(
                f"{pointers.file}, line {row['line']}: there is no file '{row['data_file']}'. "
                "Add it, correct the pointer, or change series under [grid]."
            )
        link = SeriesLink(role, scope, target, path.name, row["line"])
        by_file[path].append((link, (target, row["target"], link.column)))
    return by_file, unused


def _storage_units(folder: Path, files: Files) -> dict[str, str]:
    path = find_table(folder, "storage")
    if path is None:
        return {}
    storage = files.table(path, layouts.STORAGE).complete().frame
    return dict(storage.select("storage", "generator_id").iter_rows())


def _stated_minutes(folder: Path, simulation: str, files: Files) -> int | None:
    path = find_table(folder, "simulation_objects")
    if path is None:
        return None
    table = files.table(path, layouts.SIMULATION_OBJECTS)
    for line, parameter, seconds in table.frame.select("line", "parameter", simulation).rows():
        if header_key(parameter or "") == "periodresolution" and seconds:
            minutes = [m for m in range(1, 1441) if 1440 % m == 0 and str(m * 60) == seconds]
            if not minutes:
                raise InputError(
                    f"{table.file}, line {line}: '{seconds}' is no length for a period. "
                    "Give seconds that make whole minutes and divide a day, such as 3600."
                )
            return minutes[0]
    return None
