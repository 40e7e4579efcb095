"""The few figures that tell how a sweep went."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

from carbonclear.findings import Finding
from carbonclear.reporting.sweep.savings import savings_by_point
from carbonclear.study.run import Run
from carbonclear.warehouse.connection import Warehouse

_OWN_BID = {
    "energy_mwh_per_h": ("Its MWh/h", "z,.1f"),
    "assigned_t_per_h": ("Its t/h", "z,.1f"),
    "payment_usd_per_h": ("Its bill $/h", "z,.0f"),
    "surplus_usd_per_h": ("Its surplus $/h", "z,.0f"),
    "welfare_usd_per_h": ("Market welfare $/h", "z,.0f"),
}


@dataclass(frozen=True)
class SweepSummary:
    """What a run did, and the state of its whole sweep afterwards.

    Attributes:
        state: The sweep's row of `analytics.sweeps`.
        clearings_made: The markets that this run cleared.
        clearings_resumed: Those that it took from an interrupted run.
        spreads: The rows of `analytics.sweep_spreads` for the change in emissions.
        taxes: The equivalent tax's median over the draws, by point.
        failed_checks: The number of violations by check.
        savings: The means of claimed, moved and real tonnes over the draws, by point.
        own_bids: The means of `analytics.sweep_consumers` over the draws, by consumer and point.
    """

    headline_title: ClassVar[str] = "Change in emissions from the standard market"
    where_to_look: ClassVar[str] = "analytics.sweep_verdicts names the members."

    sweep: str
    warehouse: Path
    reports: Path
    state: dict[str, Any]
    clearings_made: int
    clearings_resumed: int
    spreads: list[dict[str, Any]]
    taxes: list[dict[str, Any]]
    members_with_infeasible_intervals: int
    failed_checks: dict[str, int]
    warnings: list[Finding]
    only_infeasible: list[str] = field(default_factory=list)
    savings: list[dict[str, Any]] = field(default_factory=list)
    own_bids: list[dict[str, Any]] = field(default_factory=list)

    def headline(self) -> list[dict[str, str]]:
        """The change in emissions as text, by column title."""
        shown = {"Mean %": "mean", "5th %": "p05", "Median %": "median", "95th %": "p95"}
        return [
            {
                **row["swept"],
                "Market": row["market"],
                "Draws": f"{row['draws']:,}",
                **{title: f"{row[column]:+z.2f}" for title, column in shown.items()},
            }
            for row in self.spreads
        ]

    def own_bid_records(self) -> list[dict[str, str]]:
        """What each consumer whose bid is swept gets, as text, by column title."""
        return [
            {
                "Consumer": row["consumer_id"],
                **row["swept"],
                **{title: format(row[column], spec) for column, (title, spec) in _OWN_BID.items()},
            }
            for row in self.own_bids
        ]


def summarise_sweep(warehouse: Warehouse, run: Run, made: int, resumed: int) -> SweepSummary:
    sweep = run.request.study
    (state,) = warehouse.rows("FROM analytics.sweeps WHERE sweep = $sweep", sweep=sweep)
    spreads = warehouse.rows(
        """
        FROM analytics.sweep_spreads
        WHERE sweep = $sweep AND metric = 'emissions_change_pct' AND market <> 'standard'
        ORDER BY market, first_member
        """,
        sweep=sweep,
    )
    taxes = warehouse.rows(
        """
        SELECT
            point, count(*) AS draws,
            -- A draw that no cleared tax reaches lies above all the others.
            quantile_disc(coalesce(equivalent_tax, 'infinity'), 0.5) AS median
        FROM analytics.sweep_equivalent_tax
        WHERE sweep = $sweep
        GROUP BY point ORDER BY min(member)
        """,
        sweep=sweep,
    )
    (infeasible,) = warehouse.rows(
        """
        SELECT count(DISTINCT member) AS members
        FROM meta.sweep_members JOIN results.sweep_intervals USING (sweep, clearing_id)
        WHERE sweep = $sweep AND status = 'infeasible'
        """,
        sweep=sweep,
    )
    failed = warehouse.rows(
        """
        SELECT check_name, sum(violations) AS violations FROM meta.sweep_checks
        WHERE sweep = $sweep AND violations > 0 GROUP BY check_name ORDER BY check_name
        """,
        sweep=sweep,
    )
    by_cause = warehouse.rows(
        "SELECT cause FROM results.sweep_intervals WHERE sweep = $sweep "
        "GROUP BY cause ORDER BY count(*) DESC",
        sweep=sweep,
    )
    own_bids = warehouse.rows(
        """
        SELECT consumer_id, point, any_value(swept) AS swept, avg(COLUMNS('_per_h$'))
        FROM analytics.sweep_consumers
        WHERE sweep = $sweep AND market = 'carbon_aware'
        GROUP BY consumer_id, point ORDER BY consumer_id, min(member)
        """,
        sweep=sweep,
    )
    causes = [row["cause"] for row in by_cause]
    return SweepSummary(
        sweep=sweep,
        warehouse=run.request.warehouse,
        reports=run.reports_folder,
        state=state,
        clearings_made=made,
        clearings_resumed=resumed,
        spreads=spreads,
        taxes=taxes,
        members_with_infeasible_intervals=infeasible["members"],
        failed_checks={row["check_name"]: row["violations"] for row in failed},
        warnings=[finding for finding in run.record.findings if not finding.passed],
        only_infeasible=[] if None in causes else causes,
        savings=savings_by_point(warehouse, sweep),
        own_bids=own_bids,
    )
