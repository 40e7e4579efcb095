"""Read one file of time series, in any layout, into a row for each interval."""

from dataclasses import dataclass, replace

import polars as pl

from carbonclear.errors import InputError
from carbonclear.sources.layouts import TIME
from carbonclear.sources.tables.cells import split_cells
from carbonclear.sources.tables.columns import Column
from carbonclear.sources.tables.request import Request
from carbonclear.sources.tables.table import Table
from carbonclear.sources.tables.timestamps import zone_offset
from carbonclear.sources.tables.wide import period_columns, series_table


@dataclass(frozen=True)
class SeriesFile:
    """A file's series in our units. Gaps, repeats and unreadable cells are left to the gate.

    Attributes:
        table: Its frame has `line`, a column of numbers for each series that was picked, and
            `interval_start` in rising order. `headers` has each series' name in the file.
        minutes: The step of its rows.
        offered: The names that the request's `pick` was given.
    """

    table: Table
    minutes: int
    offered: tuple[str, ...] = ()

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
        offset = pl.select(zone_offset(pl.lit(self.zone))).item()
        if offset is None:
            return self
        start = pl.col("interval_start") - pl.duration(minutes=offset)
        table = self.table.with_columns(interval_start=start)
        return replace(self, table=replace(table, units=table.units | {"interval_start": "utc"}))


def read_series_file(data: bytes, file: str, request: Request) -> SeriesFile:
    """The result depends on the arguments alone. Its warnings are in `table.notes`.

    Raises:
        InputError: The file holds no such series, or its layout or times leave doubt.
    """
    cells = split_cells(data, file, [*TIME, *request.known])
    # A table of days by hours has no header that could name its series.
    is_by_day = bool(period_columns(cells))
    columns = request.known if is_by_day and request.known else request.pick(cells.headers)
    if not columns:
        if is_by_day:
            raise InputError(
                f"{file}: it has a row for each day and a column for each hour. "
                "Give a row for each hour."
            )
        raise InputError(
            f"{file}: {request.if_none}\n  Its headers are: {', '.join(cells.headers)[:200]}."
        )
    first: dict[str, Column] = {}
    for column in columns:
        if first.setdefault(column.name, column) is not column:
            raise InputError(
                f"{file}: '{column.headers[0]}' drives the same loads as another column. Keep one."
            )
    return SeriesFile(*series_table(cells, columns, request.timing), tuple(cells.headers))
