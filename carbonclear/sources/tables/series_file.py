"""Read one file of time series, in any layout, into a row for each interval."""

import re
from dataclasses import dataclass, replace

import polars as pl

from carbonclear.errors import InputError
from carbonclear.findings import OffendingRow, warning
from carbonclear.sources.layouts import TIME
from carbonclear.sources.limits import MAX_INTERVALS, refuse_above
from carbonclear.sources.tables.archives import unpacked
from carbonclear.sources.tables.cells import Cells, split_cells
from carbonclear.sources.tables.columns import Column
from carbonclear.sources.tables.members import Joined, joined_by_headers
from carbonclear.sources.tables.picking import NothingPickedError, pick_series
from carbonclear.sources.tables.remarks import without_remarks
from carbonclear.sources.tables.request import Request
from carbonclear.sources.tables.suggestion import DoubtError
from carbonclear.sources.tables.table import Table
from carbonclear.sources.tables.text import guessed_encoding
from carbonclear.sources.tables.time_columns import find_time_columns, with_conventions
from carbonclear.sources.tables.zones import fixed_offset

_DOCUMENT = re.compile(r"(?i)/(read.?me|licen[cs]e)[^/]*$|\.(pdf|md|html?|docx?|json|xml|png|jpg)$")


@dataclass(frozen=True)
class SeriesFile:
    """A file's series in our units. Gaps, repeats and unreadable cells are left to the gate.

    Attributes:
        table: Its frame has `line`, a column of numbers for each series that was picked, and
            `interval_start` in rising order. `headers` has each series' name in the file.
        minutes: The step of its rows.
        offered: The names that the request's `pick` was given.
        is_feed: Whether it is made of a feed's files, so that rows may still be lacking.
    """

    table: Table
    minutes: int
    offered: tuple[str, ...] = ()
    is_feed: bool = False

    @property
    def names(self) -> list[str]:
        """The columns of the series."""
        return [c for c in self.table.frame.columns if c not in ("line", "interval_start")]

    @property
    def zone(self) -> str:
        """The clock of `interval_start`: "utc", one such as "est", or "" if none is stated."""
        return self.table.units.get("interval_start", "")

    def in_utc(self) -> "SeriesFile":
        """The same series on the clock of UTC, if its own is known."""
        offset = fixed_offset(self.zone)
        return self if offset is None else self.shifted(-offset, "utc")

    def shifted(self, minutes: int, zone: str) -> "SeriesFile":
        """The same series on the clock of `zone`, which is `minutes` ahead of its own."""
        start = pl.col("interval_start") + pl.duration(minutes=minutes)
        table = self.table.with_columns(interval_start=start)
        if "interval_start" in table.faults.columns:
            table = replace(table, faults=table.faults.with_columns(start))
        return replace(self, table=replace(table, units=table.units | {"interval_start": zone}))


def read_series_file(data: bytes, file: str, request: Request) -> SeriesFile:
    """The result depends on the arguments alone. Its warnings are in `table.notes`.

    Raises:
        InputError: The file holds no such series, or its layout or times leave doubt.
    """
    try:
        members = unpacked(data, file)
        tables, skipped = _tables(members, request, is_archive=members[0][1] is not data)
        read = _side_by_side(joined_by_headers(tables, file), file, request, skipped)
    except DoubtError as doubt:
        raise (
            InputError(str(doubt)) if request.needs_all else doubt.with_section(request.key)
        ) from None
    advice = "Take them out of the archive, or give them the columns of the others."
    outcome = "# [file|files] in the archive [holds|hold] none of the series, and [is|are] skipped"
    rows = [OffendingRow(None, name) for name in skipped]
    notes = warning(file, "only series in the archive", advice, rows, outcome=outcome)
    return replace(read, table=replace(read.table, file=file, notes=(*read.table.notes, *notes)))


def _tables(
    members: list[tuple[str, bytes]], request: Request, is_archive: bool
) -> tuple[list[Cells], list[str]]:
    """Each member as text without its remarks, and the names of those that are no tables."""
    layout = request.layout
    named = filter(None, (*(layout.time or ()), layout.name, layout.value))
    sought = [*TIME, *request.known, *(Column(f"={h}", (h,), "text", is_name=True) for h in named)]

    def tidy(cells: Cells) -> Cells:
        time_at = find_time_columns(cells, layout).leading
        return cells if time_at is None else without_remarks(cells, time_at)

    documents = [name for name, _ in members if _DOCUMENT.search(name)]
    skipped = documents if len(documents) < len(members) else []
    tables, rows = [], 0
    for name, data in members:
        if name in skipped:
            continue
        cells = split_cells(data, name, sought, tidy)
        if cells.rows.is_empty():
            raise InputError(f"{name}: there are no rows below the header. Add the series.")
        rows += len(cells.rows)
        refuse_above(2 * MAX_INTERVALS, rows, "rows up to the end of this file", name)
        notes = guessed_encoding(data, name) if is_archive else []
        tables.append(replace(cells, notes=(*cells.notes, *notes)))
    return tables, skipped


def _side_by_side(
    groups: list[Joined], file: str, request: Request, skipped: list[str]
) -> SeriesFile:
    """Tables with other headers must hold other series. Adds to `skipped` those that hold none."""
    found, errors = [], []
    for group in groups:
        try:
            found.append(_read(group, file, request))
        except NothingPickedError as nothing:
            errors.append(nothing.error)
            skipped += group.starts
    if not found:
        raise errors[0]
    whole, *others = found
    for other in others:
        table, more = whole.table, other.table
        has_same_times = table.frame["interval_start"].equals(more.frame["interval_start"])
        if set(whole.names) & set(other.names) or whole.zone != other.zone or not has_same_times:
            raise InputError(
                f"{file}: {table.file} and {more.file} have different headers, so they must hold "
                "different series for the same times. Give them the same headers, or unpack the "
                "archive and name its folder."
            )
        table = replace(
            table,
            frame=table.frame.hstack(more.frame.select(other.names)),
            headers=more.headers | table.headers,
            required=more.required | table.required,
            faults=pl.concat([table.faults, more.faults], how="diagonal"),
            other_headers=(*table.other_headers, *more.other_headers),
            units=more.units | table.units,
            notes=(*table.notes, *more.notes),
        )
        whole = replace(whole, table=table, offered=(*whole.offered, *other.offered))
    return whole


def _read(group: Joined, file: str, request: Request) -> SeriesFile:
    cells = group.cells
    layout, notes = with_conventions(request.layout, cells.headers, cells.file)
    cells = replace(cells, notes=(*cells.notes, *notes))
    try:
        table, minutes, offered = pick_series(cells, replace(request, layout=layout))
        request.check(table)
    except InputError as error:
        error.args = (group.located(str(error)),)
        raise
    if list(group.starts) != [file]:
        places = pl.Series([group.place(line) for line in table.faults["line"]], dtype=pl.String)
        faults = table.faults.with_columns(fault=pl.format("{} ({})", "fault", places))
        table = replace(table, faults=faults, notes=(*table.notes, group.note(file)))
    return SeriesFile(table, minutes, offered)
