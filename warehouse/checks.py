"""Evaluate the checks a stretch of days at a time, so that memory does not grow with a study."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

from carbonclear.progress import announce
from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.days import has_local_times

_RESULT_ROWS_AT_ONCE = 4_000_000
# Verdicts are by local day, and rows are chosen by `interval_start`.
_BEYOND_ANY_ZONE = timedelta(days=1)
_JOIN_LOCAL_TIMES = """
    LEFT JOIN (SELECT DISTINCT study, interval_start, local_start FROM results.intervals)
        USING (study, interval_start)
"""
# These compare a day with the one before, which a batch may lack. So they are evaluated again on
# the whole stored study.
ACROSS_DAYS = ("carried_levels", "carried_ramps", "commitment", "emission_cap")


@dataclass(frozen=True)
class Verdict:
    """One row of `checks.summary`."""

    check_name: str
    rows_checked: int
    violations: int
    worst_error: float


def check_again(warehouse: Warehouse, study: str) -> list[Verdict]:
    """Every verdict from the stored rows. The temporary table `verdicts` has them by day."""
    warehouse.execute("CREATE OR REPLACE TEMP TABLE verdicts AS FROM meta.check_results LIMIT 0")
    stretches, local_times = list(_stretches(warehouse, study)), has_local_times(warehouse, study)
    for done, (start, end) in enumerate(stretches):
        announce("Checking the market's properties", done, len(stretches))
        where = "study = $study AND interval_start >= $start AND interval_start < $end"
        for name in check_names(warehouse):
            query = verdict_query(name, where, local_times=local_times)
            warehouse.execute(
                f"INSERT INTO verdicts BY NAME {query}",
                study=study,
                start=datetime.combine(start, time.min),
                end=datetime.combine(end, time.min),
            )
    return _totals(warehouse, "verdicts", study)


def check_names(warehouse: Warehouse) -> list[str]:
    return [row["check_name"] for row in warehouse.rows("FROM checks.names")]


def verdict_query(check_name: str, where: str = "true", *, local_times: bool = True) -> str:
    """One check's verdicts. One by one, the checks take less time and memory than their union.

    Args:
        local_times: False if no interval has a local start, which spares a join.
    """
    start = "coalesce(local_start, interval_start)" if local_times else "interval_start"
    return f"""
        SELECT
            study,
            {start}::DATE AS day,
            '{check_name}' AS check_name,
            count(*) AS rows_checked,
            count(*) FILTER ((error <= tolerance) IS NOT TRUE) AS violations,
            max(error) AS worst_error
        FROM residuals.{check_name} {_JOIN_LOCAL_TIMES if local_times else ""}
        WHERE {where}
        GROUP BY study, day
    """


def record_again(warehouse: Warehouse, study: str, check_name: str) -> None:
    """Replace the recorded verdicts of one check by those of the stored rows."""
    own = {"study": study, "name": check_name}
    warehouse.execute(
        "DELETE FROM meta.check_results WHERE study = $study AND check_name = $name", **own
    )
    query = verdict_query(check_name, "study = $study")
    warehouse.execute(f"INSERT INTO meta.check_results BY NAME {query}", study=study)


def recorded_verdicts(warehouse: Warehouse, study: str) -> list[Verdict]:
    return _totals(warehouse, "meta.check_results", study)


def first_violations(warehouse: Warehouse, study: str, check_name: str) -> list[dict[str, Any]]:
    """A few offending rows, after `check_again`."""
    (first,) = warehouse.rows(
        "SELECT min(day)::TIMESTAMP AS day FROM verdicts "
        "WHERE check_name = $name AND violations > 0",
        name=check_name,
    )
    return warehouse.rows(
        f"""
        SELECT * EXCLUDE (study) FROM checks.{check_name}
        WHERE study = $study AND interval_start >= $start AND interval_start < $end
        ORDER BY interval_start, market, subject
        LIMIT 3
        """,
        study=study,
        start=first["day"] - _BEYOND_ANY_ZONE,
        end=first["day"] + timedelta(days=1) + _BEYOND_ANY_ZONE,
    )


def _totals(warehouse: Warehouse, table: str, study: str) -> list[Verdict]:
    rows = warehouse.rows(
        f"""
        SELECT
            check_name,
            coalesce(sum(rows_checked), 0) AS rows_checked,
            coalesce(sum(violations), 0) AS violations,
            coalesce(max(worst_error), 0) AS worst_error
        FROM checks.names
        LEFT JOIN (FROM {table} WHERE study = $study) USING (check_name)
        GROUP BY ALL
        ORDER BY check_name
        """,
        study=study,
    )
    return [Verdict(**row) for row in rows]


def _stretches(warehouse: Warehouse, study: str) -> Iterator[tuple[date, date]]:
    """Half-open ranges of days that cover the stored ones."""
    stored = warehouse.rows(
        """
        SELECT day, intervals * (
            SELECT count(*) FROM inputs.markets WHERE study = $study
        ) * (
            SELECT count(*) FROM (
                SELECT study FROM inputs.generators UNION ALL SELECT study FROM inputs.consumers
                UNION ALL SELECT study FROM inputs.buses UNION ALL SELECT study FROM inputs.branches
            ) WHERE study = $study
        ) AS size
        FROM meta.blocks WHERE study = $study ORDER BY day
        """,
        study=study,
    )
    if not stored:
        return
    start, size = stored[0]["day"] - _BEYOND_ANY_ZONE, 0
    for row in stored:
        if size and size + row["size"] > _RESULT_ROWS_AT_ONCE:
            yield start, row["day"]
            start, size = row["day"], 0
        size += row["size"]
    yield start, stored[-1]["day"] + timedelta(days=1) + _BEYOND_ANY_ZONE
