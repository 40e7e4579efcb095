"""From a market's outcome to the rows of the `results` tables."""

import numpy as np
import polars as pl

from carbonclear.inputs import Inputs
from carbonclear.market.accounts.rates import Accounts
from carbonclear.market.outcome import Outcome
from carbonclear.market.system import Floats

# Further digits are solver noise, which would double the size of the file.
_DECIMALS = 7
# A short branch turns an angle into a million times as many MW, and a large grid does so to a rate.
_FINE_DECIMALS = 12


def result_tables(
    inputs: Inputs, outcome: Outcome, accounts: Accounts | None = None
) -> dict[str, pl.DataFrame]:
    starts = inputs.series["interval_start"]
    feasible = np.flatnonzero(outcome.feasible)

    def rows(ids: pl.Series, **columns: Floats) -> pl.DataFrame:
        members = np.tile(np.arange(len(ids)), len(feasible))
        return pl.DataFrame(
            {
                "interval_start": starts.gather(np.repeat(feasible, len(ids))),
                ids.name: ids.cast(pl.Enum(ids)).gather(members),
                **{
                    name: _rounded(name, cells[feasible].ravel()) for name, cells in columns.items()
                },
            }
        )

    assignment = outcome.assignment()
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
        "assignment": pl.DataFrame(
            {
                "interval_start": starts.gather(assignment.interval),
                "emission_factor": assignment.emission_factor,
                "carbon_cost": assignment.carbon_cost,
                "assigned_mw": _rounded("assigned_mw", assignment.assigned_mw),
            }
        ).filter(pl.col("assigned_mw") > 0),
    }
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
                name: np.where(outcome.feasible, _rounded(name, rate * hours), np.nan)
                for name, rate in rates.items()
            },
        },
        nan_to_null=True,
    )


def _rounded(column: str, values: Floats) -> Floats:
    decimals = _FINE_DECIMALS if column.endswith(("_rad", "_rate")) else _DECIMALS
    return np.round(values, decimals) + 0.0  # adding zero turns −0.0 into 0.0
