"""Clear inputs with the product, and hold the whole study in a temporary warehouse."""

import io
from collections import defaultdict
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from carbonclear.market.system import Market
from carbonclear.study.batch import Batch, Job, clear_batch
from carbonclear.study.markets import markets_frame
from carbonclear.warehouse.blank import create_blank
from carbonclear.warehouse.checks import check_names
from carbonclear.warehouse.connection import connect
from carbonclear.warehouse.inputs import long_series

MARKETS = [Market("standard"), Market("carbon_aware"), Market("carbon_tax", 25)]
STUDY = "linked"


@contextmanager
def empty_warehouse():
    with TemporaryDirectory() as folder:
        create_blank(path := Path(folder) / "empty.duckdb")
        with connect(path, read_only=False) as warehouse:
            warehouse.execute("SET threads = 1")
            yield warehouse


@contextmanager
def undone(warehouse):
    warehouse.execute("BEGIN")
    try:
        yield warehouse
    finally:
        warehouse.execute("ROLLBACK")


def store(warehouse, inputs, markets=MARKETS, solver="highs", study=STUDY):
    """Clear all days in one batch, and insert the study."""
    job = Job("job", inputs, markets)
    job = replace(job, effort=replace(job.effort, gap_usd_per_mwh=0.0))
    parts = defaultdict(list)
    for name, content in clear_batch(Batch([], [job], solver)).files.items():
        parts[name.partition(".")[2]].append(pl.read_parquet(io.BytesIO(content)))
    record = {
        "settings": "",
        "interval_minutes": inputs.interval_minutes,
        "source_intervals": len(inputs.series),
        "created_at": inputs.series["interval_start"].head(1),
    }
    days = inputs.clock.group_by("day").len("intervals")
    tables = {
        "meta.studies": pl.DataFrame(record),
        "meta.blocks": days.with_columns(sha256=pl.lit("hash"), run_id=pl.lit("run")),
        "inputs.markets": markets_frame(markets),
        "inputs.series": long_series(inputs.series),
        "meta.check_results": pl.concat(parts["verdicts"]).drop("study"),
    }
    for name, rows in inputs.tables().items():
        tables[f"inputs.{name}"] = rows.with_row_index("position")
    for name, frames in parts.items():
        if name.startswith("job."):
            tables[name.replace("job", "results")] = pl.concat(frames)
    for name, rows in tables.items():
        warehouse.insert(name, rows, study=study)


def broken_rules(warehouse, checks=None, study=STUDY):
    """The worst error of each rule that does not hold on the stored rows."""
    return {
        row["rule"]: row["error"]
        for check in checks or check_names(warehouse)
        for row in warehouse.rows(
            f"SELECT rule, max(error) AS error FROM checks.{check} WHERE study = $study GROUP BY 1",
            study=study,
        )
    }
