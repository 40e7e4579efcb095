"""Read a wide table of time series: a row for each interval, a column for each series."""

import re
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from carbonclear.errors import InputError
from carbonclear.findings import OffendingRow, warning
from carbonclear.sources.layouts import TIME
from carbonclear.sources.limits import MAX_INTERVALS, MAX_SERIES_VALUES, refuse_above
from carbonclear.sources.tables.cells import Cells
from carbonclear.sources.tables.columns import Column, find_matches
from carbonclear.sources.tables.intervals import Timing, find_intervals, time_columns
from carbonclear.sources.tables.layout import Layout
from carbonclear.sources.tables.table import Table, typed_table
from carbonclear.sources.tables.time_columns import TimeColumns, as_columns, find_time_columns
from carbonclear.sources.tables.units import ENERGY

_PERIOD_HEADER = re.compile(
    r"(?i)(?:h[er]?|hour(?: ending)?|p(?:eriod)?)?[\s_]*(?:1899-12-3\d )?(\d{1,3})(?"
    r":[.,]00?|:00(?::00)?)?"
)


def series_table(
    cells: Cells,
    columns: Sequence[Column],
    timing: Timing,
    layout: Layout | None = None,
    times: TimeColumns | None = None,
) -> tuple[Table, int]:
    """The series with an `interval_start` column in rising order, and their step in minutes."""
    if cells.rows.is_empty():
        raise InputError(f"{cells.file}: there are no rows below the header. Add the series.")
    layout, by_interval = layout or Layout(), _one_row_an_interval(cells, columns)
    if by_interval is not cells:
        times = find_time_columns(by_interval, Layout())
    cells, parts = as_columns(by_interval, times or find_time_columns(cells, layout))
    refuse_above(MAX_INTERVALS, cells.rows.height, "intervals", cells.file)
    refuse_above(MAX_SERIES_VALUES, cells.rows.height * len(columns), "values", cells.file)
    table = typed_table(cells, [*parts, *columns])
    if table.frame.is_empty() or not time_columns(table):
        raise InputError(
            f"{table.file}: the rows have no time. Its headers are: "
            f"{', '.join(cells.headers)[:200]}."
            "\n  Give the columns Year, Month, Day and Period, or name the time's column "
            "'timestamp'."
        )
    found = find_intervals(table, timing, layout)
    written = pl.concat_str([pl.col(name).fill_null("") for name in found.used], separator=", ")
    values = [column.name for column in columns]
    # Some operators keep a row without values for the hour that spring skips.
    is_kept = ~(
        found.is_skipped & table.frame.select(pl.all_horizontal(pl.col(values).is_null()))[:, 0]
    )
    faults = table.frame.filter(found.starts.is_null() & is_kept).select(
        "line", column=pl.lit("interval_start"), fault=pl.format(f"'{{}}' {found.fault}", written)
    )
    # Over a price, MWh means for each MWh.
    powers = [column.name for column in columns if "mw" in column.units.factors]
    energies = [name for name in powers if table.units.get(name) in ENERGY.factors]
    frame = table.frame.with_columns(pl.col(energies) * (60 / found.minutes))
    frame = frame.select("line", *values, interval_start=found.starts).filter(is_kept)
    read = (*found.used, "zone", "repeat")
    unused = [table.headers[part.name] for part in parts if part.name not in read]
    return replace(
        table,
        frame=frame.sort("interval_start", "line"),
        headers={
            "interval_start": ", ".join(table.headers[name] for name in found.used),
            **{name: table.headers[name] for name in values if name in table.headers},
        },
        other_headers=(*table.other_headers, *unused),
        units=table.units | {"interval_start": found.zone or ""},
        faults=pl.concat([table.faults.join(frame, "line", "semi"), faults]),
        notes=(*table.notes, *found.notes),
    ), found.minutes


def period_columns(cells: Cells) -> list[int]:
    """The positions of a day-by-hour table's hours. Other tables have none."""
    numbers = {
        i: int(m[1]) for i, h in enumerate(cells.headers) if (m := _PERIOD_HEADER.fullmatch(h))
    }
    counted, times = list(numbers.values()), find_matches(cells.headers, TIME)
    orders = (range(len(counted)), range(1, len(counted) + 1), [*range(1, len(counted)), 0])
    if len(counted) not in (24, 48, 96, 144, 288) or counted not in map(list, orders):
        return []
    stamps = [
        cells.rows["cells"].list.get(m[0].position, null_on_oob=True)
        for n, m in times.items()
        if n in ("date", "timestamp")
    ]
    has_clock = any(text.str.contains(r"[1-9]\d?:\d\d|:[1-9]").any() for text in stamps)
    is_daily = times.keys() <= {"year", "month", "day", "date", "timestamp"}
    return list(numbers) if times and is_daily and not has_clock else []


def _one_row_an_interval(cells: Cells, columns: Sequence[Column]) -> Cells:
    if len(columns) > 20 or not (hours := period_columns(cells)):
        return cells
    if len(columns) != 1:
        raise InputError(
            f"{cells.file}: this table has a row for each day and a column for each hour, "
            "so it can "
            f"hold one series, not {len(columns)}. Give each a file, or give a row for each hour."
        )
    dates = {name: m[0].position for name, m in find_matches(cells.headers, TIME).items()}

    def cell(position: int) -> pl.Expr:
        return pl.col("cells").list.get(position, null_on_oob=True).fill_null("")

    rows = pl.concat(
        cells.rows.select(
            "line", cells=pl.concat_list(*map(cell, dates.values()), pl.lit(str(n)), cell(at))
        )
        for n, at in enumerate(hours, 1)
    )
    headers = [
        *(name.replace("timestamp", "date") for name in dates),
        "Period",
        columns[0].headers[0],
    ]
    errors = {(line, len(dates) + 1): e for (line, at), e in cells.errors.items() if at in hours}
    layout = [OffendingRow(None, ", ".join(cells.headers))]
    advice = "If that is not meant, give a row for each interval."
    notes = warning(
        cells.file,
        "a row for each interval",
        advice,
        layout,
        outcome=f"each row is read as a day, with {len(hours)} intervals from midnight on",
    )
    return replace(cells, headers=headers, rows=rows, errors=errors, notes=(*cells.notes, *notes))
