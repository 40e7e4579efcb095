"""What clearing gives, and the totals that follow from it."""

from dataclasses import dataclass

import numpy as np

from carbonclear.market.assignment import staircase
from carbonclear.market.matrices import sum_by
from carbonclear.market.system import Flags, Floats, Ints, Market, SolverName, System


@dataclass(frozen=True)
class Assignment:
    """Power assigned between classes, one entry for each interval and pair that has any."""

    interval: Ints
    emission_factor: Floats
    carbon_cost: Floats
    assigned_mw: Floats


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

    @property
    def feasible(self) -> Flags:
        return np.array([cause is None for cause in self.causes], dtype=np.bool_)

    @property
    def generator_price(self) -> Floats:
        return self.nodal_price[:, self.system.generators.bus] + self.generator_adjustment

    @property
    def consumer_price(self) -> Floats:
        return self.nodal_price[:, self.system.consumers.bus] - self.consumer_adjustment

    def assignment(self) -> Assignment:
        """Assign by class, so that equal bids get an equal mix."""
        factors, supply = _by_value(self.dispatch_mw, self.system.generators.emission_factor)
        costs, demand = _by_value(self.demand_mw, self.system.carbon_costs(self.market))
        steps = staircase(supply, demand)
        used = (steps.assigned_mw > 0) & self.feasible[:, None]
        return Assignment(
            interval=np.nonzero(used)[0],
            emission_factor=factors[steps.supply_class[used]],
            carbon_cost=costs[steps.demand_class[used]],
            assigned_mw=steps.assigned_mw[used],
        )

    def consumer_emissions_t(self) -> Floats:
        """Each consumer's demand times the intensity of the mix assigned to its class."""
        costs, consumer_class = np.unique(
            self.system.carbon_costs(self.market), return_inverse=True
        )
        assignment = self.assignment()
        cells = (assignment.interval, np.searchsorted(costs, assignment.carbon_cost))
        power, tonnes = np.zeros((2, len(self.causes), len(costs)))
        np.add.at(power, cells, assignment.assigned_mw)
        np.add.at(tonnes, cells, assignment.assigned_mw * assignment.emission_factor)
        intensity = np.divide(tonnes, power, out=np.zeros_like(power), where=power > 0)
        emissions: Floats = self.demand_mw * intensity[:, consumer_class]
        return emissions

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
            + generators.steps.filled_to(self.dispatch_mw) @ generators.steps.cost
            - self.demand_mw @ (consumers.utility * consumers.is_generator)
        )
        utility = self.demand_mw @ (consumers.utility * ~consumers.is_generator)
        return Totals(
            generation_mw=self.dispatch_mw.sum(axis=1),
            emissions_t=emissions,
            generation_cost_usd=generation_cost,
            carbon_cost_usd=carbon_cost,
            welfare_usd=utility - carbon_cost - generation_cost,
        )


def _by_value(power_mw: Floats, values: Floats) -> tuple[Floats, Floats]:
    distinct, group = np.unique(values, return_inverse=True)
    return distinct, sum_by(power_mw, group, len(distinct))
