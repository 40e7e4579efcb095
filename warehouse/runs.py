"""The record of runs: status, versions, timings, quality results."""

import json
import platform
from dataclasses import dataclass, field
from datetime import UTC, datetime
from importlib.metadata import version

import polars as pl

from carbonclear.findings import Finding
from carbonclear.solver_names import HAS_ECOS
from carbonclear.sources.feeds.state import Calendar
from carbonclear.warehouse.connection import Warehouse

_LIBRARIES = (
    "carbonclear",
    "clarabel",
    "cvxpy",
    "duckdb",
    *(["ecos"] if HAS_ECOS else []),
    "great-expectations",
    "highspy",
    "polars",
    "prefect",
)


def utc_now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


@dataclass
class RunRecord:
    """What a run has to say of itself so far."""

    run_id: str
    study: str
    solver: str | None
    started_at: datetime = field(default_factory=utc_now)
    intervals_solved: int = 0
    intervals_loaded: int = 0
    findings: list[Finding] = field(default_factory=list)
    stage_seconds: dict[str, float] = field(default_factory=dict)
    calendar: Calendar | None = None  # once a source with feeds has passed the gate


def record_run(warehouse: Warehouse, run: RunRecord, status: str) -> None:
    """Write the run's record over any earlier one of the same run."""
    for table in ("runs", "stage_timings", "quality_results"):
        warehouse.execute(f"DELETE FROM meta.{table} WHERE run_id = $run_id", run_id=run.run_id)
    versions = {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}
    summary = {
        "status": status,
        "started_at": run.started_at,
        "finished_at": None if status == "started" else utc_now(),
        "solver": run.solver,
        "intervals_solved": run.intervals_solved,
        "intervals_loaded": run.intervals_loaded,
        "versions": json.dumps(versions),
    }
    timings = [{"stage": stage, "seconds": took} for stage, took in run.stage_seconds.items()]
    quality = [
        {
            "file": finding.file,
            "column_name": finding.column,
            "expectation": finding.expectation,
            "severity": finding.severity,
            "passed": finding.passed,
            "offending_rows": finding.offending_rows,
            "message": None
            if finding.passed and finding.severity != "note"
            else finding.describe(),
        }
        for finding in run.findings
    ]
    for table, frame in {
        "meta.runs": pl.DataFrame([summary]),
        "meta.stage_timings": pl.DataFrame(timings),
        "meta.quality_results": pl.DataFrame(quality, infer_schema_length=None),
    }.items():
        warehouse.insert(table, frame, run_id=run.run_id, study=run.study)
