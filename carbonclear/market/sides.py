"""The two sides of the market as the optimisation sees them: blocks of power in carbon classes."""

from dataclasses import dataclass

import numpy as np

from carbonclear.market.matrices import sum_by
from carbonclear.market.system import Floats, Ints, Limits, Market, System


@dataclass(frozen=True)
class Side:
    """Blocks of power on offer, or bid for.

    Attributes:
        price: Cost with any tax, or utility, in $/MWh.
        carbon_class: The class through which each block takes part in the assignment.
        class_values: Each class's emission factor, or carbon cost.
    """

    bus: Ints
    price: Floats
    carbon_class: Ints
    class_values: Floats

    @property
    def class_count(self) -> int:
        return len(self.class_values)

    def by_class(self, block_mw: Floats) -> Floats:
        return sum_by(block_mw, self.carbon_class, self.class_count)


def literal_sides(system: System, market: Market) -> tuple[Side, Side]:
    """Offers and bids with each participant in a class of its own, as in the paper."""
    generators, consumers, steps = system.generators, system.consumers, system.generators.steps
    offers = Side(
        bus=generators.bus[steps.generator],
        price=steps.cost + market.carbon_tax * generators.emission_factor[steps.generator],
        carbon_class=steps.generator,
        class_values=generators.emission_factor,
    )
    bids = Side(
        bus=consumers.bus,
        price=consumers.utility,
        carbon_class=np.arange(len(consumers.bus)),
        class_values=system.carbon_costs(market),
    )
    return offers, bids


def step_limits(system: System, limits: Limits) -> Limits:
    """The same limits with a column for each offer step in place of each generator."""
    steps = system.generators.steps
    return Limits(
        steps.filled_to(limits.min_dispatch_mw),
        steps.filled_to(limits.max_dispatch_mw),
        limits.min_demand_mw,
        limits.max_demand_mw,
    )


def with_classes(side: Side, class_values: Floats) -> Side:
    """Give the classes these values and join the equal ones. The new classes rise in value."""
    values, joined = np.unique(class_values, return_inverse=True)
    return Side(side.bus, side.price, joined[side.carbon_class], values)


class MergedSide:
    """A side whose identical blocks (same bus, price and class) are one variable."""

    def __init__(self, side: Side) -> None:
        identity = np.column_stack([side.bus, side.price, side.carbon_class])
        _, first, self._merged_into = np.unique(
            identity, axis=0, return_index=True, return_inverse=True
        )
        self.side = Side(
            side.bus[first], side.price[first], side.carbon_class[first], side.class_values
        )

    def merge(self, block_mw: Floats) -> Floats:
        return sum_by(block_mw, self._merged_into, len(self.side.bus))

    def split(self, merged_mw: Floats, min_mw: Floats, max_mw: Floats) -> Floats:
        """Share merged power out so that each block uses the same part of its range."""
        room = max_mw - min_mw
        merged_room = self.merge(room)
        used = np.divide(
            merged_mw - self.merge(min_mw),
            merged_room,
            out=np.zeros_like(merged_mw),
            where=merged_room > 0,
        )
        shared: Floats = min_mw + room * np.clip(used, 0.0, 1.0)[:, self._merged_into]
        return shared
