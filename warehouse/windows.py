"""What users must be told of a study's closing levels, its emission cap and its lost load."""

from typing import Any

from carbonclear.findings import Finding, OffendingRow, amount, warning
from carbonclear.warehouse.connection import Warehouse


def window_warnings(warehouse: Warehouse, study: str) -> list[Finding]:
    return [
        *closing_level_warning(warehouse, study),
        *emission_cap_warning(warehouse, study),
        *lost_load_warning(warehouse, study),
    ]


def closing_level_warning(warehouse: Warehouse, study: str) -> list[Finding]:
    missed = warehouse.rows(
        """
        SELECT *, abs(missed_mwh) AS size_mwh, if(missed_mwh > 0, 'above', 'below') AS side
        FROM analytics.closing_levels CROSS JOIN checks.tolerances
        WHERE study = $study AND size_mwh > smallest_change + relative * abs(wanted_mwh)
        ORDER BY size_mwh DESC, storage_id, market
        """,
        study=study,
    )
    line = "{storage_id}, {market}: {size_mwh:,.2f} MWh {side} {wanted_mwh:,.2f} MWh"
    worst = _largest(missed, "size_mwh", "MWh")
    return warning(
        study,
        "each store to end where it began, or if it is not cyclic at one level in all markets",
        "A store should end where it began, or if it is not cyclic at one level in all markets. "
        "Energy that a market takes from a store and does not put back flatters its cost and "
        "emissions. Raise window_days or look_ahead_days.",
        [OffendingRow(None, line.format(**row)) for row in missed],
        outcome=f"# closing [level misses its|levels miss their] target, by up to {worst}",
    )


def emission_cap_warning(warehouse: Warehouse, study: str) -> list[Finding]:
    exceeded = warehouse.rows(
        """
        FROM analytics.emission_cap_summary CROSS JOIN checks.tolerances
        WHERE study = $study AND excess_t > smallest_change + relative * abs(cap_t)
        ORDER BY market
        """,
        study=study,
    )
    line = "{market}: {excess_t:,.2f} t above the cap of {cap_t:,.2f} t"
    worst = _largest(exceeded, "excess_t", "t")
    return warning(
        study,
        "emissions within the cap",
        'Rolling windows only steer towards the cap. With window_days = "all" it is a hard limit.',
        [OffendingRow(None, line.format(**row)) for row in exceeded],
        outcome=f"# [market exceeds|markets exceed] the emission cap, by up to {worst}",
    )


def lost_load_warning(warehouse: Warehouse, study: str) -> list[Finding]:
    lost = warehouse.rows(
        """
        SELECT
            market,
            sum(lost_load_mwh) AS lost_mwh,
            sum(duration_h) AS hours,
            max(lost_load_mwh / duration_h) AS highest_mw
        FROM results.intervals CROSS JOIN checks.tolerances
        WHERE study = $study AND lost_load_mwh > smallest_served_mw * duration_h
        GROUP BY market ORDER BY market
        """,
        study=study,
    )
    line = "{market}: {lost_mwh:,.2f} MWh lost in {hours:,.1f} h, at most {highest_mw:,.2f} MW"
    worst = _largest(lost, "lost_mwh", "MWh")
    return warning(
        study,
        "every consumer's minimum demand to be served",
        "Lost load is in neither the generation cost nor the emissions. "
        "analytics.lost_load has the days and buses.",
        [OffendingRow(None, line.format(**row)) for row in lost],
        outcome=f"# [market leaves|markets leave] up to {worst} of minimum demand unserved",
    )


def _largest(rows: list[dict[str, Any]], column: str, unit: str) -> str:
    return amount(max((row[column] for row in rows), default=0), unit)
