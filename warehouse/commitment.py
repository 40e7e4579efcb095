"""What users must be told of a study's commitment."""

from collections.abc import Sequence
from typing import Any

from carbonclear.findings import Finding, OffendingRow, warning
from carbonclear.warehouse.connection import Warehouse


def commitment_warnings(warehouse: Warehouse, study: str) -> list[Finding]:
    late = warehouse.rows(
        "SELECT day, market, gap_usd FROM analytics.commitment_gaps "
        "WHERE study = $study AND reached_time_limit ORDER BY ALL",
        study=study,
    )
    infeasible = warehouse.rows(
        "SELECT DISTINCT local_start::DATE AS day, market, cause FROM analytics.interval_totals "
        "WHERE study = $study AND status = 'infeasible' "
        "AND study IN (SELECT study FROM inputs.commitment) ORDER BY ALL",
        study=study,
    )
    days = [OffendingRow(None, "{day}, {market}: {cause}".format(**row)) for row in infeasible]
    return [
        *time_limit_warning(study, [tuple(row.values()) for row in late]),
        *warning(
            study,
            "a feasible commitment each day",
            "The day after starts free. Let demand fall with a wider flexibility, or set "
            "lost_load_cost under [demand].",
            days,
            outcome="# [day has|days have] no feasible commitment, counting each market's apart",
        ),
    ]


def time_limit_warning(study: str, late: Sequence[tuple[Any, ...]]) -> list[Finding]:
    """`late` has the day, the market and the gap of each search that was cut short."""
    days = [
        OffendingRow(None, f"{day}, {market}: a gap of ${gap:,.0f}") for day, market, gap in late
    ]
    advice = "Raise commitment_time_limit for a better one."
    return warning(
        study,
        "each day's commitment within its time limit",
        advice,
        days,
        outcome="# [search|searches] for a day's commitment ran out of time, and the best one "
        "found is kept",
    )
