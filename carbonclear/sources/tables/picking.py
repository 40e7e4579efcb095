"""Pick the series that a request asks for out of a table of text, wide or long."""

import re
from dataclasses import dataclass, replace

import polars as pl

from carbonclear.errors import InputError
from carbonclear.findings import Finding
from carbonclear.sources.tables.cells import Cells
from carbonclear.sources.tables.columns import name_and_unit, name_key
from carbonclear.sources.tables.long import LongTable, rows_of, widened, with_own_lines
from carbonclear.sources.tables.recognition import Survey
from carbonclear.sources.tables.request import Request
from carbonclear.sources.tables.suggestion import position_of
from carbonclear.sources.tables.table import Table
from carbonclear.sources.tables.time_columns import TimeColumns, find_time_columns
from carbonclear.sources.tables.unit_column import (
    find_unit_column,
    one_unit,
    unit_in_header,
    with_units,
)
from carbonclear.sources.tables.units import is_unit
from carbonclear.sources.tables.wide import period_columns, series_table

Picked = tuple[Table, int, tuple[str, ...]]


class NothingPickedError(Exception):
    """The table holds none of the series. `error` says so, if no other table does."""

    def __init__(self, error: InputError) -> None:
        self.error = error


@dataclass(frozen=True)
class _Offer:
    """A series in the file: its name there, our name for it with any unit, and a column's unit."""

    own: str
    ours: str
    unit: str = ""

    def name(self, setting: str | None) -> str:
        """In a name of ours such as total_mw, the ending yields to a unit that is stated."""
        yields = (self.unit or setting) and self.ours != self.own
        return self.ours.removesuffix("_mw") if yields else self.ours


def pick_series(cells: Cells, request: Request) -> Picked:
    """The table, its step in minutes, and the names that the file offered."""
    file, layout, timing = cells.file, request.layout, request.timing
    cells = _only_rows(cells, request)
    if period_columns(cells) and not layout.value:
        # A table of days by hours has no header that could name its series.
        if not (columns := request.known or request.pick(cells.headers)):
            cause = "it has a row for each day and a column for each hour. Give a row for each hour"
            raise NothingPickedError(InputError(f"{file}: {cause}."))
        return *series_table(cells, columns, timing, layout), tuple(cells.headers)
    times, unit_at = find_time_columns(cells, layout), find_unit_column(cells)
    others = [at for at in range(len(cells.headers)) if at not in times.positions.values()]
    names = {at: _renamed(cells.headers[at], request) for at in others if at != unit_at}
    if times.leading is None or request.needs_all:
        columns = request.known if request.needs_all else request.pick(list(names.values()))
        if not columns:
            cause = f"{request.if_none}\n  Its headers are: {', '.join(cells.headers)[:300]}."
            raise NothingPickedError(InputError(f"{file}: {cause}"))
        return *series_table(cells, columns, timing, layout, times), tuple(cells.headers)
    if layout.value and not layout.name:
        at = position_of(layout.value, cells.headers, "value", file)
        names = {at: _lone_name(cells.headers[at], request)}
    survey = Survey(cells, times, unit_at, request)
    unit = layout.unit or (unit_at is not None and cells.column(unit_at)[0]) or ""
    # The name "total" is sought only with a unit, which may stand elsewhere.
    offered = [_with_unit(name, unit) for name in names.values()]
    taken = request.taken(offered)
    if long := survey.long_table(has_wide_series=bool(taken) and not layout.value):
        return _from_long(long, request, survey)
    if not taken:
        raise NothingPickedError(survey.doubt(request.if_none.rstrip(".")))
    stated = (
        "" if unit_at is None else _stated(cells.column(unit_at), cells.rows["line"], request, file)
    )
    offers = {
        at: _Offer(cells.headers[at], name, stated)
        for index, (at, name) in enumerate(names.items())
        if index in taken
    }
    table, minutes = _read(cells, times, offers, request)
    filters = (position_of(header, cells.headers, "only", file) for header in layout.only or ())
    read = {unit_at, *offers, *times.positions.values(), *filters}
    unread = [header for at, header in enumerate(cells.headers) if header and at not in read]
    unread += [header for header in table.other_headers if header not in unread]
    return replace(table, other_headers=tuple(unread)), minutes, tuple(offered)


def _from_long(long: LongTable, request: Request, survey: Survey) -> Picked:
    cells, rows, in_header = (
        long.cells,
        rows_of(long),
        unit_in_header(long.cells.headers[long.value_at]),
    )
    by_name = rows.partition_by("name", as_dict=True)
    offered = {
        name: _with_unit(
            _renamed(name, request), request.layout.unit or in_header or own["unit"][0]
        )
        for (name,), own in by_name.items()
    }
    taken = request.taken(list(offered.values()))
    if not taken:
        raise NothingPickedError(survey.doubt(request.if_none.rstrip("."), [long.name_at]))
    names = [name for index, name in enumerate(offered) if index in taken]
    wide, times, rows = widened(long, rows, names)
    offers = {}
    for at, name in enumerate(names, len(times.positions)):
        own, ours = by_name[name,], _renamed(name, request)
        ours = f"{name_and_unit(ours)[0]} ({in_header})" if in_header else ours
        offers[at] = _Offer(name, ours, _stated(own["unit"], own["line"], request, cells.file))
    table, minutes = _read(wide, times, offers, request, rows)
    name, value = cells.headers[long.name_at], cells.headers[long.value_at]
    how = f"A row for each time and '{name}', with the values under '{value}'."
    note = Finding(cells.file, None, "the layout", "note", True, advice=how)
    unread = tuple(f"{own}, under '{name}'" for own in offered if own not in names)
    table = replace(table, other_headers=unread, notes=(*table.notes, note))
    return table, minutes, tuple(offered.values())


def _read(
    cells: Cells,
    times: TimeColumns,
    offers: dict[int, _Offer],
    request: Request,
    long_rows: pl.DataFrame | None = None,
) -> tuple[Table, int]:
    """Read each offer by itself, and then add up those that the scenario gives one name."""
    file, layout = cells.file, request.layout
    ours, units = [o.name(layout.unit) for o in offers.values()], [o.unit for o in offers.values()]
    named, notes = with_units(ours, units, layout.unit, file)
    taken = request.taken(named)
    headers = [h if at in times.positions.values() else "" for at, h in enumerate(cells.headers)]
    parts: dict[str, list[str]] = {}
    own_names: dict[str, str] = {}
    columns = []
    for index, (at, offer) in enumerate(offers.items()):
        column, headers[at] = taken.get(index), named[index]
        if column is None:
            raise InputError(f"{file}: '{offer.own}' cannot be read as '{named[index]}'.")
        if earlier := parts.setdefault(column.name, []):
            both = own_names[earlier[0]], offer.own
            if both[0] == both[1] or any(_renamed(name, request) == name for name in both):
                raise InputError(
                    f"{file}: '{both[0]}' and '{both[1]}' all mean '{column.headers[0]}'. "
                    "Keep one of them."
                )
            part = f"{offer.own}, a part of {column.headers[0]}"
            headers[at] = _with_unit(part, name_and_unit(named[index])[1])
            column = replace(column, name=part, headers=(part,), is_name=True)
        earlier.append(column.name)
        own_names[column.name] = offer.own
        columns.append(column)
    cells = replace(cells, headers=headers, notes=(*cells.notes, *notes))
    table, minutes = series_table(cells, columns, request.timing, layout, times)
    if long_rows is not None:
        table = with_own_lines(table, long_rows, own_names)
    return _added_up(table, parts), minutes


def _added_up(table: Table, parts: dict[str, list[str]]) -> Table:
    wholes = {part: name for name, own in parts.items() for part in own[1:]}
    if not wholes:
        return table
    sums = {name: pl.sum_horizontal(own, ignore_nulls=False) for name, own in parts.items()}
    return replace(
        table,
        frame=table.frame.with_columns(**sums).drop(wholes),
        headers={name: header for name, header in table.headers.items() if name not in wholes},
        required={name: header for name, header in table.required.items() if name not in wholes},
        units={name: unit for name, unit in table.units.items() if name not in wholes},
        faults=table.faults.with_columns(pl.col("column").replace(wholes)),
    )


def _only_rows(cells: Cells, request: Request) -> Cells:
    for header, wanted in (request.layout.only or {}).items():
        column = cells.column(position_of(header, cells.headers, "only", cells.file))
        found, keys = column.unique(maintain_order=True), set(map(name_key, wanted))
        rows = cells.rows.filter(column.is_in([own for own in found if name_key(own) in keys]))
        if rows.is_empty():
            message = (
                f"{cells.file}: only under [columns] leaves no row. Under '{header}' the file "
                f"has: {', '.join(found.head(30))[:300]}."
            )
            raise NothingPickedError(InputError(message))
        lines = set(rows["line"]) if cells.errors else set()
        errors = {place: error for place, error in cells.errors.items() if place[0] in lines}
        cells = replace(cells, rows=rows, errors=errors)
    return cells


def _renamed(name: str, request: Request) -> str:
    """Our name for a series, with the unit that the file's name for it has."""
    if not request.layout.rename:
        return name
    bare, unit = name_and_unit(name)
    ours = request.renamed.get(name_key(name)) or request.renamed.get(name_key(bare))
    if ours is None:
        return name
    unit = unit or unit_in_header("".join(re.findall(r"[(\[][^()\[\]]+[)\]]", name)))
    return f"{name_and_unit(ours)[0]} ({unit})" if unit else ours


def _lone_name(header: str, request: Request) -> str:
    """Our name for the one column that the scenario says to read."""
    name = _renamed(header, request)
    lone = request.lone or (len(request.known) == 1 and request.known[0].headers[0])
    if request.taken([name]) or not lone:
        return name
    unit = unit_in_header(header)
    return f"{name_and_unit(lone)[0]} ({unit})" if unit else lone


def _with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if is_unit(unit) and not name_and_unit(name)[1] else name


def _stated(units: pl.Series, lines: pl.Series, request: Request, file: str) -> str:
    """With a unit in the scenario, the file's word for it need not be known."""
    if request.layout.unit and units.n_unique() == 1:
        return str(units[0])
    return one_unit(units, lines, file)
