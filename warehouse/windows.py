"""What users must be told of a study's closing levels, its emission cap and its lost load."""

from carbonclear.findings import Finding, OffendingRow, warning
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
    return warning(
        study,
        "each store to end where it began, or if it is not cyclic at one level in all markets",
        "Energy that a market takes from a store and does not put back flatters its cost and "
        "emissions. Raise window_days or look_ahead_days.",
        [OffendingRow(None, line.format(**row)) for row in missed],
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
    return warning(
        study,
        "emissions within the cap",
        'Rolling windows only steer towards the cap. With window_days = "all" it is a hard limit.',
        [OffendingRow(None, line.format(**row)) for row in exceeded],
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
    return warning(
        study,
        "every consumer's minimum demand to be served",
        "Lost load is in neither the generation cost nor the emissions. "
        "analytics.lost_load has the days and buses.",
        [OffendingRow(None, line.format(**row)) for row in lost],
    )
