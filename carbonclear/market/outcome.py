"""What clearing gives, and the totals that follow from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from carbonclear.market.arrays import Flags, Floats
from carbonclear.market.formulation import Formulation
from carbonclear.market.ledger import Ledger
from carbonclear.market.matrices import sum_by
from carbonclear.market.pools import Assignment, Pools
from carbonclear.market.solving.solution import Solution
from carbonclear.market.system import Limits, Market, SolverName, System


@dataclass(frozen=True)
class Totals:
    """Rates per hour, one entry an interval.

    Attributes:
        carbon_cost_usd: Consumers' bids or the tax.
        allowance_cost_usd: What generators pay at the carbon price, which every market has.
    """

    generation_mw: Floats
    emissions_t: Floats
    generation_cost_usd: Floats
    carbon_cost_usd: Floats
    welfare_usd: Floats
    allowance_cost_usd: Floats


@dataclass(frozen=True)
class Outcome:
    """One market over some intervals: one row an interval, meaningless where it is infeasible.

    Attributes:
        causes: Why each interval is infeasible, or None.
        form: How it was stated. That may leave out components which only limit claims.
        lost_mw: How far each consumer's demand is below its minimum.
        other_generation_mw: What comes from no generator, such as a reservoir's inflow.
    """

    system: System
    market: Market
    limits: Limits
    causes: list[str | None]
    form: Formulation
    solution: Solution
    ledger: Ledger
    dispatch_mw: Floats
    demand_mw: Floats
    consumer_adjustment: Floats
    nodal_price: Floats
    flow_mw: Floats
    shadow_price: Floats
    lost_mw: Floats
    other_generation_mw: Floats

    @property
    def solvers(self) -> list[SolverName]:
        """The solver that settled each interval."""
        return list(self.solution.solvers)

    @property
    def pool_adjustment(self) -> Floats:
        """That of each generator's pool."""
        generators, classes = self.system.generators, self.ledger.classes
        kind = np.searchsorted(classes.factors[: classes.generated], generators.emission_factor)
        return self.ledger.adjustment[:, self.system.region_of_bus[generators.bus], kind]

    @cached_property
    def generator_adjustment(self) -> Floats:
        """A contracted share earns its contract's price, and the rest the pool's."""
        direct, count = self.ledger.deliveries, len(self.system.generators.bus)
        return self.pool_adjustment + sum_by(direct.share * direct.premium, direct.generator, count)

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
            self.system, costs, self.feasible, self.dispatch_mw, self.demand_mw, self.ledger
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
            + self.limits.cost_of(self.dispatch_mw)
            + self.solution.costs["generation"]
            + generators.steps.filled_to(self.dispatch_mw) @ generators.steps.cost
            - self.demand_mw @ (consumers.utility * consumers.is_generator)
        )
        utility = self.demand_mw @ (consumers.utility * ~consumers.is_generator)
        per_tonne = sum(e.paid_per_tonne(self.limits) for e in self.system.extensions)
        allowance_cost = per_tonne * emissions
        costs = generation_cost + allowance_cost + self.solution.costs["penalty"]
        return Totals(
            generation_mw=self.dispatch_mw.sum(axis=1) + self.other_generation_mw,
            emissions_t=emissions,
            generation_cost_usd=generation_cost,
            carbon_cost_usd=carbon_cost,
            welfare_usd=utility - carbon_cost - costs,
            allowance_cost_usd=allowance_cost,
        )
