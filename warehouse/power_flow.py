"""What users must be told where losses or AC flow depart from physics."""

from carbonclear.findings import Finding, OffendingRow, amount, warning
from carbonclear.warehouse.connection import Warehouse


def power_flow_warnings(warehouse: Warehouse, study: str) -> list[Finding]:
    if not warehouse.rows("FROM results.relaxations WHERE study = $study LIMIT 1", study=study):
        return []
    markets = warehouse.rows(
        "FROM analytics.loss_summary WHERE study = $study ORDER BY market <> 'standard', market",
        study=study,
    )
    loose = [row for row in markets if row["loose_intervals"]]
    inventing = [row for row in markets if row["inventing_intervals"]]
    gaps = "{market}: {loose_intervals:,} of {intervals:,}, with gaps up to {largest_cone_gap:.2g}"
    invented = (
        "{market}: {invented_mwh:,.1f} of {losses_mwh:,.1f} MWh, in {inventing_intervals:,} of "
        "{intervals:,} intervals"
    )
    most = amount(max((row["invented_mwh"] for row in inventing), default=0.0), "MWh")
    return [
        *warning(
            study,
            "no gap in the cones of the AC relaxation",
            "Read its welfare as an upper bound, and its voltages and losses as estimates.",
            [OffendingRow(None, gaps.format(**row)) for row in loose],
            outcome="# [market has|markets have] intervals whose voltages are not physical",
        ),
        *warning(
            study,
            "no losses beyond what the flows explain",
            "The market gains by them where power has a negative price, or reactive power is in "
            "surplus. They are part of its losses. results.relaxations has each interval's.",
            [OffendingRow(None, invented.format(**row)) for row in inventing],
            outcome=f"# [market invents|markets invent] losses that no flow explains, up to {most}",
        ),
    ]
