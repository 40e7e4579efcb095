"""A stored study's rows at the edge of a day, from which the next window takes its state."""

from datetime import datetime

import polars as pl

from carbonclear.warehouse.connection import Warehouse


def rows_before(warehouse: Warehouse, study: str, start: datetime, table: str) -> pl.DataFrame:
    """Each market's rows of the last interval before `start` that has any."""
    return _nearest(warehouse, study, table, start, "max", "<")


def rows_after(warehouse: Warehouse, study: str, start: datetime, table: str) -> pl.DataFrame:
    """Each market's rows of the first interval from `start` on that has any."""
    return _nearest(warehouse, study, table, start, "min", ">=")


def hours_before(warehouse: Warehouse, study: str, start: datetime) -> tuple[float, datetime]:
    """The hours that are stored before `start`, and the last interval among them."""
    (row,) = warehouse.rows(
        "SELECT sum(duration_h) AS hours, max(interval_start) AS last FROM results.intervals "
        "WHERE study = $study AND market = 'standard' AND interval_start < $start",
        study=study,
        start=start,
    )
    return row["hours"], row["last"]


def _nearest(
    warehouse: Warehouse, study: str, table: str, start: datetime, nearest: str, side: str
) -> pl.DataFrame:
    return warehouse.frame(
        f"""
        FROM results.{table}
        SEMI JOIN (
            SELECT study, market, {nearest}(interval_start) AS interval_start FROM results.{table}
            WHERE study = $study AND interval_start {side} $start GROUP BY ALL
        ) USING (study, market, interval_start)
        """,
        study=study,
        start=start,
    )
