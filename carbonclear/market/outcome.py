"""What clearing gives, and the totals that follow from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from carbonclear.market.arrays import Flags, Floats
from carbonclear.market.ledger import Claims
from carbonclear.market.pools import Assignment, Pools
from carbonclear.market.system import Market, SolverName, System


@dataclass(frozen=True)
class Totals:
    """Rates per hour, one entry an interval. `carbon_cost_usd` is consumers' bids or the tax."""

    generation_mw: Floats
    emissions_t: Floats
    generation_cost_usd: Floats
    carbon_cost_usd: Floats
    welfare_usd: Floats


@dataclass(frozen=True)
class Outcome:
    """One market over some intervals: one row an interval, meaningless where it is infeasible.

    Attributes:
        causes: Why each interval is infeasible, or None.
        solvers: The solver that settled each interval.
        varying_cost_usd: The generation cost, in $/h, that the offer steps do not give.
    """

    system: System
    market: Market
    causes: list[str | None]
    solvers: list[SolverName]
    dispatch_mw: Floats
    demand_mw: Floats
    generator_adjustment: Floats
    consumer_adjustment: Floats
    nodal_price: Floats
    angle_rad: Floats
    flow_mw: Floats
    shadow_price: Floats
    varying_cost_usd: Floats
    claims: Claims | None = None

    @property
    def feasible(self) -> Flags:
        return np.array([cause is None for cause in self.causes], dtype=np.bool_)

    @property
    def generator_price(self) -> Floats:
        return self.nodal_price[:, self.system.generators.bus] + self.generator_adjustment

    @property
    def consumer_price(self) -> Floats:
        return self.nodal_price[:, self.system.consumers.bus] - self.consumer_adjustment

    @cached_property
    def pools(self) -> Pools:
        costs = self.system.carbon_costs(self.market)
        return Pools(
            self.system, costs, self.feasible, self.dispatch_mw, self.demand_mw, self.claims
        )

    def assignment(self) -> Assignment:
        """All that consumers are assigned, from the pools and under contracts."""
        return self.pools.with_contracts()

    def consumer_emissions_t(self) -> Floats:
        return self.pools.consumer_emissions_t()

    def totals(self) -> Totals:
        generators, consumers = self.system.generators, self.system.consumers
        assignment = self.assignment()
        emissions = self.dispatch_mw @ generators.emission_factor
        carbon_cost = self.market.carbon_tax * emissions + np.bincount(
            assignment.interval,
            assignment.carbon_cost * assignment.emission_factor * assignment.assigned_mw,
            minlength=len(self.causes),
        )
        generation_cost = (
            generators.fixed_cost_usd_per_h.sum()
            + self.varying_cost_usd
            + generators.steps.filled_to(self.dispatch_mw) @ generators.steps.cost
            - self.demand_mw @ (consumers.utility * consumers.is_generator)
        )
        if self.claims:
            generation_cost += (
                self.claims.discharge_mw.sum(axis=2) @ self.system.extensions.stores.cost
            )
        utility = self.demand_mw @ (consumers.utility * ~consumers.is_generator)
        return Totals(
            generation_mw=self.dispatch_mw.sum(axis=1),
            emissions_t=emissions,
            generation_cost_usd=generation_cost,
            carbon_cost_usd=carbon_cost,
            welfare_usd=utility - carbon_cost - generation_cost,
        )
