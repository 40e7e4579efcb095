"""What an explanation reads of its study, and what the warehouse holds of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import polars as pl

from carbonclear.warehouse.connection import Warehouse
from carbonclear.warehouse.days import on_days

# Shunts and generators' ranges below zero are consumers too, but nobody bids for them.
BIDDING_KINDS = ("load", "new")
_TABLES = (
    "meta.explanations",
    "meta.explanation_checks",
    "meta.explanation_extensions",
    "results.explanation_intervals",
)


@dataclass(frozen=True)
class StoredResults:
    """The results of a study from which its variants are made.

    Attributes:
        demand_mw: By market, a row for each interval and consumer.
        opening_states: The rows of `results.opening_states`.
        mean_carbon_cost: Bidders' mean, weighted by their energy in the whole standard market.
    """

    demand_mw: dict[str, pl.DataFrame]
    opening_states: pl.DataFrame
    mean_carbon_cost: float


def read_results(warehouse: Warehouse, study: str, days: list[date]) -> StoredResults:
    """The results on some days of a study that has bidders."""
    demand_mw = {
        market: warehouse.frame(
            "SELECT interval_start, consumer_id, demand_mw FROM results.consumers "
            f"WHERE {on_days(warehouse, study)} AND market = $market",
            study=study,
            days=days,
            market=market,
        )
        for market in ("standard", "carbon_aware")
    }
    states = warehouse.frame(
        f"FROM results.opening_states WHERE {on_days(warehouse, study)}", study=study, days=days
    )
    (mean,) = warehouse.rows(
        """
        SELECT coalesce(
            sum(carbon_cost * demand_mw * duration_h) / nullif(sum(demand_mw * duration_h), 0),
            avg(carbon_cost)
        ) AS carbon_cost
        FROM results.consumers JOIN inputs.consumers AS bids USING (study, consumer_id)
        JOIN analytics.clock USING (study, market, interval_start)
        WHERE study = $study AND market = 'standard' AND carbon_cost > 0
        """,
        study=study,
    )
    # Rounding hides the order of the sum, which could part equal bids into two classes.
    return StoredResults(demand_mw, states, round(mean["carbon_cost"], 6))


def comparable_intervals(warehouse: Warehouse, study: str) -> pl.Series:
    """The starts of the intervals that are feasible in every market, in order."""
    return warehouse.frame(
        "SELECT DISTINCT interval_start FROM analytics.interval_totals "
        "WHERE study = $study AND is_comparable ORDER BY interval_start",
        study=study,
    ).to_series()


def study_sha256(warehouse: Warehouse, study: str) -> str:
    (row,) = warehouse.rows("FROM analytics.study_hashes WHERE study = $study", study=study)
    return str(row["study_sha256"])


def solver_of(warehouse: Warehouse, study: str) -> str:
    """The solver that was asked to clear most of the study's days."""
    (row,) = warehouse.rows(
        "SELECT mode(solver) AS solver FROM meta.blocks JOIN meta.runs USING (study, run_id) "
        "WHERE study = $study",
        study=study,
    )
    return str(row["solver"] or "ecos")


def explained_days(warehouse: Warehouse, study: str, solver: str) -> list[date]:
    """The days of an explanation by this solver that still holds. Empty if there is none."""
    rows = warehouse.rows(
        "SELECT sampled_days FROM analytics.explanations "
        "WHERE study = $study AND solver = $solver AND is_current AND violations = 0",
        study=study,
        solver=solver,
    )
    return rows[0]["sampled_days"] if rows else []


def delete_explanation(warehouse: Warehouse, study: str) -> None:
    for table in _TABLES:
        warehouse.execute(f"DELETE FROM {table} WHERE study = $study", study=study)


def write_standard_for_shares(
    warehouse: Warehouse, study: str, days: list[date], shares: Sequence[float]
) -> None:
    """The standard market ignores bids, so a share of a load has that share of its tonnes."""
    warehouse.execute(
        f"""
        INSERT INTO results.explanation_intervals BY NAME
        WITH loads AS (
            SELECT study, market, interval_start, sum(emissions_t) AS loads_t
            FROM analytics.consumer_emissions JOIN inputs.consumers USING (study, consumer_id)
            WHERE {on_days(warehouse, study)}
                AND market = 'standard' AND list_contains($kinds, kind)
            GROUP BY ALL
        )
        SELECT
            study,
            'bidding_share' AS experiment,
            setting,
            market,
            interval_start AS starts_at,
            emissions_t,
            setting::DOUBLE * loads_t AS bidders_t
        FROM analytics.interval_totals
        JOIN loads USING (study, market, interval_start)
        CROSS JOIN (SELECT unnest($settings) AS setting)
        WHERE is_comparable
        ORDER BY setting, starts_at
        """,
        study=study,
        days=days,
        kinds=list(BIDDING_KINDS),
        settings=[str(share) for share in shares],
    )
