"""Prove that the rows stored are the rows that were checked, without checking them again."""

from collections.abc import Sequence
from datetime import date, timedelta

import polars as pl

from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.days import on_days
from carbonclear.warehouse.definitions import columns_of, tables_with

_FINGERPRINTS = pl.Schema(
    {"study": pl.String(), "name": pl.String(), "rows": pl.Int64(), "hash": pl.Int128()}
)


def fingerprints(warehouse: Warehouse, where: str = "true", **parameters: object) -> pl.DataFrame:
    """The count and the sum of the hashes of rows, by study and table. Both add up over parts."""
    rows = []
    # Most tables are empty, or absent from a batch's database. The size counts every row written.
    filled = warehouse.rows(
        "SELECT schema_name || '.' || table_name AS name FROM duckdb_tables() "
        "WHERE estimated_size > 0"
    )
    for table in tables_with("interval_start"):
        if {"name": table} in filled and not table.startswith("meta."):
            # The cast makes an enum hash as its text does.
            cells = [f"{n}::{kind}" for n, kind in columns_of(table).items() if n != "study"]
            rows += warehouse.rows(
                f"SELECT study, '{table}' AS name, count(*) AS rows, "
                f"sum(hash({', '.join(cells)})) AS hash FROM {table} WHERE {where} GROUP BY study",
                **parameters,
            )
    return pl.DataFrame(rows, _FINGERPRINTS)


def differing_tables(
    warehouse: Warehouse, study: str, days: Sequence[date], checked: pl.DataFrame
) -> list[str]:
    """The tables whose stored rows of these days do not have the `checked` fingerprints."""
    stored = fingerprints(
        warehouse,
        # The range spares reading other days. A local clock is less than a day off.
        "interval_start >= $start::TIMESTAMP AND interval_start < $end::TIMESTAMP "
        f"AND {on_days(warehouse, study)}",
        study=study,
        start=min(days) - timedelta(days=1),
        end=max(days) + timedelta(days=2),
        days=days,
    )
    ours, theirs = (set(f.drop("study").group_by("name").sum().rows()) for f in (stored, checked))
    return sorted({name for name, *_ in ours ^ theirs})
