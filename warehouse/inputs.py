"""Write a study's inputs to the `inputs` schema, and read them back."""

from datetime import datetime

import numpy as np
import polars as pl

from carbonclear.inputs import EXTENSION_TABLES, GRID_TABLES, Inputs
from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.studies import StudyRecord

_SERIES_ROWS_AT_ONCE = 1_000_000


def write_grid(warehouse: Warehouse, study: str, inputs: Inputs, markets: pl.DataFrame) -> None:
    for name, table in inputs.tables().items():
        warehouse.insert(f"inputs.{name}", table.with_row_index("position"), study=study)
    warehouse.insert("inputs.markets", markets, study=study)


def write_series(warehouse: Warehouse, study: str, series: pl.DataFrame) -> None:
    """Store in time order, so that a query for some days reads only those."""
    for part in series.iter_slices(max(_SERIES_ROWS_AT_ONCE // series.width, 1)):
        warehouse.insert("inputs.series", long_series(part), study=study)


def long_series(series: pl.DataFrame) -> pl.DataFrame:
    """The rows of `inputs.series`."""
    ids = pl.Series(series.columns[1:], dtype=pl.Enum(series.columns[1:]))
    interval, column = np.indices((len(series), len(ids))).reshape(2, -1)
    values = series.drop("interval_start").to_numpy(order="c").ravel()
    return pl.DataFrame(
        {
            "interval_start": series["interval_start"].gather(interval),
            "series_id": ids.gather(column),
            "value_mw": pl.Series(values, dtype=pl.Float64),
        }
    )


def read_inputs(
    warehouse: Warehouse, study: str, record: StudyRecord, starts: list[datetime]
) -> Inputs:
    """The stored inputs of some intervals given in rising order."""
    tables = {
        table: warehouse.frame(
            f"SELECT * EXCLUDE (study, position) FROM inputs.{table} "
            "WHERE study = $study ORDER BY position",
            study=study,
        )
        for table in (*GRID_TABLES, *EXTENSION_TABLES)
        if table in record.tables
    }
    buses, branches, generators, steps, consumers = (tables.pop(name) for name in GRID_TABLES)
    series = read_series(warehouse, study, starts)
    grid = Inputs(buses, branches, generators, steps, consumers, series, record.interval_minutes)
    return grid.with_tables(**tables)


def read_series(warehouse: Warehouse, study: str, starts: list[datetime]) -> pl.DataFrame:
    series = pl.DataFrame({"interval_start": starts})
    long = warehouse.frame(
        """
        SELECT interval_start, series_id, value_mw
        FROM inputs.series
        WHERE study = $study AND interval_start BETWEEN $first AND $last
        """,
        study=study,
        first=starts[0],
        last=starts[-1],
    )
    if long.is_empty():
        return series
    wide = long.pivot("series_id", index="interval_start", values="value_mw")
    return series.join(wide, on="interval_start", how="left", maintain_order="left")
