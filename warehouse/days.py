"""Choose stored rows by their day, which is a day of the study's local clock."""

from carbonclear.warehouse.connection import Warehouse

_BY_DATE = "interval_start::DATE IN (SELECT unnest($days))"
_BY_CLOCK = """interval_start IN (
    SELECT interval_start FROM analytics.clock
    WHERE study = $study AND day IN (SELECT unnest($days))
)"""


def has_local_times(warehouse: Warehouse, study: str) -> bool:
    """Whether the study's local clock ever differs from `interval_start`."""
    query = "FROM results.intervals WHERE study = $study AND local_start IS NOT NULL LIMIT 1"
    return bool(warehouse.rows(query, study=study))


def on_days(warehouse: Warehouse, study: str) -> str:
    """The condition for the rows of `$study` on `$days`. It may read `results.intervals`."""
    return f"study = $study AND {_BY_CLOCK if has_local_times(warehouse, study) else _BY_DATE}"
