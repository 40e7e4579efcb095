"""Who is assigned what: each region's pool goes to its consumers, by class."""

from dataclasses import dataclass

import numpy as np

from carbonclear.market.arrays import Flags, Floats, Ints
from carbonclear.market.assignment import staircase
from carbonclear.market.classes import supply_classes
from carbonclear.market.ledger import Claims, by_pool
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
        claims: Claims | None,
    ) -> None:
        more, factors = system.extensions, system.generators.emission_factor
        self._system, self._costs, self._feasible = system, carbon_costs, feasible
        self._classes = supply_classes(np.unique(factors), more.stores)
        self._region = more.regions.at(system.consumers.bus)
        self._delivered_mw = claims.delivered_mw if claims else dispatch_mw[:, :0]
        self._pool_mw = demand_mw - sum_by(
            self._delivered_mw, more.contracts.consumer, len(carbon_costs)
        )
        supply_mw = generated_pools(system, dispatch_mw, self._delivered_mw, len(self._classes))
        if claims:
            supply_mw += _stored_and_sent(system, claims, supply_mw.shape)
        self.assignment = _joined(
            [self._assign(region, supply_mw[:, region]) for region in np.unique(self._region)]
        )

    def with_contracts(self) -> Assignment:
        contracts = self._system.extensions.contracts
        interval, contract = np.nonzero((self._delivered_mw > 0) & self._feasible[:, None])
        buyer = contracts.consumer[contract]
        delivered = Assignment(
            interval,
            self._region[buyer],
            np.zeros(len(buyer), dtype=np.bool_),
            self._system.generators.emission_factor[contracts.generator[contract]],
            self._costs[buyer],
            self._delivered_mw[interval, contract],
        )
        return _joined([self.assignment, delivered])

    def consumer_emissions_t(self) -> Floats:
        """In t/h: what each takes from the pool at its class's mix, and its contracts' tonnes."""
        pooled, contracts = self.assignment, self._system.extensions.contracts
        costs, cost_class = np.unique(self._costs, return_inverse=True)
        classes, own = np.unique(self._region * len(costs) + cost_class, return_inverse=True)
        keys = pooled.region * len(costs) + np.searchsorted(costs, pooled.carbon_cost)
        cells = (pooled.interval, np.searchsorted(classes, keys))
        power, tonnes = np.zeros((2, len(self._feasible), len(classes)))
        np.add.at(power, cells, pooled.assigned_mw)
        np.add.at(tonnes, cells, pooled.assigned_mw * pooled.emission_factor)
        bought = self._delivered_mw * self._system.generators.emission_factor[contracts.generator]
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


def generated_pools(
    system: System, dispatch_mw: Floats, delivered_mw: Floats, class_count: int
) -> Floats:
    """What generators put into the pools, by interval, region and class."""
    regions, seller = system.extensions.regions, system.extensions.contracts.generator
    kind = np.unique(system.generators.emission_factor, return_inverse=True)[1]
    pooled_mw = dispatch_mw - sum_by(delivered_mw, seller, len(kind))
    shape = (len(dispatch_mw), regions.count, class_count)
    return by_pool(pooled_mw, regions.at(system.generators.bus), kind, shape)


def _stored_and_sent(system: System, claims: Claims, shape: tuple[int, ...]) -> Floats:
    at = system.extensions.regions.at(system.extensions.stores.bus)[:, None]
    every = np.arange(len(claims.classes))
    return (
        by_pool(claims.discharge_mw, at, claims.classes.discharged_as, shape)
        - by_pool(claims.charge_mw, at, every[: claims.classes.generated], shape)
        + by_pool(claims.sent_mw, claims.borders.destination[:, None], every, shape)
        - by_pool(claims.sent_mw, claims.borders.origin[:, None], every, shape)
    )
