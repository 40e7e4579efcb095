"""What users must be told of a study's commitment."""

from carbonclear.findings import Finding, OffendingRow, warning
from carbonclear.warehouse.connection import Warehouse


def commitment_warnings(warehouse: Warehouse, study: str) -> list[Finding]:
    def days(query: str) -> list[OffendingRow]:
        rows = warehouse.rows(f"{query} AND study = $study ORDER BY ALL", study=study)
        return [OffendingRow(None, ", ".join(map(str, row.values()))) for row in rows]

    unfinished = days(
        "SELECT day, market, format('{:,.0f} $', gap_usd) FROM analytics.commitment_gaps "
        "WHERE reached_time_limit"
    )
    infeasible = days(
        "SELECT DISTINCT interval_start::DATE, market, cause FROM results.intervals "
        "WHERE status = 'infeasible' AND study IN (SELECT study FROM inputs.commitment)"
    )
    more_time = "The best one found is kept, with this gap. Raise commitment_time_limit for better."
    return [
        *warning(study, "each day's commitment within its time limit", more_time, unfinished),
        *warning(study, "a feasible commitment each day", "The day after starts free.", infeasible),
    ]
