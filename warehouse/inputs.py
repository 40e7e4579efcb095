"""Write a study's inputs to the `inputs` schema, and read them back for clearing."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

import polars as pl

from carbonclear.inputs import Inputs
from carbonclear.warehouse.connection import Warehouse, connect
from carbonclear.warehouse.draft import database_writing, limit_memory
from carbonclear.warehouse.schema import create_tables

GRID_TABLES = ("buses", "branches", "generators", "offer_steps", "consumers")
_SERIES_ROWS_AT_ONCE = 1_000_000


@contextmanager
def staging(path: Path) -> Iterator[Warehouse]:
    """A new database with empty `inputs` tables, where a run keeps them until it publishes."""
    with database_writing(path):
        for leftover in path.parent.glob(f"{path.name}*"):
            leftover.unlink()
        with connect(path, read_only=False) as warehouse:
            limit_memory(warehouse)
            create_tables(warehouse, ("inputs",))
            yield warehouse
            warehouse.execute("CHECKPOINT warehouse")


def write_grid(warehouse: Warehouse, study: str, inputs: Inputs, markets: pl.DataFrame) -> None:
    for table in GRID_TABLES:
        frame = getattr(inputs, table).with_row_index("position")
        warehouse.insert(f"inputs.{table}", frame, study=study)
    warehouse.insert("inputs.markets", markets, study=study)


def write_series(warehouse: Warehouse, study: str, series: pl.DataFrame) -> None:
    """Store in time order, so that a query for some days reads only those."""
    ids = pl.Series(series.columns[1:], dtype=pl.Categorical)
    if ids.is_empty():
        return
    for part in series.iter_slices(max(_SERIES_ROWS_AT_ONCE // len(ids), 1)):
        cell = pl.int_range(len(part) * len(ids), eager=True)
        long = {
            "interval_start": part["interval_start"].gather(cell // len(ids)),
            "series_id": ids.gather(cell % len(ids)),
            "value_mw": part.drop("interval_start").to_numpy(order="c").ravel(),
        }
        warehouse.insert("inputs.series", pl.DataFrame(long), study=study)


def read_inputs(
    warehouse: Warehouse, study: str, interval_minutes: int, starts: list[datetime]
) -> Inputs:
    """The stored inputs of some intervals, which must be given in rising order."""
    grid = {
        table: warehouse.frame(
            f"SELECT * EXCLUDE (study, position) FROM inputs.{table} "
            "WHERE study = $study ORDER BY position",
            study=study,
        )
        for table in GRID_TABLES
    }
    return Inputs(
        **grid, series=read_series(warehouse, study, starts), interval_minutes=interval_minutes
    )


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


def copy_staged(warehouse: Warehouse, staged: Path, tables: tuple[str, ...]) -> None:
    warehouse.attach(staged, "staged", read_only=True)
    for table in tables:
        warehouse.execute(f"INSERT INTO inputs.{table} BY NAME FROM staged.inputs.{table}")
    warehouse.execute("DETACH staged")
