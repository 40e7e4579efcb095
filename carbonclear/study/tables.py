"""From a market's outcome to the rows of the `results` tables."""

import numpy as np
import polars as pl

from carbonclear.inputs import Inputs
from carbonclear.market.accounts.rates import Accounts
from carbonclear.market.components.delivery import region_names
from carbonclear.market.outcome import Outcome
from carbonclear.market.rows import Rows, each_with_each, rounded


def result_tables(inputs: Inputs, outcome: Outcome) -> dict[str, pl.DataFrame]:
    rows, system = Rows(inputs, outcome), outcome.system
    tables = {"intervals": _intervals(inputs, outcome), "assignment": _assignment(rows, outcome)}
    for component in (system.generators, system.consumers, system.network, *system.extensions):
        tables |= component.results(inputs, outcome, rows)
    if system.has_pools:
        regions, pools = region_names(inputs), rows.assigned(outcome.pools.assignment)
        every = each_with_each(regions.to_frame(), outcome.ledger.classes.frame())
        tables["pools"] = pools.with_columns(regions.gather(pools["region"]))
        tables["pool_prices"] = rows(every, carbon_adjustment=outcome.ledger.adjustment)
    market = pl.lit(outcome.market.name, dtype=pl.Categorical)
    return {name: table.with_columns(market=market) for name, table in tables.items()}


def _intervals(inputs: Inputs, outcome: Outcome) -> pl.DataFrame:
    clock, totals = inputs.clock, outcome.totals()
    hours = clock["weight_h"].to_numpy()
    rates = {
        "emissions_t": totals.emissions_t,
        "generation_cost_usd": totals.generation_cost_usd,
        "generation_mwh": totals.generation_mw,
        "carbon_cost_usd": totals.carbon_cost_usd,
        "welfare_usd": totals.welfare_usd,
        "allowance_cost_usd": totals.allowance_cost_usd,
        "losses_mwh": outcome.ledger.losses_mw.sum(axis=1),
        "lost_load_mwh": outcome.lost_mw.sum(axis=1),
    }
    table = pl.DataFrame(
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
    ).hstack(
        clock.select(
            pl.when(pl.col("length_h") != pl.col("weight_h")).then("length_h"),
            pl.when(pl.col("local_start") != pl.col("interval_start")).then("local_start"),
        )
    )
    return table.filter(outcome.limits.kept)


def _assignment(rows: Rows, outcome: Outcome) -> pl.DataFrame:
    classes = ["interval_start", "emission_factor", "carbon_cost"]
    assigned = rows.assigned(outcome.assignment()).select(*classes, "assigned_mw")
    if not outcome.system.has_pools:
        return assigned
    return assigned.group_by(classes, maintain_order=True).sum()


def accounts_table(inputs: Inputs, outcome: Outcome, accounts: Accounts) -> pl.DataFrame:
    table = Rows(inputs, outcome)(inputs.consumers["consumer_id"], **vars(accounts))
    return table.with_columns(market=pl.lit(outcome.market.name, dtype=pl.Categorical))


def without_regions_table(inputs: Inputs, outcome: Outcome) -> pl.DataFrame:
    totals, hours = outcome.totals(), inputs.clock["weight_h"].to_numpy()
    return Rows(inputs, outcome)(
        pl.DataFrame({"market": pl.Series([outcome.market.name], dtype=pl.Categorical)}),
        emissions_t=totals.emissions_t * hours,
        welfare_usd=totals.welfare_usd * hours,
    )
