"""Refuse settings that cannot be cleared together."""

import polars as pl

from carbonclear.errors import InputError
from carbonclear.inputs import Inputs
from carbonclear.sources.scenario import Scenario


def refuse_conflicts(scenario: Scenario, inputs: Inputs) -> None:
    lossy = inputs.branches.filter(pl.col("efficiency") != 1)["branch_id"]
    if len(lossy) and len(inputs.regions):
        raise InputError(
            f"Delivery regions need lossless links, and '{lossy[0]}' has losses ({len(lossy):,} "
            "like it). Remove regions under [delivery], or give the links an efficiency of 1."
        )
    if scenario.accounts.enabled:
        stores = inputs.storage
        obstacles = {
            "links with losses": len(lossy),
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
