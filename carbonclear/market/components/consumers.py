"""Consumers bid for power. In MW:

minimum ≤ demand ≤ maximum

Each MW is drawn at its bus, must be assigned from its region's pools, and is worth its utility.
"""

from dataclasses import dataclass
from typing import Self

from carbonclear.inputs import Inputs
from carbonclear.market.arrays import Flags, Floats, Ints
from carbonclear.market.component import Bounds, Component, Tables, floats, follow, positions
from carbonclear.market.formulation import Formulation
from carbonclear.market.outcome import Outcome
from carbonclear.market.rows import Rows
from carbonclear.market.solving.solution import Solution
from carbonclear.market.statement import Statement
from carbonclear.market.system import Limits


@dataclass(frozen=True)
class Consumers(Component):
    """`is_generator` marks a generator's range below zero: its utility is avoided cost."""

    table = "consumers"
    bus: Ints
    utility: Floats
    carbon_cost: Floats
    is_generator: Flags

    @classmethod
    def from_inputs(cls, inputs: Inputs) -> Self:
        bids = inputs.consumers
        return cls(
            bus=positions(bids["bus_id"], inputs.buses["bus_id"]),
            utility=floats(bids["utility"]),
            carbon_cost=floats(bids["carbon_cost"]),
            is_generator=(bids["kind"] == "generator").to_numpy(),
        )

    def state(self, model: Statement) -> None:
        bids = model.form.bids
        model.demand = model.served = demand = model.variable("demand", len(bids.bus))
        model.inject(bids.bus, -demand)
        model.take(bids.carbon_class, demand)
        model.pay(-bids.price, demand, "market")

    def bounds(self, form: Formulation, limits: Limits) -> Bounds:
        merge = form.bids.merge
        return {"demand": (merge(limits.min_demand_mw), merge(limits.max_demand_mw))}

    def demand_mw(self, form: Formulation, solution: Solution, limits: Limits) -> Floats:
        return form.bids.split(
            solution.values["demand"], limits.min_demand_mw, limits.max_demand_mw
        )

    def results(self, inputs: Inputs, outcome: Outcome, rows: Rows) -> Tables:
        table = rows(
            inputs.consumers["consumer_id"],
            demand_mw=outcome.demand_mw,
            carbon_adjustment=outcome.consumer_adjustment,
            price=outcome.consumer_price,
        )
        return {"consumers": table}


def demand_limits(inputs: Inputs) -> tuple[Floats, Floats]:
    """Each consumer's minimum and maximum in each interval of the inputs' series."""
    bids = inputs.consumers
    load = follow(inputs.series, bids["series_id"].to_list(), 0.0)
    return (
        floats(bids["min_mw"]) + floats(bids["min_share"]) * load,
        floats(bids["max_mw"]) + floats(bids["max_share"]) * load,
    )
