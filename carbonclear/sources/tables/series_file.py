"""Read a file of time series: a row for each interval, a column for each series."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from carbonclear.errors import InputError
from carbonclear.sources.layouts import TIME
from carbonclear.sources.limits import MAX_INTERVALS, MAX_SERIES_VALUES, refuse_above
from carbonclear.sources.tables.cells import Cells
from carbonclear.sources.tables.columns import Column
from carbonclear.sources.tables.table import Table, typed_table
from carbonclear.sources.tables.timestamps import calendar_dates, parse_timestamps

_MINUTES_A_DAY = 1440
_USUAL_PERIODS_A_DAY = (24, 48, 96, 144, 288)


def series_table(
    cells: Cells, columns: Sequence[Column], stated_minutes: int | None, usual_minutes: int = 60
) -> tuple[Table, int]:
    """The series with an `interval_start` column in rising order, and their step in minutes.

    The step is `stated_minutes`, else what the rows show, else `usual_minutes`.
    """
    refuse_above(MAX_INTERVALS, cells.rows.height, "intervals", cells.file)
    refuse_above(MAX_SERIES_VALUES, cells.rows.height * len(columns), "values", cells.file)
    table = typed_table(cells, [*TIME, *columns])
    frame = table.frame
    if frame.is_empty():
        raise InputError(f"{cells.file}: there are no rows below the header. Add the series.")
    used = _time_columns(table)
    if "year" in used:
        dates = calendar_dates(pl.col("year"), pl.col("month"), pl.col("day"))
        starts = frame.select(dates).to_series()
    else:
        words = pl.concat_str([name for name in used if name != "period"], separator=" ")
        # A workbook's time cell comes with the date from which Excel counts.
        words = words.str.replace(r" 1899-12-3[01] ", " ")
        starts = parse_timestamps(frame.select(words).to_series(), frame["line"], cells.file)

    cause = "is not a date and time"
    if "period" in used:
        periods = frame["period"].cast(pl.Int32, strict=False)
        minutes = stated_minutes or _period_minutes(periods, starts, usual_minutes)
        last = _MINUTES_A_DAY // minutes
        start = starts + pl.duration(minutes=(pl.lit(periods).cast(pl.Int64) - 1) * minutes)
        starts = pl.select(pl.when(periods.is_between(1, last)).then(start)).to_series()
        cause = f"is not a date with a period from 1 to {last}"
    else:
        minutes = stated_minutes or _commonest_step(starts) or usual_minutes

    written = pl.concat_str([pl.col(name).fill_null("") for name in used], separator=", ")
    faults = frame.filter(starts.is_null()).select(
        "line", column=pl.lit("interval_start"), fault=pl.format(f"'{{}}' {cause}", written)
    )
    values = {column.name for column in columns}
    return replace(
        table,
        frame=frame.select("line", *(c.name for c in columns), interval_start=starts).sort(
            "interval_start", "line"
        ),
        headers={
            "interval_start": ", ".join(table.headers[name] for name in used),
            **{name: header for name, header in table.headers.items() if name in values},
        },
        faults=pl.concat([table.faults, faults]),
    ), minutes


def _time_columns(table: Table) -> tuple[str, ...]:
    for names in (
        ("year", "month", "day", "period"),
        ("timestamp",),
        ("date", "period"),
        ("date", "time"),
        ("date",),
        ("time",),
    ):
        if all(name in table.headers for name in names):
            return names
    raise InputError(
        f"{table.file}: the rows have no time. "
        "Give the columns Year, Month, Day and Period, or one column named timestamp."
    )


def _period_minutes(periods: pl.Series, dates: pl.Series, usual_minutes: int) -> int:
    # The commonest last period, so that one stray or missing row does not change the step.
    days = pl.DataFrame({"period": periods, "date": dates}).drop_nulls()
    last = days.group_by("date").agg(pl.max("period"))["period"].mode().max()
    if not isinstance(last, int) or last not in _USUAL_PERIODS_A_DAY:
        return usual_minutes
    is_part_of_a_day = dates.n_unique() == 1 and last * usual_minutes < _MINUTES_A_DAY
    return usual_minutes if is_part_of_a_day else _MINUTES_A_DAY // last


def _commonest_step(starts: pl.Series) -> int | None:
    step = starts.drop_nulls().unique().sort().diff().drop_nulls().dt.total_minutes().mode().min()
    return step if isinstance(step, int) else None
