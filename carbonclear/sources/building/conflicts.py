"""Refuse settings that cannot be cleared together."""

import polars as pl

from carbonclear.errors import InputError
from carbonclear.inputs import Inputs
from carbonclear.market.borders import islands
from carbonclear.market.component import positions
from carbonclear.sources.scenario import Scenario


def refuse_conflicts(scenario: Scenario, inputs: Inputs) -> None:
    lossy = inputs.branches.filter(pl.col("efficiency") != 1)["branch_id"]
    power_flow = scenario.grid.power_flow
    if (len(lossy) or power_flow != "dc") and len(inputs.regions) and not _is_connected(inputs):
        raise InputError(
            "All consumers share the losses, but with delivery regions no claim can pass between "
            "this grid's islands. Remove regions under [delivery], or clear each island alone."
        )
    if power_flow == "ac" and scenario.generators.commitment:
        raise InputError(
            'power_flow = "ac" cannot be cleared with commitment, because no solver here takes '
            'both cones and whole numbers. Use power_flow = "losses", or turn commitment off.'
        )
    if scenario.accounts.enabled:
        stores = inputs.storage
        obstacles = {
            "links with losses": len(lossy),
            f'power_flow = "{power_flow}"': power_flow != "dc",
            "stores with inflow": (stores["inflow_mw"] > 0).any()
            or stores["inflow_series_id"].is_not_null().any(),
            "stores with a standing loss": (stores["standing_loss"] > 0).any(),
            "lost_load_cost under [demand]": len(inputs.table("lost_load")),
            "days that are linked by stores, ramps or a cap": len(inputs.table("windows")),
        }
        if found := [words for words, is_there in obstacles.items() if is_there]:
            raise InputError(
                f"The other carbon accounts cannot be computed with {' or '.join(found)}. "
                "Set enabled = false under [accounts], or clear the study without those."
            )
    if (cost := scenario.demand.lost_load_cost) is not None:
        above = inputs.consumers.filter(pl.col("utility") >= cost).sort("utility")
        for name, utility in above["consumer_id", "utility"].tail(1).rows():
            raise InputError(
                f"demand.lost_load_cost is {cost:g}, and '{name}' has a utility of {utility:g}. "
                "Give a cost above every utility, such as 3000."
            )


def _is_connected(inputs: Inputs) -> bool:
    buses, branches = inputs.buses["bus_id"], inputs.branches
    ends = (positions(branches[end], buses) for end in ("from_bus_id", "to_bus_id"))
    return not islands(len(buses), *ends).any()
