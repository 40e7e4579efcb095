"""Demand may fall below its minimum at a price. In MW:

served = demand − lost,        0 ≤ lost ≤ minimum demand

A lost MWh lowers welfare by that price in all: by its utility, and by a penalty for the rest.
"""

from dataclasses import dataclass, replace
from typing import Self

from carbonclear.inputs import Inputs
from carbonclear.market.component import Bounds, Component, Tables
from carbonclear.market.formulation import Formulation
from carbonclear.market.outcome import Outcome
from carbonclear.market.rows import Rows, rounded
from carbonclear.market.statement import Statement
from carbonclear.market.system import Limits


@dataclass(frozen=True)
class LostLoad(Component):
    table = "lost_load"
    cost: float

    @classmethod
    def from_inputs(cls, inputs: Inputs) -> Self:
        return cls(inputs.table("lost_load")["lost_load_cost"].item())

    def state(self, model: Statement) -> None:
        bids = model.form.bids
        lost = model.variable("lost", len(bids.bus))
        model.served -= lost
        model.inject(bids.bus, lost)
        model.take(bids.carbon_class, -lost)
        model.pay(bids.price, lost, "market")
        model.pay(self.cost - bids.price, lost, "penalty")

    def bounds(self, form: Formulation, limits: Limits) -> Bounds:
        most_mw = form.bids.merge(limits.min_demand_mw.clip(0))
        return {"lost": (0 * most_mw, most_mw)}

    def record(self, outcome: Outcome) -> Outcome:
        most_mw = outcome.limits.min_demand_mw.clip(0)
        lost_mw = outcome.form.bids.split(outcome.solution.values["lost"], 0 * most_mw, most_mw)
        return replace(outcome, demand_mw=outcome.demand_mw - lost_mw, lost_mw=lost_mw)

    def results(self, inputs: Inputs, outcome: Outcome, rows: Rows) -> Tables:
        lost_mw = rounded("lost_mw", outcome.lost_mw)
        return {"lost_load": rows(inputs.consumers["consumer_id"], lost_mw > 0, lost_mw=lost_mw)}
