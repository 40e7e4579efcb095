"""Load cleared days."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.definitions import tables_with
from carbonclear.warehouse.studies import Block


def delete_days(warehouse: Warehouse, study: str, blocks: Sequence[Block]) -> None:
    """Remove everything stored for these days, inputs included."""
    if not blocks:
        return
    days = [block.day for block in blocks]
    by_interval = [t for t in tables_with("interval_start") if not t.startswith("meta.")]
    for tables, column in ((by_interval, "interval_start"), (tables_with("day"), "day")):
        for table in tables:
            warehouse.execute(
                f"DELETE FROM {table} "
                f"WHERE study = $study AND {column}::DATE IN (SELECT unnest($days))",
                study=study,
                days=days,
            )


def load_results(warehouse: Warehouse, study: str, batches: Sequence[Path]) -> None:
    """Append folders that hold one Parquet file for each `results` table."""
    for table in sorted({path.stem for batch in batches for path in batch.glob("*.parquet")}):
        warehouse.execute(
            f"INSERT INTO results.{table} BY NAME "
            "SELECT $study AS study, * FROM read_parquet($files, hive_partitioning = false)",
            study=study,
            files=[_no_pattern(batch / f"{table}.parquet") for batch in batches],
        )


def record_blocks(warehouse: Warehouse, study: str, run_id: str, blocks: Sequence[Block]) -> None:
    warehouse.insert("meta.blocks", pl.DataFrame(blocks), study=study, run_id=run_id)


def _no_pattern(path: Path) -> str:
    """DuckDB takes *, ? and [ in a path as a pattern."""
    return "".join(f"[{letter}]" if letter in "*?[" else letter for letter in str(path))
