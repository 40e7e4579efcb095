"""What the warehouse holds of each study."""

import difflib
import json
from dataclasses import dataclass
from datetime import date
from typing import Any

from carbonclear.errors import InputError
from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.definitions import tables_with

# The record of past runs outlives a study that is replaced.
_HISTORY = ("meta.runs", "meta.stage_timings", "meta.quality_results", "meta.audits")


@dataclass(frozen=True)
class Block:
    """One day of a study: the unit that is cleared, stored and cleared again."""

    day: date
    intervals: int
    sha256: str


@dataclass(frozen=True)
class StudyRecord:
    """What a study is made from. `files` and `tables` map names to hashes."""

    settings: dict[str, Any]
    interval_minutes: int
    files: dict[str, str]
    tables: dict[str, str]
    blocks: dict[date, Block]
    last_run_status: str | None = None


def read_study(warehouse: Warehouse, study: str) -> StudyRecord | None:
    """The stored study, with the blocks that are cleared."""
    found = warehouse.rows(
        """
        SELECT *, (SELECT arg_max(status, started_at) FROM meta.runs WHERE study = $study) AS status
        FROM meta.studies WHERE study = $study
        """,
        study=study,
    )
    if not found:
        return None
    hashes = warehouse.rows("FROM meta.input_hashes WHERE study = $study", study=study)
    blocks = warehouse.rows(
        "SELECT day, intervals, sha256 FROM meta.blocks WHERE study = $study ORDER BY day",
        study=study,
    )
    return StudyRecord(
        settings=json.loads(found[0]["settings"]),
        interval_minutes=found[0]["interval_minutes"],
        files={row["name"]: row["sha256"] for row in hashes if row["kind"] == "file"},
        tables={row["name"]: row["sha256"] for row in hashes if row["kind"] == "table"},
        blocks={row["day"]: Block(**row) for row in blocks},
        last_run_status=found[0]["status"],
    )


def write_study(warehouse: Warehouse, study: str, source: StudyRecord, intervals: int) -> None:
    """Create the study or refresh what it says of its source. Its blocks stay as they are."""
    warehouse.execute(
        """
        INSERT INTO meta.studies
        VALUES ($study, $settings, $minutes, $intervals, make_timestamp(epoch_us(now())))
        ON CONFLICT DO UPDATE
        SET settings = excluded.settings, source_intervals = excluded.source_intervals
        """,
        study=study,
        settings=json.dumps(source.settings),
        minutes=source.interval_minutes,
        intervals=intervals,
    )
    warehouse.execute("DELETE FROM meta.input_hashes WHERE study = $study", study=study)
    for kind, hashes in (("file", source.files), ("table", source.tables)):
        warehouse.execute(
            "INSERT INTO meta.input_hashes SELECT $study, $kind, unnest($names), unnest($hashes)",
            study=study,
            kind=kind,
            names=list(hashes),
            hashes=list(hashes.values()),
        )


def delete_study(warehouse: Warehouse, study: str, *, keep_history: bool) -> None:
    for table in tables_with("study"):
        if not (keep_history and table in _HISTORY):
            warehouse.execute(f"DELETE FROM {table} WHERE study = $study", study=study)


def choose_study(warehouse: Warehouse, study: str | None) -> str:
    """The named study, or without a name the one that ran last."""
    rows = warehouse.rows("SELECT study FROM analytics.studies ORDER BY last_run_at DESC")
    names: list[str] = [row["study"] for row in rows]
    if not names:
        raise InputError("The warehouse has no study yet. Make one with 'carbonclear run'.")
    if study is None or study in names:
        return study or names[0]
    nearest = difflib.get_close_matches(study, names, n=1, cutoff=0)[0]
    raise InputError(
        f"The warehouse has no study '{study}'. Did you mean '{nearest}'? "
        "'carbonclear studies' lists them all."
    )
