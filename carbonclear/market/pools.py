"""Who is assigned what: each region's pool goes to its consumers, by class."""

from dataclasses import dataclass

import numpy as np

from carbonclear.market.arrays import Flags, Floats, Ints
from carbonclear.market.assignment import staircase
from carbonclear.market.ledger import Ledger
from carbonclear.market.matrices import ratio, sum_by
from carbonclear.market.system import System


@dataclass(frozen=True)
class Assignment:
    """Power assigned between classes, one entry for each interval and pair that has any."""

    interval: Ints
    region: Ints
    is_stored: Flags
    emission_factor: Floats
    carbon_cost: Floats
    assigned_mw: Floats


def _joined(parts: list[Assignment]) -> Assignment:
    return Assignment(*map(np.concatenate, zip(*(vars(p).values() for p in parts), strict=True)))


class Pools:
    """Equal bids in one region get an equal mix. `assignment` leaves out contracted power."""

    def __init__(
        self,
        system: System,
        carbon_costs: Floats,
        feasible: Flags,
        dispatch_mw: Floats,
        demand_mw: Floats,
        ledger: Ledger,
    ) -> None:
        self._system, self._costs, self._feasible = system, carbon_costs, feasible
        self._classes, self._direct = ledger.classes, ledger.deliveries
        self._region = system.region_of_bus[system.consumers.bus]
        self._pool_mw = ledger.from_pools(demand_mw)
        supply_mw = ledger.pooled_mw(system, dispatch_mw)
        self.assignment = _joined(
            [self._assign(region, supply_mw[:, region]) for region in np.unique(self._region)]
        )

    def with_contracts(self) -> Assignment:
        contracts = self._direct
        interval, contract = np.nonzero((contracts.mw > 0) & self._feasible[:, None])
        buyer = contracts.consumer[contract]
        delivered = Assignment(
            interval,
            self._region[buyer],
            np.zeros(len(buyer), dtype=np.bool_),
            self._system.generators.emission_factor[contracts.generator[contract]],
            self._costs[buyer],
            contracts.mw[interval, contract],
        )
        return _joined([self.assignment, delivered])

    def consumer_emissions_t(self) -> Floats:
        """In t/h: what each takes from the pool at its class's mix, and its contracts' tonnes."""
        pooled, contracts = self.assignment, self._direct
        costs, cost_class = np.unique(self._costs, return_inverse=True)
        classes, own = np.unique(self._region * len(costs) + cost_class, return_inverse=True)
        keys = pooled.region * len(costs) + np.searchsorted(costs, pooled.carbon_cost)
        cells = (pooled.interval, np.searchsorted(classes, keys))
        power, tonnes = np.zeros((2, len(self._feasible), len(classes)))
        np.add.at(power, cells, pooled.assigned_mw)
        np.add.at(tonnes, cells, pooled.assigned_mw * pooled.emission_factor)
        bought = contracts.mw * self._system.generators.emission_factor[contracts.generator]
        contracted = sum_by(bought, contracts.consumer, len(own))
        return self._pool_mw * ratio(tonnes, power)[:, own] + contracted

    def _assign(self, region: int, supply_mw: Floats) -> Assignment:
        members = self._region == region
        costs, cost_class = np.unique(self._costs[members], return_inverse=True)
        cleanest_first = np.argsort(self._classes.factors, kind="stable")
        demand_mw = sum_by(self._pool_mw[:, members], cost_class, len(costs))
        steps = staircase(supply_mw[:, cleanest_first], demand_mw)
        used = (steps.assigned_mw > 0) & self._feasible[:, None]
        kind = cleanest_first[steps.supply_class[used]]
        return Assignment(
            interval=np.nonzero(used)[0],
            region=np.full(len(kind), region),
            is_stored=self._classes.is_stored[kind],
            emission_factor=self._classes.factors[kind],
            carbon_cost=costs[steps.demand_class[used]],
            assigned_mw=steps.assigned_mw[used],
        )
