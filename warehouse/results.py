"""Load cleared days."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import polars as pl

from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.days import on_days
from carbonclear.warehouse.definitions import tables_with
from carbonclear.warehouse.studies import Block


def delete_days(warehouse: Warehouse, study: str, blocks: Sequence[Block]) -> None:
    """Remove everything stored for these days, inputs included."""
    if not blocks:
        return
    days = [block.day for block in blocks]
    by_interval = [t for t in tables_with("interval_start") if not t.startswith("meta.")]
    # This table says which intervals a day has, so it goes last.
    by_interval.sort(key=lambda table: table == "results.intervals")
    for tables, condition in (
        (by_interval, on_days(warehouse, study)),
        (tables_with("day"), "study = $study AND day IN (SELECT unnest($days))"),
    ):
        for table in tables:
            warehouse.execute(f"DELETE FROM {table} WHERE {condition}", study=study, days=days)


def load_results(warehouse: Warehouse, study: str, files: Mapping[str, Sequence[Path]]) -> None:
    """Append Parquet files to the `results` table that they are listed under."""
    # Each thread then compresses its own rows once, which takes a third less time. The files are
    # taken in turn, so a query for some days still reads little else.
    warehouse.execute("SET preserve_insertion_order = false")
    for table, paths in files.items():
        warehouse.execute(
            f"INSERT INTO results.{table} BY NAME "
            "SELECT $study AS study, * FROM read_parquet($files, hive_partitioning = false)",
            study=study,
            files=[_no_pattern(path) for path in paths],
        )
    warehouse.execute("RESET preserve_insertion_order")


def record_blocks(warehouse: Warehouse, study: str, run_id: str, blocks: Sequence[Block]) -> None:
    warehouse.insert("meta.blocks", pl.DataFrame(blocks), study=study, run_id=run_id)


def _no_pattern(path: Path) -> str:
    """DuckDB takes *, ? and [ in a path as a pattern."""
    return "".join(f"[{letter}]" if letter in "*?[" else letter for letter in str(path))
