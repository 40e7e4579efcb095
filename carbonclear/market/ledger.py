"""Where power goes on its way from generators to the pools. Components record their part here.

Arrays by class have one row an interval, then a thing, then a supply class.
"""

from dataclasses import dataclass

import numpy as np

from carbonclear.market.arrays import Floats, Ints, no_floats, no_ints
from carbonclear.market.classes import SupplyClasses
from carbonclear.market.matrices import sum_by
from carbonclear.market.mixing import Streams, places
from carbonclear.market.system import System


@dataclass(frozen=True)
class Deliveries:
    """Power that passes the pools by.

    Attributes:
        premium: What the generator's `share` earns above the pool's adjustment, in $/MWh.
    """

    consumer: Ints
    generator: Ints
    share: Floats
    mw: Floats
    premium: Floats


@dataclass(frozen=True)
class Tanks:
    """Energy that is kept for later, by the generated class that it was charged with.

    Attributes:
        inflow_mw: The carbon-free inflow that is not spilled. By interval and tank, like `kept`.
        kept: The share of the level before that standing loss leaves.
        before: The interval whose level that is, or −1 for `opening_mwh`.
        opening_mwh: By tank and emission factor, also where the market has only one class.
    """

    bus: Ints
    charge_efficiency: Floats
    discharge_efficiency: Floats
    charge_mw: Floats
    discharge_mw: Floats
    level_mwh: Floats
    inflow_mw: Floats
    kept: Floats
    before: Ints
    opening_mwh: Floats

    def carried(self, place: Ints, length_h: Floats) -> Streams:
        """What each tank takes over from its interval before, for tanks at these places."""
        each = np.arange(len(self.bus))
        level_mwh = self.level_mwh.sum(axis=2)[self.before, each] * (self.before >= 0)
        return Streams(place[self.before, each], place, level_mwh * self.kept / length_h[:, None])


@dataclass(frozen=True)
class Routes:
    """Claims sent from one region's pools to another's."""

    origin: Ints
    destination: Ints
    sent_mw: Floats

    def streams(self, supply_class: int, regions: int) -> Streams:
        place, sent_mw = places(len(self.sent_mw), regions), self.sent_mw[:, :, supply_class]
        return Streams(place[:, self.origin], place[:, self.destination], sent_mw)


@dataclass(frozen=True)
class Ledger:
    """All that the components recorded.

    Attributes:
        adjustment: Each pool's, by interval, region and class.
        losses_mw: What each consumer answers for beside its demand. One column stands for all.
    """

    classes: SupplyClasses
    adjustment: Floats
    deliveries: Deliveries
    tanks: Tanks
    routes: Routes
    losses_mw: Floats

    @staticmethod
    def empty(classes: SupplyClasses, adjustment: Floats) -> "Ledger":
        count = len(adjustment)
        none, stored = np.zeros((count, 0)), np.zeros((count, 0, classes.generated))
        return Ledger(
            classes,
            adjustment,
            Deliveries(no_ints(), no_ints(), no_floats(), none, none),
            Tanks(
                no_ints(),
                no_floats(),
                no_floats(),
                stored,
                stored,
                stored,
                none,
                none,
                none.astype(np.int64),
                no_floats(),
            ),
            Routes(no_ints(), no_ints(), np.zeros((count, 0, len(classes)))),
            np.zeros((count, 1)),
        )

    def from_pools(self, demand_mw: Floats) -> Floats:
        """What each consumer takes from the pools."""
        direct_mw = sum_by(self.deliveries.mw, self.deliveries.consumer, demand_mw.shape[1])
        return demand_mw + self.losses_mw - direct_mw

    def generated_mw(self, system: System, dispatch_mw: Floats, classes: SupplyClasses) -> Floats:
        """What generators put into the pools."""
        generators, direct = system.generators, self.deliveries
        kind = np.searchsorted(classes.factors[: classes.generated], generators.emission_factor)
        pooled_mw = dispatch_mw - sum_by(direct.mw, direct.generator, len(kind))
        shape = (len(dispatch_mw), system.region_count, len(classes))
        return by_pool(pooled_mw, system.region_of_bus[generators.bus], kind, shape)

    def pooled_mw(self, system: System, dispatch_mw: Floats) -> Floats:
        """What each pool has for its consumers."""
        pooled = self._before_recharging(system, dispatch_mw)
        if len(self.tanks.bus) > 1 and self.classes.factors[0] == 0:
            recharged_mw = self.recharged_mw(system, dispatch_mw)
            pooled[:, :, 0] += recharged_mw
            pooled[:, :, self.classes.generated] -= recharged_mw
        return pooled

    def recharged_mw(self, system: System, dispatch_mw: Floats) -> Floats:
        """By region, the carbon-free charge that only other tanks' discharge can have supplied."""
        return (-self._before_recharging(system, dispatch_mw)[:, :, 0]).clip(0)

    def _before_recharging(self, system: System, dispatch_mw: Floats) -> Floats:
        pooled = self.generated_mw(system, dispatch_mw, self.classes)
        tanks, routes, every = self.tanks, self.routes, np.arange(len(self.classes))
        at = system.region_of_bus[tanks.bus][:, None]
        return (
            pooled
            + by_pool(tanks.discharge_mw, at, self.classes.discharged_as, pooled.shape)
            - by_pool(tanks.charge_mw, at, every[: self.classes.generated], pooled.shape)
            + by_pool(routes.sent_mw, routes.destination[:, None], every, pooled.shape)
            - by_pool(routes.sent_mw, routes.origin[:, None], every, pooled.shape)
        )


def by_pool(power_mw: Floats, region: Ints, kind: Ints, shape: tuple[int, ...]) -> Floats:
    """Add up by interval, region and class. `region` and `kind` broadcast over an interval."""
    intervals, regions, classes = shape
    pool = np.broadcast_to(region * classes + kind, power_mw.shape[1:]).ravel()
    return sum_by(power_mw.reshape(intervals, len(pool)), pool, regions * classes).reshape(shape)
