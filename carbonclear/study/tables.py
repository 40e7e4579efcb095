"""From a market's outcome to the rows of the `results` tables."""

import numpy as np
import polars as pl

from carbonclear.inputs import Inputs
from carbonclear.market.accounts.rates import Accounts
from carbonclear.market.outcome import Outcome
from carbonclear.market.rows import Rows, rounded
from carbonclear.study.extension_tables import extension_tables


def result_tables(
    inputs: Inputs, outcome: Outcome, accounts: Accounts | None = None
) -> dict[str, pl.DataFrame]:
    rows = Rows(inputs, outcome)
    tables = {
        "intervals": _intervals(inputs, outcome),
        "generators": rows(
            inputs.generators["generator_id"],
            dispatch_mw=outcome.dispatch_mw,
            carbon_adjustment=outcome.generator_adjustment,
            price=outcome.generator_price,
        ),
        "consumers": rows(
            inputs.consumers["consumer_id"],
            demand_mw=outcome.demand_mw,
            carbon_adjustment=outcome.consumer_adjustment,
            price=outcome.consumer_price,
        ),
        "buses": rows(
            inputs.buses["bus_id"], nodal_price=outcome.nodal_price, angle_rad=outcome.angle_rad
        ),
        "branches": rows(
            inputs.branches["branch_id"], flow_mw=outcome.flow_mw, shadow_price=outcome.shadow_price
        ),
        "assignment": _assignment(rows, outcome),
    }
    if outcome.claims:
        tables |= extension_tables(inputs, outcome, outcome.claims)
    if accounts:
        tables["accounts"] = rows(inputs.consumers["consumer_id"], **vars(accounts))
    market = pl.lit(outcome.market.name, dtype=pl.Categorical)
    return {name: table.with_columns(market=market) for name, table in tables.items()}


def _intervals(inputs: Inputs, outcome: Outcome) -> pl.DataFrame:
    hours, totals = inputs.interval_minutes / 60, outcome.totals()
    rates = {
        "emissions_t": totals.emissions_t,
        "generation_cost_usd": totals.generation_cost_usd,
        "generation_mwh": totals.generation_mw,
        "carbon_cost_usd": totals.carbon_cost_usd,
        "welfare_usd": totals.welfare_usd,
    }
    return pl.DataFrame(
        {
            "interval_start": inputs.series["interval_start"],
            "duration_h": hours,
            "status": np.where(outcome.feasible, "optimal", "infeasible"),
            "cause": pl.Series(outcome.causes, dtype=pl.String),
            "solver": outcome.solvers,
            **{
                name: np.where(outcome.feasible, rounded(name, rate * hours), np.nan)
                for name, rate in rates.items()
            },
        },
        nan_to_null=True,
    )


def _assignment(rows: Rows, outcome: Outcome) -> pl.DataFrame:
    classes = ["interval_start", "emission_factor", "carbon_cost"]
    assigned = rows.assigned(outcome.assignment()).select(*classes, "assigned_mw")
    return assigned.group_by(classes, maintain_order=True).sum() if outcome.claims else assigned
